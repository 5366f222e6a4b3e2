"""A table and a formula as the columns of a linear model."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._core.messages import listing, warn
from ...exceptions import DesignWarning
from .._models.least_squares import independent_columns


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


def build_columns(design: pd.DataFrame, formula: Any, term: Any, *, averaged: bool) -> Columns:
    """Parse and check the model. ``averaged`` codes the other factors by their deviations."""
    terms, table = _parse(formula), _with_used_levels(design)
    factors = {expr: _factor(expr, table) for each in terms for expr in _expressions(each)}
    own = _find_term(terms, term, factors)
    plain = {name for name, f in factors.items() if f.categorical and _is_plain(name, f)}
    recoded = plain - set(_expressions(own)) if averaged else set()
    position, coded = list(terms).index(own), _recode(terms, recoded)
    matrix = _evaluate(coded, table)
    values, chosen = matrix.to_numpy(float), list(matrix.model_spec.term_indices.values())[position]
    _require_regular(values, list(matrix.columns))
    _warn_of_simple_effects(terms, own, {k: f for k, f in factors.items() if k not in recoded})
    names, others = list(matrix.columns[chosen]), np.delete(values, chosen, axis=1)
    return Columns(others, values[:, chosen], names, factors, set(_expressions(own)))


def _parse(formula: Any) -> Any:
    import formulaic  # slow to import

    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string such as 'group + age', got {formula!r}.")
    try:
        terms = formulaic.Formula(formula)
    except formulaic.errors.FormulaicError as error:
        raise ValueError(f"The formula {formula!r} cannot be read: {error}") from None
    if not isinstance(terms, formulaic.SimpleFormula):
        raise ValueError(
            f"formula is only the right-hand side, without '~' or '|', got {formula!r}. For "
            "repeated measures, name their column in subject."
        )
    return terms


def _expressions(term: Any) -> list[str]:
    return [factor.expr for factor in term.factors if factor.eval_method.value != "literal"]


def _with_used_levels(design: pd.DataFrame) -> pd.DataFrame:
    table = design.reset_index(drop=True)
    for name, column in table.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            table[name] = column.cat.remove_unused_categories()
        elif pd.api.types.is_string_dtype(column) or column.dtype == bool:
            table[name] = column.astype("category")
    return table


def require_values(name: Any, column: pd.Series) -> None:
    """Refuse a column with gaps."""
    if len(rows := np.flatnonzero(column.isna() | column.astype(object).eq(""))):
        raise ValueError(
            f"The design's column {name!r} has missing values, in row(s) {listing(rows.tolist())}. "
            "Fill them in, or leave those rows and their observations out."
        )


def _evaluate(terms: Any, table: pd.DataFrame) -> Any:
    import formulaic

    try:
        with np.errstate(all="ignore"):
            return formulaic.model_matrix(terms, table, context={}, na_action="ignore")
    except formulaic.errors.FormulaicError as error:
        raise ValueError(
            f"The formula cannot be evaluated: {error} The design's columns are "
            f"[{listing(list(table))}]."
        ) from None


def _factor(expression: str, table: pd.DataFrame) -> Factor:
    matrix = _evaluate(f"`{expression}`" if expression in table else expression, table)
    kinds = [kind.value for kind, _ in matrix.model_spec.encoder_state.values()]
    variables = {str(name) for name in matrix.model_spec.variables if name in table}
    for name in sorted(variables):
        require_values(name, table[name])
    if matrix.shape[1] < 2:
        raise ValueError(f"The design is singular: {expression} has one level only. Leave it out.")
    return Factor(matrix.to_numpy(float)[:, 1:], "categorical" in kinds, variables)


def _is_plain(expression: str, factor: Factor) -> bool:
    """Tell whether the formula leaves a factor's contrasts to us."""
    return any(expression in (name, f"C({name})") for name in factor.variables)


def _find_term(terms: Any, wanted: Any, factors: dict[str, Factor]) -> Any:
    names = [":".join(_expressions(each)) or "Intercept" for each in terms]
    asked = {part.strip(" `") for part in str(wanted).split(":")}
    by_variables = [
        each
        for each in terms
        if asked == set().union(*(factors[name].variables for name in _expressions(each)))
    ]
    exact = [each for each, name in zip(terms, names, strict=True) if asked == {*name.split(":")}]
    if len(exact or by_variables) != 1:
        raise ValueError(f"term must be one of {', '.join(map(repr, names))}, got {wanted!r}.")
    return (exact or by_variables)[0]


def _recode(terms: Any, chosen: set[str]) -> Any:
    import formulaic

    def recoded(name: str) -> Any:
        inner = name[2:-1] if name.startswith("C(") else name
        # formulaic would replace a quoted "t" within "contr" too.
        quoted = inner if inner.isidentifier() else f"`{inner}`"
        return formulaic.Formula(f"0 + C({quoted}, contr.sum)")[0].factors[0]

    return formulaic.SimpleFormula(
        type(term)([recoded(f.expr) if f.expr in chosen else f for f in term.factors])
        for term in terms
    )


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
    tested = set(_expressions(own))
    partners = [n for each in terms if tested < set(_expressions(each)) for n in _expressions(each)]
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
            f"C({min(factor.variables)}, contr.sum)" if factor.categorical else f"center({name})"
        )
        warn(
            DesignWarning,
            f"In this formula, {':'.join(_expressions(own)) or 'Intercept'} is tested {where} "
            f"{name} only.",
            f"For the average over {name}, write {remedy} in its place.",
        )
