"""The information of normal terms, from what they add to a linear regression."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.special

from ..jit import Array
from .gaussian import bias
from .greedy import N_SHIFTED, shifted_rows
from .network import Pool

_DEPENDENT = 1e-9  # what the chosen terms leave of a term that follows from them


class _Fit(NamedTuple):
    """A regression on a constant and some terms."""

    terms: list[int]
    basis: Array  # orthonormal, (1 + terms, rows)
    residuals: Array


class Regression:
    """The Gaussian estimator. ``go_on`` raises if the work has been given up."""

    def __init__(
        self,
        pool: Pool,
        rows: Array,
        target: int,
        n_past: int,
        rng: np.random.Generator,
        *,
        step: int,
        go_on: Callable[[], None],
    ) -> None:
        self._x, self._n_past, self._rng, self._go_on = pool.x, n_past, rng, go_on
        self._rows = rows[pool.on_step(rows, n_past, step)]
        self._starts = partial(pool.starts, n_past=n_past)
        present, ones = pool.x[target, self._rows], np.ones((1, len(self._rows)))
        self._fits = [_Fit([], ones / np.sqrt(ones.size), present - present.mean())]
        # Of every term: its sum of squares beyond the terms that are listed.
        self._listed: list[int] = []
        self._whole = self._with_all(ones[0], pool.x**2)
        self._left = self._whole - self._with_all(self._fits[0].basis[0]) ** 2

    def _values(self, terms: Array | list[int], rows: Array) -> Array:
        return np.asarray(self._x.take(self._starts(terms)[:, None] + rows))

    def _with_all(self, weights: Array, x: Array | None = None) -> Array:
        """Multiply weights of the rows with every term."""
        spread = np.zeros(self._x.shape[1] + self._n_past)
        spread[self._rows] = weights
        ahead = np.lib.stride_tricks.sliding_window_view(spread[1:], self._x.shape[1])
        return np.asarray(((self._x if x is None else x) @ np.array(ahead).T).ravel())

    def _fit(self, given: list[int]) -> _Fit:
        """Go on from the last fit whose terms begin like these."""
        self._go_on()
        while (known := self._fits[-1].terms) != given[: len(known)]:
            self._fits.pop()
        for term in given[len(known) :]:
            self._fits.append(self._extended(self._fits[-1], term))
        return self._fits[-1]

    def _extended(self, fit: _Fit, term: int) -> _Fit:
        new = self._values([term], self._rows)[0]
        for _ in range(2):  # the second pass removes the rounding errors of the first
            new -= (fit.basis @ new) @ fit.basis
        new *= 1 / np.sqrt(new @ new) if new @ new > _DEPENDENT * len(new) else 0
        return _Fit(
            [*fit.terms, term],
            np.vstack([fit.basis, new]),
            fit.residuals - (fit.residuals @ new) * new,
        )

    def _information(self, shares: Array, n_terms: int, fit: _Fit) -> Array:
        """Convert the shares of the residuals' variance that stay."""
        correction = bias(len(self._rows), n_terms, 1, len(fit.terms))
        return np.asarray(-0.5 * np.log(np.maximum(shares, _DEPENDENT)) - correction)

    def candidates(self, terms: Array, given: list[int]) -> Array:
        """Return the information of each term. From call to call, ``given`` only grows."""
        fit = self._fit(given)
        for vector in fit.basis[1 + len(self._listed) :]:
            self._left -= self._with_all(vector) ** 2
        self._listed, left, power = list(given), self._left[terms], fit.residuals @ fit.residuals
        new = (left > _DEPENDENT * self._whole[terms]) & (power > _DEPENDENT * len(self._rows))
        explained = np.divide(
            self._with_all(fit.residuals)[terms] ** 2,
            left * power,
            out=np.zeros(len(terms)),
            where=new,
        )
        return self._information(1 - explained, 1, fit)

    def together(self, terms: list[int], given: list[int]) -> float:
        without, whole = self._fit(given), self._fit([*given, *terms])
        shares = (whole.residuals @ whole.residuals) / max(
            without.residuals @ without.residuals, 1e-300
        )
        return float(self._information(shares, len(terms), without))

    def chance(self, pool: Array, given: list[int], level: float) -> float:
        """Take the t law of a partial correlation, widened if the residuals are smooth."""
        fit, n = self._fit(given), len(self._rows)
        rows = self._rows.take(np.arange(n) + shifted_rows(n, self._rng)[:, None], mode="wrap")
        shifted = self._values(self._rng.choice(pool, N_SHIFTED), rows)
        squares = (shifted @ fit.residuals) ** 2 / np.einsum("tr,tr->t", shifted, shifted)
        width = max(n * squares.mean() / max(fit.residuals @ fit.residuals, 1e-300), 1)
        df = max(n - len(given) - 2, 1)
        f = width * scipy.special.stdtrit(df, level / 2) ** 2
        return float(self._information(df / (df + f), 1, fit))


def target_seconds(n_terms: int, n_rows: int, step: int) -> float:
    """Return the rough cost of one target."""
    return (n_terms + 1000) * n_rows * 3e-9 / step
