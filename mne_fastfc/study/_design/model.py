"""The model, and the recordings that it can use."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._core.messages import collected_warnings, listing
from ...stats import glm
from ...stats._input.formula import build_columns
from ...stats._input.notation import expressions, parse, variables
from .._notes import Doubt, Note
from .design import Design

_COVARIATE = "covariate_of_the_study"


class Model(NamedTuple):
    """The test to make."""

    formula: str
    term: str
    correction: str | None
    columns: list[str]

    def fit(self, values: Any, table: pd.DataFrame, correction: str | None, **more: Any) -> Any:
        """Test the term. People with several observations are repeated measures."""
        subject = "subject" if table["subject"].duplicated().any() else None
        options = {"term": self.term, "subject": subject, "correction": correction, **more}
        return glm(values, table, self.formula, random_state=0, **options)

    def with_covariate(
        self, table: pd.DataFrame, values: np.ndarray
    ) -> tuple["Model", pd.DataFrame]:
        """Add a column to the formula and to the table. Its gaps are filled with its mean."""
        column = pd.Series(values, table.index, float)
        wider = self._replace(formula=f"{self.formula} + I({_COVARIATE})")
        return wider, table.assign(**{_COVARIATE: column.fillna(column.mean())})

    def matrix(self, table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """Return the columns of the other terms, and those of the tested one."""
        with collected_warnings():  # the test gives these
            columns = build_columns(table, self.formula, self.term, averaged=False)
        return columns.others, columns.tested


def check_model(
    design: Design, formula: str | None, term: str | None, correction: Any
) -> tuple[Design, Model | None, list[Doubt]]:
    """Refuse a model that cannot be fitted, and unlist the rows that lack one of its values."""
    if formula is None:
        if term is not None:
            raise ValueError("--term needs a --formula, such as 'group + age'.")
        return design, None, []
    terms, rows = parse(formula), _spelled_as_in(formula, design.rows)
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
    model = Model(formula, term or names[0], correction, used)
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
