"""The rearrangements of a permutation test: all of them if they are few, else random ones."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

_MOST_DRAWS = 1 << 15  # that are held at once


def least_of_flips(n_units: int, two_sided: bool) -> float:
    """Return the smallest p-value of sign flips. Flipping all gives the same size of effect."""
    return math.ldexp(1 + two_sided, -n_units)


def least_of_shuffles(sizes: Sequence[int], two_sided: bool) -> float:
    """Return the smallest p-value of shuffled groups. Those of one size may swap their places."""
    alike = [*sizes, *(Counter(sizes).values() if two_sided else ())]
    return math.exp(sum(math.lgamma(n + 1) for n in alike) - math.lgamma(sum(sizes) + 1))


class Draws(NamedTuple):
    """Shuffles of some labels, or else sign flips."""

    observed: np.ndarray  # rising integers from 0; for flips, ones
    flips: bool

    def is_exhausted_by(self, n_draws: int) -> bool:
        """Tell whether :meth:`batches` would list all instead of drawing so many."""
        n = len(self.observed)
        if self.flips:
            return bool(2**n <= n_draws)
        return bool(self.observed[-1] == 1) and math.comb(n, self.observed.sum()) <= n_draws

    def count(self, n_draws: int) -> int:
        """Return how many :meth:`batches` yields."""
        if not self.is_exhausted_by(n_draws):
            return n_draws
        n = len(self.observed)
        return int(2**n if self.flips else math.comb(n, self.observed.sum())) - 1

    def batches(self, n_draws: int, size: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Yield (draws, observations), ``size`` at a time. A full list leaves out the observed."""
        for draws in self._listed() if self.is_exhausted_by(n_draws) else self._drawn(n_draws, rng):
            yield from (draws[start : start + size] for start in range(0, len(draws), size))

    def _drawn(self, n_draws: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        for start in range(0, n_draws, _MOST_DRAWS):
            size = min(_MOST_DRAWS, n_draws - start)
            if self.flips:
                yield rng.choice([1.0, -1.0], (size, len(self.observed)))
            else:
                yield rng.permuted(np.tile(self.observed, (size, 1)), axis=1)

    def _listed(self) -> Iterator[np.ndarray]:
        n, n_first = len(self.observed), int(np.count_nonzero(self.observed == 0))
        signs = itertools.product([1, -1], repeat=n)
        choices = signs if self.flips else itertools.combinations(range(n), n_first)
        next(choices)  # the observed one
        while batch := list(itertools.islice(choices, _MOST_DRAWS)):
            if self.flips:
                yield np.array(batch, float)
            else:
                labels = np.ones((len(batch), n), int)
                np.put_along_axis(labels, np.array(batch), 0, axis=1)
                yield labels
