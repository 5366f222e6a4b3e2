"""A table and a formula as the columns of a linear model."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._core.messages import listing, warn
from ...exceptions import DesignWarning
from .._models.least_squares import independent_columns, spans_constant
from .columns import quoted
from .notation import (
    by_deviations,
    evaluate,
    expressions,
    in_python,
    parse,
    used_columns,
    variables,
    warn_of_idle_powers,
    with_factors,
)


class Factor(NamedTuple):
    """One ingredient of the terms, such as ``age`` or ``C(site)``."""

    columns: np.ndarray  # as it is coded
    categorical: bool
    variables: set[str]

    @property
    def is_centred(self) -> bool:
        values = np.unique(self.columns, axis=0) if self.categorical else self.columns
        return bool(np.all(abs(values.mean(axis=0)) <= 1e-8 * abs(values).max(axis=0)))


class Columns(NamedTuple):
    """The design matrix, apart into the tested term and the rest."""

    others: np.ndarray
    tested: np.ndarray
    names: list[str]  # of the tested columns
    factors: dict[str, Factor]  # of the whole formula
    own: set[str]  # those of the term
    terms: list[set[str]]  # the factors of each
    #: Gives ``others`` and ``tested`` as if the formula had only some factors, and no intercept.
    restricted_to: Callable[[set[str]], tuple[np.ndarray, np.ndarray]]


def build_columns(design: pd.DataFrame, formula: Any, term: Any, *, averaged: bool) -> Columns:
    """Parse and check the model. ``averaged`` codes the other factors by their deviations."""
    terms = parse(formula)
    warn_of_idle_powers(formula)
    table = used_columns(terms, design)
    factors = {name: _factor(name, table, design) for each in terms for name in expressions(each)}
    own = _find_term(terms, in_python(str(term)), factors)
    plain = {name for name, f in factors.items() if f.categorical and _is_plain(name, f)}
    recoded = plain - set(expressions(own)) if averaged else set()
    to_recode = {name: table[min(factors[name].variables)] for name in recoded}
    coded, codes = by_deviations(terms, to_recode)
    position, matrix = list(terms).index(own), evaluate(coded, table, design, codes)
    values, chosen = matrix.to_numpy(float), list(matrix.model_spec.term_indices.values())[position]
    _require_regular(values, list(matrix.columns))
    _warn_of_simple_effects(terms, own, {k: f for k, f in factors.items() if k not in recoded})
    names, others = list(matrix.columns[chosen]), np.delete(values, chosen, axis=1)
    _warn_of_missing_intercept(terms, others)
    restricted_to = partial(_restricted, terms, own, table, to_recode)
    listed = [set(expressions(each)) for each in terms]
    return Columns(
        others, values[:, chosen], names, factors, listed[position], listed, restricted_to
    )


def _restricted(
    terms: Any, own: Any, table: pd.DataFrame, to_recode: dict[str, pd.Series], kept: set[str]
) -> tuple[np.ndarray, np.ndarray]:
    shorter = with_factors(terms, kept)
    wanted = set(expressions(own)) & kept
    position = [set(expressions(term)) for term in shorter].index(wanted)
    coded, codes = by_deviations(shorter, to_recode)
    matrix = evaluate(coded, table, table, codes)
    chosen = list(matrix.model_spec.term_indices.values())[position]
    values = matrix.to_numpy(float)
    return np.delete(values, [0, *chosen], axis=1), values[:, chosen]


def _factor(expression: str, table: pd.DataFrame, known: Any) -> Factor:
    written = f"`{expression}`" if expression in table else f"{{{expression}}}"
    matrix = evaluate(written, table, known)
    kinds = [kind.value for kind, _ in matrix.model_spec.encoder_state.values()]
    if matrix.shape[1] < 2:
        raise ValueError(f"The design is singular: {expression} has one level only. Leave it out.")
    without_intercept = matrix.to_numpy(float)[:, 1:]
    return Factor(without_intercept, "categorical" in kinds, variables(expression, table))


def _is_plain(expression: str, factor: Factor) -> bool:
    """Tell whether the formula leaves a factor's contrasts to us."""
    return any(expression in (name, f"C({name})", f"C(`{name}`)") for name in factor.variables)


def _find_term(terms: Any, wanted: Any, factors: dict[str, Factor]) -> Any:
    names = [":".join(expressions(each)) or "Intercept" for each in terms]
    asked = {part.strip(" `") for part in str(wanted).split(":")}
    spaceless = {part.replace(" ", "") for part in asked}
    by_variables = [
        each
        for each in terms
        if asked == set().union(*(factors[name].variables for name in expressions(each)))
    ]
    exact = [each for each, name in zip(terms, names, strict=True) if asked == {*name.split(":")}]
    exact = exact or [
        t
        for t, name in zip(terms, names, strict=True)
        if spaceless == {*name.replace(" ", "").split(":")}
    ]
    if len(exact or by_variables) != 1:
        raise ValueError(f"term must be one of {', '.join(map(repr, names))}, got {wanted!r}.")
    return (exact or by_variables)[0]


def _require_regular(values: np.ndarray, names: list[str]) -> None:
    if odd := [n for n, ok in zip(names, np.isfinite(values).all(axis=0), strict=True) if not ok]:
        raise ValueError(f"{listing(odd)} is not finite in every row. Correct the design.")
    kept = independent_columns(values, np.linalg.norm(values, axis=0))
    if dependent := [name for number, name in enumerate(names) if number not in kept]:
        raise ValueError(
            f"The design is singular: {listing(dependent)} follows from the other columns, as for "
            "a constant, an empty cell or too few rows. Take a term out of the formula."
        )


def _warn_of_simple_effects(terms: Any, own: Any, factors: dict[str, Factor]) -> None:
    """Warn if the term is tested at one level of another factor only, or where one is zero."""
    tested = set(expressions(own))
    partners = [n for each in terms if tested < set(expressions(each)) for n in expressions(each)]
    fixed = {
        name: factors[name]
        for name in partners
        if name in factors and name not in tested and not factors[name].is_centred
    }
    for name, factor in fixed.items():
        if factor.categorical and not _is_plain(name, factor):
            continue  # the contrasts were chosen
        where = "at the first level of" if factor.categorical else "at a value of 0 for"
        remedy = (
            f"C({quoted(min(factor.variables))}, contr.sum)"
            if factor.categorical
            else f"center({quoted(name) if name in factor.variables else name})"
        )
        warn(
            DesignWarning,
            f"In this formula, {':'.join(expressions(own)) or 'Intercept'} is tested {where} "
            f"{name} only.",
            f"For the average over {name}, write {remedy} in its place.",
        )


def _warn_of_missing_intercept(terms: Any, others: np.ndarray) -> None:
    """Warn unless the other columns can take up the mean, or the mean is what is tested."""
    if all(map(expressions, terms)) and not spans_constant(others):
        warn(
            DesignWarning,
            "The formula has no intercept, so the term is tested against values of 0, and not for "
            "a difference or a slope. Any positive measure is then significant.",
            "Leave '0 +' or '- 1' out of the formula.",
        )
