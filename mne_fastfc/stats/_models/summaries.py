"""The first step of repeated measures: one person's observations become a few numbers."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy.linalg

from .least_squares import Model, TermTest, independent_columns

_ROUNDING = 1e-14


class Summary(Protocol):
    """Turns a person's (observations, tests) into (effects, tests)."""

    def __call__(self, values: np.ndarray, /) -> np.ndarray: ...


@dataclass(frozen=True)
class Contrasts:
    """Weighted sums of the means of cells. A test that lacks a cell is NaN."""

    cells: list[np.ndarray]  # the observations that have the same row of the design
    weights: np.ndarray  # (effects, cells)

    def __call__(self, values: np.ndarray) -> np.ndarray:
        means = _cell_means(self.cells, values)
        effects = self.weights @ means
        # Where the means cancel, rounding leaves a trace, which would be tested as an effect.
        effects[abs(effects) < _ROUNDING * (abs(self.weights) @ abs(means))] = 0
        effects[:, np.isnan(means).any(axis=0)] = np.nan  # also where a weight is 0
        return np.asarray(effects)


@dataclass(frozen=True)
class MeanOfTrials:
    """The mean of those cells that a test has."""

    cells: list[np.ndarray]

    def __call__(self, values: np.ndarray) -> np.ndarray:
        return _mean(_cell_means(self.cells, values))[None]


@dataclass(frozen=True)
class Coefficients:
    """Those of a term, in the person's own regression. A trial that is NaN is left out."""

    model: Model
    scale: np.ndarray  # (effects, coefficients), the same for all people

    @classmethod
    def of(cls, others: np.ndarray, own: np.ndarray) -> "Coefficients | None":
        """Return None if the person's trials cannot tell the term from the other columns."""
        columns = np.column_stack([np.ones(len(own)), others, own])
        kept = independent_columns(columns, np.linalg.norm(columns, axis=0))
        n_own = own.shape[1]
        if kept[-n_own:] != list(range(columns.shape[1] - n_own, columns.shape[1])):
            return None
        columns[:, 1:] -= columns[:, 1:].mean(axis=0)
        return cls(Model(columns[:, kept], n_own, None), np.eye(n_own))

    @property
    def weights(self) -> np.ndarray:
        """The coefficients as weighted sums of the trials: (coefficients, trials)."""
        basis, triangle = np.linalg.qr(self.model.columns)
        last = slice(-self.model.n_tested, None)
        return np.asarray(scipy.linalg.solve_triangular(triangle[last, last], basis[:, last].T))

    def __call__(self, values: np.ndarray) -> np.ndarray:
        coefficients = self.weights @ (values - values[0])  # a constant gives exactly 0
        gaps = np.flatnonzero(np.isnan(coefficients).any(axis=0))
        if len(gaps):
            gaps = gaps[self.model.degrees_left(~np.isnan(values[:, gaps])) > 0]
        if len(gaps):
            coefficients[:, gaps] = TermTest(self.model, values[:, gaps]).coefficients()
        return np.asarray(self.scale @ coefficients)


def on_one_scale(fits: list[Coefficients]) -> list[Coefficients]:
    """Make the coefficients uncorrelated and equally precise, on average over the people.

    The F of several then depends neither on their units nor on how a factor was coded.
    """
    covariance = np.mean([fit.weights @ fit.weights.T for fit in fits], axis=0)
    factor = np.linalg.cholesky(covariance)
    scale = scipy.linalg.solve_triangular(factor, np.eye(len(factor)), lower=True)
    return [Coefficients(fit.model, scale) for fit in fits]


def _cell_means(cells: list[np.ndarray], values: np.ndarray) -> np.ndarray:
    return np.array([values[rows[0]] if len(rows) == 1 else _mean(values[rows]) for rows in cells])


def _mean(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(values, axis=0) / (~np.isnan(values)).sum(axis=0))
