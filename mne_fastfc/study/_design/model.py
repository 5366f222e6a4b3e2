"""Check the model, and find the recordings that it can use."""

import re
from typing import Any

import pandas as pd

from ..._core import checks
from ..._core.messages import listing
from ...stats._input.formula import build_columns
from ...stats._input.notation import expressions, parse, variables
from .._analysis.model import Model
from .._notes import Doubt, Note
from .design import Design


def check_model(
    design: Design, formula: str | None, term: str | None, correction: Any, equal_var: bool = True
) -> tuple[Design, Model | None, list[Doubt]]:
    """Refuse a model that cannot be fitted, and unlist the rows that lack one of its values."""
    if formula is None:
        if term is not None:
            raise ValueError("--term needs a --formula, such as 'group + age'.")
        checks.unused("The study has no --formula", **{"--unequal-variances": (equal_var, True)})
        return design, None, []
    terms = parse(formula)
    rows = _spelled_as_in(formula, design.rows)
    names = [":".join(expressions(each)) for each in terms if expressions(each)] or ["Intercept"]
    if term is None and len(names) > 1:
        raise ValueError(
            f"The formula has several terms. Choose one with --term: {listing(names)}."
        )
    factors = [factor for each in terms for factor in expressions(each)]
    used = sorted({name for factor in factors for name in variables(factor, rows)})
    listed = rows.loc[design.usable]
    usable = listed.index[listed[used].notna().all(axis=1)]
    if len(usable) < 2:
        raise ValueError(
            f"Fewer than two recordings have a row of the table with a value for {listing(used)}. "
            "Check the table."
        )
    build_columns(rows.loc[usable], formula, term or names[0], averaged=False)
    doubts = [_gaps(listed, name) for name in used if listed[name].isna().any()]
    model = Model(formula, term or names[0], correction, used, equal_var)
    return design._replace(rows=rows, usable=usable), model, doubts


def _spelled_as_in(formula: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Rename a column "Age" where the formula says "age"."""
    words = set(re.findall(r"\w+", formula))
    unknown = {word.casefold(): word for word in words - set(rows)}
    return rows.rename(columns=lambda n: n if n in words else unknown.get(n.casefold(), n))


def _gaps(rows: pd.DataFrame, name: str) -> Doubt:
    cause = f"Some participants have no value for {name!r}, so the tests leave them out."
    people = rows["subject"][rows[name].isna()].unique().tolist()
    return Doubt(Note("DesignWarning", cause, "Fill it in."), people)
