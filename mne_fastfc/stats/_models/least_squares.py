"""One term of a linear model, for many tests at once, under Freedman-Lane rearrangements.

Each test keeps the residuals of the model without the term. A draw reorders the design's rows
against them or flips their signs, so that F comes from one matrix product. A test with missing
observations also needs the inner products of the design over those that it has.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.stats

from .._inference.draws import Draws, least_of_flips, least_of_shuffles

_DEPENDENT = 1e-9  # what the other columns leave of a column's sum of squares
_CONSTANT = 1e-11  # what they leave of the data's norm, if only rounding errors are left
_TILE_VALUES, _BATCH_VALUES = 1 << 16, 1 << 21  # that stay in the cache; that are held at once
_FEW_DEGREES = 0.75  # of the most: below, F has such heavy tails that it would own the maximum


class Model(NamedTuple):
    """A design whose term's columns come last."""

    columns: np.ndarray  # (observations, columns), independent
    n_tested: int
    blocks: np.ndarray | None  # the unit of each row, if signs are flipped and rows not reordered
    rows_per_person: int = 1  # consecutive effects, each with its own variance

    @classmethod
    def of_groups(cls, sizes: list[int]) -> "Model":
        """Return the model of consecutive groups; a coefficient is the first less another."""
        members = np.repeat(np.eye(len(sizes)), sizes, axis=0)
        members = np.where(np.arange(len(sizes)), -members, 1)
        return cls(members, len(sizes) - 1, None)

    def flipping(self) -> "Model":
        """Return the same with sign flips, under which each observation keeps its variance."""
        return self._replace(blocks=np.arange(len(self.columns))) if self.blocks is None else self

    @property
    def n_units(self) -> int:
        """The number of observations, or of people, that are rearranged."""
        return len(self.columns) if self.blocks is None else len(np.unique(self.blocks))

    def of_rows(self, rows: np.ndarray) -> "Model":
        """Return the model of only some observations."""
        blocks = None if self.blocks is None else self.blocks[rows]
        return self._replace(columns=self.columns[rows], blocks=blocks)

    def least_pvalue(self, two_sided: bool) -> float:
        """Return a p-value below which no effect can come."""
        if self.blocks is not None:
            return least_of_flips(self.n_units, two_sided)
        sizes = np.unique(self.columns, return_counts=True, axis=0)[1].tolist()
        only_groups = len(sizes) == self.n_tested + 1
        return least_of_shuffles(sizes, two_sided and only_groups)

    def degrees_left(self, valid: np.ndarray) -> np.ndarray:
        """Return the residual degrees of freedom of each test, or 0 if it cannot tell the term."""
        patterns, which = distinct_columns(valid)
        scales, _ = _factor(_inner_products(np.linalg.qr(self.columns)[0].T[:, None], patterns))
        told = np.all(scales[-self.n_tested :], axis=0)
        degrees = patterns.sum(axis=0) - np.count_nonzero(scales, axis=0)
        return (told * degrees)[0, which]


def independent_columns(columns: np.ndarray, norms: np.ndarray) -> list[int]:
    """List those that are no mixture of earlier ones, nor vanish against their ``norms``."""
    basis = np.empty((len(columns), 0))
    kept: list[int] = []
    for number, column in enumerate((columns / np.where(norms > 0, norms, 1)).T):
        for _ in range(2):  # the second pass removes the rounding errors of the first
            column = column - basis @ (column @ basis)
        if np.linalg.norm(column) > _DEPENDENT:
            basis, kept = np.column_stack([basis, column / np.linalg.norm(column)]), [*kept, number]
    return kept


def spans_constant(columns: np.ndarray) -> bool:
    """Tell whether some columns can take up the mean."""
    with_ones = np.column_stack([columns, np.ones(len(columns))])
    return columns.shape[1] not in independent_columns(with_ones, np.linalg.norm(with_ones, axis=0))


