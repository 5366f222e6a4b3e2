"""The study's linear model."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..._core.messages import collected_warnings
from ...stats import glm
from ...stats._input.formula import build_columns

_COVARIATE = "covariate_of_the_study"
_COLLINEAR = 1e-6  # a singular value, of columns of length 1, that counts as 0


class Model(NamedTuple):
    """The test to make."""

    formula: str
    term: str
    correction: str | None
    columns: list[str]  # of the table, that the formula uses
    equal_var: bool = True

    @property
    def against_zero(self) -> bool:
        """Whether it asks if the values are 0, which magnitudes never are."""
        return self.term == "Intercept"

    def fit(
        self, values: Any, table: pd.DataFrame, correction: str | None, **options: Any
    ) -> xr.Dataset:
        """Test the term. People with several observations are repeated measures."""
        return glm(
            values,
            table,
            self.formula,
            term=self.term,
            subject="subject" if table["subject"].duplicated().any() else None,
            equal_var=self.equal_var,
            correction=correction,
            random_state=0,
            **options,
        )

    def with_covariate(
        self, table: pd.DataFrame, values: np.ndarray
    ) -> tuple["Model", pd.DataFrame]:
        """Add a column to the formula and to the table. Its gaps are filled with its mean."""
        wider = self._replace(formula=f"{self.formula} + I({_COVARIATE})")
        return wider, table.assign(**{_COVARIATE: without_gaps(values)})

    def matrix(self, table: pd.DataFrame) -> "DesignMatrix":
        """Return its columns for the rows of a table."""
        has_repeats = bool(table["subject"].duplicated().any())
        with collected_warnings():  # the test gives these
            columns = build_columns(table, self.formula, self.term, averaged=has_repeats)
        return DesignMatrix(columns.others, columns.tested, table["subject"].to_numpy())


@dataclass(frozen=True)
class DesignMatrix:
    """A model as numbers, with a row for each observation."""

    others: np.ndarray
    tested: np.ndarray  # the columns of the tested term
    people: np.ndarray

    @property
    def whole(self) -> np.ndarray:
        return np.hstack([self.others, self.tested])

    @cached_property
    def _varies_in_person(self) -> np.ndarray:
        by_person = pd.DataFrame(self.tested).groupby(self.people)
        return np.asarray((by_person.transform("max") > by_person.transform("min")).any(axis=1))

    @property
    def is_within(self) -> bool:
        """Whether the term varies within people, and so is tested there."""
        return bool(self._varies_in_person.any())

    @property
    def counts(self) -> np.ndarray:
        """Mark the rows that enter the test. Within people, those with one condition do not."""
        return self._varies_in_person | (not self.is_within)

    def as_tested(self, values: np.ndarray) -> np.ndarray:
        """Return (rows, columns) as the test sees them: less each person's mean, or those means."""
        by_person = pd.DataFrame(values).groupby(self.people, sort=False)
        if not self.is_within:
            return by_person.mean().to_numpy()
        deviations = values - by_person.transform("mean").to_numpy()
        return np.where(abs(deviations) > 1e-12 * abs(values), deviations, 0)

    @property
    def degrees_of_freedom(self) -> int:
        """What the model leaves of the independent observations."""
        n_people = len(set(self.people))
        n_independent = len(self.people) - n_people if self.is_within else n_people
        return n_independent - _rank(self.as_tested(self.whole))

    @property
    def can_test(self) -> bool:
        """Whether the term is more than the others, and some observations are to spare."""
        if not len(self.people):
            return False
        added = _rank(self.as_tested(self.whole)) - _rank(self.as_tested(self.others))
        return added == self.tested.shape[1] and self.degrees_of_freedom > 0

    def of_rows(self, rows: np.ndarray) -> "DesignMatrix":
        """Keep some observations."""
        return DesignMatrix(self.others[rows], self.tested[rows], self.people[rows])

    def with_covariate(self, values: np.ndarray) -> "DesignMatrix":
        """Add a column to the others."""
        centred = without_gaps(values) - without_gaps(values).mean()
        centred[abs(centred) <= 1e-12 * abs(without_gaps(values))] = 0
        return DesignMatrix(np.column_stack([self.others, centred]), self.tested, self.people)

    def has_already(self, values: np.ndarray) -> bool:
        """Tell whether a covariate would add nothing to the other terms."""
        wider = self.with_covariate(values)
        return _rank(wider.as_tested(wider.others)) == _rank(self.as_tested(self.others))


def _rank(columns: np.ndarray) -> int:
    """Count the independent columns, whatever their units."""
    sizes = np.linalg.norm(columns, axis=0)
    scaled = columns[:, sizes > 0] / sizes[sizes > 0]
    return int(np.linalg.matrix_rank(scaled, _COLLINEAR)) if scaled.size else 0


def without_gaps(values: np.ndarray) -> np.ndarray:
    """Put the mean in the place of each NaN."""
    return np.where(np.isnan(values), pd.Series(values).mean(), values)


def residuals(values: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return what a regression on some columns leaves of the values."""
    return np.asarray(values - columns @ (np.linalg.pinv(columns) @ values))
