"""R's notation for formulas, read by formulaic."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ..._core.messages import listing, warn
from ...exceptions import DesignWarning
from .columns import as_categories, as_meant, require_values, warn_of_codes

_TOKEN = re.compile(r"""`[^`]*`|'[^']*'|"[^"]*"|[\w.]+\s*\(|[\w.]+|\*\*|\s+|.""")
_SMALL_TABLE = 2000  # cells
_R_FUNCTIONS = {"factor(": "C(", "as.factor(": "C("}
#: Functions that take a quantity. Inside any other, a column is left as the user made it.
_ARITHMETIC = re.compile(r"(np\.\w+|I|center|scale|standardize|poly|bs|c[crs]|(log|exp)\d*)\s*\(")


def in_python(formula: str) -> str:
    """Translate what R writes otherwise: powers inside functions, and ``factor``."""
    tokens, calls, written = _TOKEN.findall(formula), [False], []
    for token in tokens:
        if token.endswith(("(", "{")):
            calls.append(calls[-1] or token != "(")
        elif token in ")}" and len(calls) > 1:
            calls.pop()
        written.append("**" if token == "^" and calls[-1] else _R_FUNCTIONS.get(token, token))
    return "".join(written)


def parse(formula: Any) -> Any:
    """Return the terms."""
    import formulaic  # slow to import

    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string such as 'group + age', got {formula!r}.")
    right_side = (
        f"formula is only the right-hand side, without '~' or '|', got {formula!r}. For "
        "repeated measures, name their column in subject."
    )
    try:
        terms = formulaic.Formula(in_python(formula))
    except (formulaic.errors.FormulaicError, SyntaxError) as error:
        cause = f"The formula {formula!r} cannot be read: {str(error).splitlines()[0]}"
        raise ValueError(right_side if "|" in formula else cause) from None
    if not isinstance(terms, formulaic.SimpleFormula):
        raise ValueError(right_side)
    return terms


def warn_of_idle_powers(formula: str) -> None:
    """Warn of a power that the notation takes for an interaction of a column with itself."""
    outside = in_python(formula)
    while (shorter := re.sub(r"[\w.]*\([^()]*\)|\{[^{}]*\}", "[]", outside)) != outside:
        outside = shorter
    if found := re.search(r"(`[^`]*`|[\w.]+)\s*(\^|\*\*)\s*(\d+)", outside):
        warn(
            DesignWarning,
            f"In a formula, {found[0]} is {found[1]} itself, and not its power.",
            f"Write I({found[1]}^{found[3]}).",
        )


def expressions(term: Any) -> list[str]:
    """List a term's factors."""
    return [factor.expr for factor in term.factors if factor.eval_method.value != "literal"]


def variables(expression: str, design: pd.DataFrame) -> set[str]:
    """Return the columns that a factor uses."""
    if expression in design:
        return {expression}
    return {name for name in _names(expression) if name in design}


def columns_named(formula: Any, known: Any) -> set[str]:
    """Return those of some columns that a formula uses."""
    factors = [factor for term in parse(formula) for factor in expressions(term)]
    return set().union(*(variables(factor, known) for factor in factors))


def _names(expression: str) -> Iterator[str]:
    yield from (found[1:-1] for found in re.findall(r"""(?<=\bQ\()('[^']*'|"[^"]*")""", expression))
    for token in _TOKEN.findall(expression):
        if token[0] == "`" or not token.endswith("("):
            yield token.strip("`")
        if "." in token and not token.startswith(("`", "np.", "contr.")):
            yield token.split(".")[0]