def distinct_columns(valid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the different columns, the full one last, and which of them each one is."""
    keys = np.ascontiguousarray(np.packbits(valid, axis=0).T)
    _, first, which = np.unique(keys.view(f"V{keys.shape[1]}").ravel(), True, True)
    return valid[:, first].astype(float), which


def _inner_products(bases: np.ndarray, patterns: np.ndarray) -> list[list[np.ndarray]]:
    """Return the lower triangle, for (columns, draws, rows), with (draws, patterns) in each."""
    return [list((bases[: row + 1] * bases[row]) @ patterns) for row in range(len(bases))]


def _factor(products: list[list[np.ndarray]]) -> tuple[list[np.ndarray], list[list[np.ndarray]]]:
    """Return the inverse of Cholesky's diagonal (0 for a dependent column), and what is below."""
    scales: list[np.ndarray] = []
    for row in products:
        for column, value in enumerate(row):
            for earlier in range(column):
                value -= row[earlier] * products[column][earlier]
            if column < len(scales):
                value *= scales[column]
        scales.append((row[-1] > _DEPENDENT) / np.sqrt(np.maximum(row[-1], _DEPENDENT)))
    return scales, [row[:-1] for row in products]


class _Tile(NamedTuple):
    tests: slice  # in the order of their patterns
    patterns: np.ndarray | None  # None if no observation is missing
    which: np.ndarray


class TermTest:
    """The F of a model's term for (observations, tests), all of which have degrees left."""

    def __init__(self, model: Model, values: np.ndarray) -> None:
        self._model, self._values, valid = model, values, ~np.isnan(values)
        self._basis, self._triangle = np.linalg.qr(model.columns)
        self._patterns, self._which = distinct_columns(valid)
        self._order, self.df = np.argsort(self._which, kind="stable"), model.degrees_left(valid)
        self._places = None if valid.all() else np.argsort(self._order)
        self.residuals = self._reduced_residuals(valid)
        self._norms = np.linalg.norm(self.residuals, axis=0)
        self._norms[self._norms <= _CONSTANT * np.sqrt(np.nansum(values**2, axis=0))] = np.inf
        self._scores = (self.residuals / self._norms)[:, self._order]
        flips = model.blocks is not None
        observed = np.arange(len(values)) if model.blocks is None else np.ones(model.blocks[-1] + 1)
        self.draws = Draws(observed, flips)
        self.batch_size = int(np.clip(_BATCH_VALUES // len(self.df), 16, 128))

    def _solve(self, n_columns: int, values: np.ndarray) -> np.ndarray:
        """Fit the first columns of the basis to values that are 0 where they are missing."""
        basis = self._basis[:, :n_columns]
        products = np.einsum("ri,rj,rp->pij", basis, basis, self._patterns, optimize=True)
        inverses = np.linalg.pinv(products, _DEPENDENT, hermitian=True) if n_columns else products
        return np.asarray(np.einsum("tij,jt->it", inverses[self._which], basis.T @ values))

    def _reduced_residuals(self, valid: np.ndarray) -> np.ndarray:
        n_others, values = self._basis.shape[1] - self._model.n_tested, np.nan_to_num(self._values)
        values -= self._basis[:, :n_others] @ self._solve(n_others, values)
        values *= valid
        return values

    def coefficients(self) -> np.ndarray:
        """Return those of the term, as (columns, tests)."""
        last = slice(-self._model.n_tested, None)
        fitted = self._solve(self._basis.shape[1], self.residuals * np.isfinite(self._norms))
        return np.linalg.solve(self._triangle[last, last], fitted[last])

    def standard_errors(self, equal_var: bool) -> np.ndarray:
        """Return those of the coefficients. Without ``equal_var`` they are the robust HC3.

        They have :attr:`df_of_errors` degrees of freedom.
        """
        basis, last = self._basis, slice(-self._model.n_tested, None)
        products = np.einsum("ri,rj,rp->pij", basis, basis, self._patterns, optimize=True)
        inverses = np.linalg.pinv(products, _DEPENDENT, hermitian=True)
        unmix = np.linalg.inv(self._triangle[last, last])
        residuals = (self.residuals - self.effects()) * ~np.isnan(self._values)
        weights = np.einsum("ci,pij,rj->crp", unmix, inverses[:, last], basis, optimize=True)
        weights *= self._patterns
        if not equal_var:
            leverages = np.einsum("ri,pij,rj->rp", basis, inverses, basis, optimize=True)
            weights /= np.maximum(1 - leverages * self._patterns, _DEPENDENT)
        by_person = -1, self._model.rows_per_person
        residuals = residuals.reshape(*by_person, residuals.shape[1])
        weights = weights.reshape(len(weights), *by_person, weights.shape[2])
        if not equal_var:
            parts = (np.sum(each[..., self._which] * residuals, axis=1) for each in weights)
            return np.sqrt([np.sum(part**2, axis=0) for part in parts])
        covariance = np.einsum("nat,nbt->abt", residuals, residuals) / self.df_of_errors
        factors = np.einsum("cnap,cnbp->cabp", weights, weights)[..., self._which]
        return np.asarray(np.sqrt(np.maximum(np.einsum("cabt,abt->ct", factors, covariance), 0)))

    @property
    def df_of_errors(self) -> np.ndarray:
        return self.df / self._model.rows_per_person

    def effects(self) -> np.ndarray:
        """Return what the term explains of the residuals, as (observations, tests)."""
        return np.asarray(self._basis @ self._solve(self._basis.shape[1], self.residuals))

    def observed_f(self) -> np.ndarray:
        """Return F, which is NaN for a test without any variation."""
        ratios = self._ratios(self.draws.observed[None])[0]
        return np.where(np.isinf(self._norms), np.nan, ratios * self.df / self._model.n_tested)

    @property
    def has_sign(self) -> bool:
        return self._model.n_tested == 1

    def subset(self, tests: np.ndarray) -> "TermTest":
        return TermTest(self._model, self._values[:, tests])

    def critical(self, pvalue: float) -> np.ndarray:
        return np.asarray(scipy.stats.f.isf(pvalue, self._model.n_tested, self._common_df))

    def statistic(self, draws: np.ndarray, signed: bool = False) -> np.ndarray:
        """Return F as (draws, tests). With few degrees, it is that of the same p-value with all."""
        ratios, few = self._ratios(draws, signed), np.flatnonzero(self._common_df != self.df)
        bartlett = self._model.n_tested / 2 - 1
        power = (self.df[few] + bartlett) / (self._common_df[few] + bartlett)
        sizes = np.expm1(power * np.log1p(abs(ratios[:, few])))
        ratios[:, few] = np.copysign(sizes, ratios[:, few])
        ratios *= self._common_df / self._model.n_tested
        return ratios

    @cached_property
    def _common_df(self) -> np.ndarray:
        return np.where(self.df < _FEW_DEGREES * self.df.max(), self.df.max(), self.df)

    @cached_property
    def _tiles(self) -> list[_Tile]:
        size, tiles = max(_TILE_VALUES // (self.batch_size * self._basis.shape[1]), 256), []
        for start in range(0, len(self.df), size):
            which = self._which[self._order[start : start + size]]
            patterns = self._patterns[:, which[0] : which[-1] + 1]
            gaps = None if patterns.all() else np.ascontiguousarray(patterns)
            tiles.append(_Tile(slice(start, start + size), gaps, which - which[0]))
        return tiles

    def _ratios(self, draws: np.ndarray, signed: bool = False) -> np.ndarray:
        """Return the term's sum of squares over the residual one, as (draws, tests)."""
        basis, blocks = self._basis.T, self._model.blocks
        bases = basis[:, draws] if blocks is None else basis[:, None] * draws[:, blocks]
        bases = np.ascontiguousarray(bases)
        # A constant stays orthogonal to the residuals however it is reordered.
        idle = int(blocks is None and np.ptp(self._model.columns[:, 0]) == 0)
        ratios = np.empty((len(draws), len(self.df)))
        for tile in self._tiles:
            scores = self._scores[:, tile.tests]
            sums = bases[idle:].reshape(-1, len(scores)) @ scores
            sums = sums.reshape(-1, len(draws), scores.shape[1])
            if tile.patterns is not None:
                _orthonormalize(sums, bases if blocks is None else basis[:, None], tile)
            one_column = signed and self._model.n_tested == 1
            signs = np.sign(sums[-1] * self._triangle[-1, -1]) if one_column else None
            _divide_squares(sums, self._model.n_tested, ratios[:, tile.tests])
            if signs is not None:
                ratios[:, tile.tests] *= signs
        return ratios if self._places is None else ratios.take(self._places, axis=1)


def _orthonormalize(sums: np.ndarray, bases: np.ndarray, tile: _Tile) -> None:
    """Turn products with the last columns into those with a basis of each test's own rows."""
    assert tile.patterns is not None
    scales, below = _factor(_inner_products(bases, tile.patterns))
    idle, shared = len(bases) - len(sums), tile.patterns.shape[1] < len(tile.which)
    for row, total in enumerate(sums, start=idle):
        for factor, earlier in zip(below[row][idle:], sums, strict=False):
            total -= (factor.take(tile.which, axis=1) if shared else factor) * earlier
        total *= scales[row].take(tile.which, axis=1) if shared else scales[row]


def _divide_squares(sums: np.ndarray, n_tested: int, out: np.ndarray) -> None:
    np.square(sums, out=sums)
    explained = sums[-1]
    for other in sums[-n_tested:-1]:
        explained += other
    left = 1 - explained
    for other in sums[:-n_tested]:
        left -= other
    np.divide(explained, np.maximum(left, 1e-12, out=left), out=out)
