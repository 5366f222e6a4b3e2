"""The pairs that kernels compute, and where their values go in the result."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._cuda.arrays import library_of, take

_SEED_TILE = 4  # signals that stay in the first-level cache
_TARGET_TILE = 32  # and in the second


class Pairs(NamedTuple):
    """Seeds and targets as positions among the signals that are read."""

    seeds: np.ndarray
    targets: np.ndarray
    slots: np.ndarray | None = None  # each pair's connection; None is the same position
    mirrors: np.ndarray | None = None  # the connection of the swapped pair, which is not computed


@lru_cache(maxsize=1)
def square(n_signals: int) -> Pairs:
    """List the whole matrix, row by row."""
    return Pairs(*np.divmod(np.arange(n_signals**2), n_signals))


@lru_cache(maxsize=1)
def triangle(n_signals: int) -> Pairs:
    """List the lower triangle with the diagonal, tile by tile."""
    seeds, targets = np.tril_indices(n_signals)
    order = np.lexsort((targets, seeds // _SEED_TILE, targets // _TARGET_TILE))
    seeds, targets = seeds[order].astype(np.int64), targets[order].astype(np.int64)
    return Pairs(seeds, targets, seeds * n_signals + targets, targets * n_signals + seeds)


class PairsAndSelves:
    """The pairs to compute: those asked for, then each signal with itself."""

    def __init__(self, pairs: Pairs, n_signals: int) -> None:
        self.n_pairs = len(pairs.seeds)
        self.seeds = np.append(pairs.seeds, np.arange(n_signals))
        self.targets = np.append(pairs.targets, np.arange(n_signals))

    def over_mean_of_selves(self, values: Any) -> Any:
        """Divide each pair's values by the mean of its signals' own: (1, epochs, pairs, ...)."""
        size = self.n_pairs
        halves = 0.5 * values[:, size:]
        means = take(halves, self.seeds[:size], axis=1)
        means += take(halves, self.targets[:size], axis=1)
        return library_of(values).divide(values[:, :size], means, out=means)[None]