def used_columns(terms: Any, design: pd.DataFrame) -> pd.DataFrame:
    """Return the columns that the terms use, each as what it is meant to be."""
    factors, table = dict.fromkeys(e for term in terms for e in expressions(term)), {}
    design = design.reset_index(drop=True)
    for name in sorted(set().union(*(variables(each, design) for each in factors))):
        column, uses = design[name], [each for each in factors if name in variables(each, design)]
        if column.ndim > 1:
            raise ValueError(f"The design has several columns {name!r}. Rename all but one.")
        require_values(name, column)
        free = all(each == name or _is_arithmetic(each) for each in uses)
        table[name] = as_meant(name, column) if free else as_categories(name, column)
        if uses == [name]:
            warn_of_codes(name, table[name])
    return pd.DataFrame(table, index=design.index)


def _is_arithmetic(expression: str) -> bool:
    tokens = _TOKEN.findall(expression)
    calls = [token for token in tokens if token.endswith("(") and token != "("]
    plain = not any(
        token[0] in "'\"" or re.match(r"\D*\.\D", token)
        for token in tokens
        if token not in calls and token[0] != "`"
    )
    return plain and all(map(_ARITHMETIC.fullmatch, calls))


@dataclass(frozen=True)
class _Model:
    """Terms on a table. Two are equal if their keys are."""

    key: str
    terms: Any = field(compare=False)
    table: pd.DataFrame = field(compare=False)
    coded: dict[str, Any] = field(compare=False)


@lru_cache(maxsize=32)  # a study tests one model many times, and formulaic is slow
def _matrix_of(model: _Model) -> Any:
    import formulaic

    with np.errstate(all="ignore"):
        return formulaic.model_matrix(
            model.terms, model.table, context=model.coded, na_action="ignore"
        )


def _key_of(terms: Any, table: pd.DataFrame) -> str:
    """Write out all on which a design matrix depends. Any codes follow from this."""
    if not isinstance(terms, str):
        terms = [[(factor.expr, factor.eval_method) for factor in term.factors] for term in terms]
    levels = [list(getattr(dtype, "categories", ())) for dtype in table.dtypes]
    return repr([terms, len(table), list(table.dtypes), levels, table.to_dict("list")])


def evaluate(terms: Any, table: pd.DataFrame, known: Any, coded: Any = None) -> Any:
    """Return the design matrix. ``known`` are all the design's columns, for the error."""
    import formulaic

    try:
        if table.size > _SMALL_TABLE:
            return _matrix_of.__wrapped__(_Model("", terms, table, coded or {}))
        return _matrix_of(_Model(_key_of(terms, table), terms, table, coded or {}))
    except (formulaic.errors.FormulaicError, SyntaxError, TypeError) as error:
        raise ValueError(
            f"The formula cannot be evaluated: {error} The design's columns are "
            f"[{listing(list(map(repr, known)), 30)}]. Put a name with spaces or signs between "
            "backticks, as in `Age (years)`."
        ) from None


def with_factors(terms: Any, kept: set[str]) -> Any:
    """Return an intercept, and then what is left of the terms without all other factors."""
    import formulaic

    shorter: dict[frozenset[str], Any] = {frozenset(): next(iter(formulaic.Formula("1")))}
    for term in terms:
        factors = [factor for factor in term.factors if factor.expr in kept]
        shorter.setdefault(frozenset(factor.expr for factor in factors), type(term)(factors))
    return formulaic.SimpleFormula(list(shorter.values()))


def by_deviations(terms: Any, chosen: dict[str, pd.Series]) -> tuple[Any, dict[str, Any]]:
    """Code some factors by their deviations from the mean level; return the terms and the codes.

    The codes are looked up, so that no column's name has to be pasted into Python code.
    """
    import formulaic
    from formulaic.transforms import TRANSFORMS

    names = {name: f"C({column.name}, contr.sum) " for name, column in chosen.items()}
    coded = {
        names[n]: TRANSFORMS["C"](column, TRANSFORMS["contr"].sum) for n, column in chosen.items()
    }
    recoded = (
        type(term)(
            [
                type(f)(names[f.expr], eval_method="lookup") if f.expr in names else f
                for f in term.factors
            ]
        )
        for term in terms
    )
    return formulaic.SimpleFormula(recoded), coded
