"""Repeated measures as an ordinary model: of the subjects' means, or of their contrasts."""

from functools import reduce
from typing import NamedTuple

import numpy as np
import scipy.linalg

from ..._core.messages import warn
from ...exceptions import DesignWarning
from .._input.formula import Columns
from .least_squares import Model, independent_columns, spans_constant

_MOSTLY_BETWEEN = 1 / 3  # the share of a covariate's variance within subjects


class Reduction(NamedTuple):
    """A model, and how its rows follow from the observations."""

    model: Model
    cells: list[np.ndarray] | None = None  # the observations that are averaged first
    maps: tuple[tuple[np.ndarray, np.ndarray], ...] = ()  # each subject's cells, and their weights

    def apply(self, values: np.ndarray) -> np.ndarray:
        """Return the model's observations. A subject that lacks a cell is NaN in that test."""
        if self.cells is None:
            return values
        means = np.empty((len(self.cells), values.shape[1]))
        for mean, rows in zip(means, self.cells, strict=True):
            with np.errstate(invalid="ignore"):
                mean[:] = np.nansum(values[rows], axis=0) / (~np.isnan(values[rows])).sum(axis=0)
        return _map(self.maps, means)


def reduce_design(columns: Columns, subjects: np.ndarray | None) -> Reduction:
    """Choose where the term is tested. ``subjects`` numbers each row's, from 0."""
    matrix, n_tested = np.hstack([columns.others, columns.tested]), len(columns.names)
    norms = np.linalg.norm(matrix, axis=0)
    if subjects is None:
        return Reduction(_model(matrix, norms, n_tested, None))
    _, first, cell = np.unique(np.column_stack([subjects, matrix]), True, True, axis=0)
    cells = [np.flatnonzero(cell.ravel() == number) for number in range(len(first))]
    own = [np.flatnonzero(subjects[first] == number) for number in range(subjects.max() + 1)]
    matrix, norms = matrix[first], np.linalg.norm(matrix[first], axis=0)
    if not _varies(matrix[:, -n_tested:], own):
        maps = tuple((rows, np.full((1, len(rows)), 1 / len(rows))) for rows in own)
        return Reduction(_model(_map(maps, matrix), norms, n_tested, None), cells, maps)
    _warn_of_little_change(columns, first, own)
    maps = _own_stratum(columns, first, own)
    if not maps or not _tells_term(_map(maps, matrix), norms, n_tested):
        maps = tuple((rows, scipy.linalg.helmert(len(rows))) for rows in own if len(rows) > 1)
    blocks = np.repeat(range(len(maps)), [len(weights) for _, weights in maps])
    return Reduction(_model(_map(maps, matrix), norms, n_tested, blocks), cells, maps)


def _map(maps: tuple[tuple[np.ndarray, np.ndarray], ...], values: np.ndarray) -> np.ndarray:
    mapped = [weights @ values[rows] for rows, weights in maps]
    for each, (rows, _) in zip(mapped, maps, strict=True):
        each[:, np.isnan(values[rows]).any(axis=0)] = np.nan  # also where a weight is 0
    return np.concatenate(mapped)


def _varies(values: np.ndarray, own: list[np.ndarray]) -> bool:
    return any(np.ptp(values[rows], axis=0).max() > 1e-12 * abs(values).max() for rows in own)


def _warn_of_little_change(columns: Columns, first: np.ndarray, own: list[np.ndarray]) -> None:
    """Warn of a quantity, such as age at each visit, that differs mostly between subjects."""
    (name, *others), values = columns.own, columns.tested[first]
    if others or columns.factors[name].categorical:
        return
    within = sum(len(rows) * values[rows].var(axis=0) for rows in own) / len(values)
    if (share := float(np.max(within / values.var(axis=0)))) < _MOSTLY_BETWEEN:
        warn(
            DesignWarning,
            f"{name} varies within subjects, so only that part is tested, which is "
            f"{100 * share:.2g} % of its variance. The differences between people are not.",
            "To test those, give each subject its mean in that column. To test only the changes, "
            "subtract that mean.",
        )


def _own_stratum(
    columns: Columns, first: np.ndarray, own: list[np.ndarray]
) -> tuple[tuple[np.ndarray, np.ndarray], ...]:
    """Keep only the contrasts of the term's own factors, if all subjects have all conditions.

    Each term of a repeated-measures ANOVA has its own error: its interaction with the subjects.
    """
    within = {k: f for k, f in columns.factors.items() if _varies(f.columns[first], own)}
    levels = {
        name: np.unique(factor.columns[first], return_inverse=True, axis=0)[1].ravel()
        for name, factor in within.items()
    }
    n_cells = np.prod([codes.max() + 1.0 for codes in levels.values()])
    if not all(f.categorical for f in within.values()) or any(len(r) != n_cells for r in own):
        return ()
    contrasts = [
        scipy.linalg.helmert(codes.max() + 1)[:, codes]
        for name, codes in levels.items()
        if name in columns.own
    ]
    weights = reduce(scipy.linalg.khatri_rao, contrasts)
    weights = weights / np.linalg.norm(weights[0, own[0]])
    return tuple((rows, weights[:, rows]) for rows in own)


def _tells_term(matrix: np.ndarray, norms: np.ndarray, n_tested: int) -> bool:
    tested = list(range(len(norms) - n_tested, len(norms)))
    return independent_columns(matrix, norms)[-n_tested:] == tested


def _model(
    matrix: np.ndarray, norms: np.ndarray, n_tested: int, blocks: np.ndarray | None
) -> Model:
    """Drop the columns that have vanished, and choose between reordering and flipping."""
    if not _tells_term(matrix, norms, n_tested):
        raise ValueError(
            "The design is singular for this term: with the subjects taken into account, it "
            "follows from the other columns. Take a term out of the formula."
        )
    matrix = matrix[:, independent_columns(matrix, norms)]
    if len(matrix) <= matrix.shape[1]:
        raise ValueError(
            f"The model has {matrix.shape[1]} columns for {len(matrix)} independent observations, "
            "which leaves nothing to test against. Take a term out of the formula."
        )
    if blocks is None and not spans_constant(matrix[:, :-n_tested]):  # no order changes a mean
        blocks = np.arange(len(matrix))
    return Model(matrix, n_tested, blocks)
