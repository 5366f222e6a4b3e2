"""The information of terms, from nearest neighbours."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.special

from ..jit import Array
from ..neighbours.cmi import TreeSearch
from ..neighbours.counts import lanes_of
from ..neighbours.te_tree import clocks_of
from .greedy import N_SHIFTED, shifted_rows
from .network import Pool

_TERM_VALUES = 1 << 21  # that are gathered at once


class Kraskov:
    """Frenzel and Pompe's estimator. ``go_on`` raises if the work has been given up."""

    def __init__(
        self,
        pool: Pool,
        rows: Array,
        target: int,
        n_past: int,
        rng: np.random.Generator,
        *,
        k: int,
        theiler: int,
        step: int,
        go_on: Callable[[], None],
    ) -> None:
        self._x, self._rows, self._rng, self._k, self._go_on = pool.x, rows, rng, k, go_on
        self._starts = partial(pool.starts, n_past=n_past)
        self._present, self._theiler = pool.x[target, rows], min(theiler, pool.n_times)
        self._clocks = clocks_of(rows, pool.n_times, self._theiler)
        self._queried = pool.on_step(rows, n_past, step)
        self._latest: tuple[list[int], TreeSearch] | None = None

    def _search(self, given: list[int]) -> TreeSearch:
        if self._latest is None or self._latest[0] != given:
            conditions = self._x.take(self._starts(given)[:, None] + self._rows)
            search = TreeSearch(conditions, self._present, self._clocks, self._theiler, self._k)
            self._latest = list(given), search
        return self._latest[1]

    def _information(self, search: TreeSearch, places: Array) -> Array:
        """Return that of the candidates at (rows, dimensions, candidates) of the flat signals."""
        queries = np.flatnonzero(self._queried[search.order])
        sums = search.sums(self._x.take(places), queries, lanes_of(self._x.dtype), self._go_on)
        return np.asarray(scipy.special.digamma(self._k) + sums / len(queries))

    def candidates(self, terms: Array, given: list[int]) -> Array:
        search, size = self._search(given), 16 * max(_TERM_VALUES // (16 * len(self._rows)), 1)
        rows, starts = self._rows[search.order, None, None], self._starts(terms)
        some = (starts[first : first + size] for first in range(0, len(starts), size))
        return np.concatenate([self._information(search, rows + each) for each in some])

    def together(self, terms: list[int], given: list[int]) -> float:
        search = self._search(given)
        places = self._rows[search.order, None, None] + self._starts(terms)[:, None]
        return float(self._information(search, places)[0])

    def chance(self, pool: Array, given: list[int], level: float) -> float:
        search, starts = self._search(given), self._starts(self._rng.choice(pool, N_SHIFTED))
        rows = self._rows.take(
            search.order[:, None, None] + shifted_rows(len(self._rows), self._rng), mode="wrap"
        )
        null = self._information(search, rows + starts)
        reach = scipy.special.stdtrit(N_SHIFTED - 1, 1 - level) * np.sqrt(1 + 1 / N_SHIFTED)
        return float(null.mean() + reach * null.std(ddof=1))


def target_seconds(n_terms: int, n_rows: int, step: int) -> float:
    """Return the rough cost of one target."""
    return (n_terms + N_SHIFTED) * n_rows**1.5 * 2e-8 / step
