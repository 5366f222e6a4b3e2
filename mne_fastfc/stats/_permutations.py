"""Group differences under relabelling, for many tests at once, as matrix products.

Each statistic is F (the square of t for two groups) or, for ranks, its chi-square counterpart.
NaN observations are left out, test by test.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import scipy.stats

_BATCH_VALUES = 1 << 19


class Design:
    """Scores (observations, tests), with group labels or, if paired, signs to permute."""

    def __init__(self, groups: list[np.ndarray], paired: bool, ranks: bool) -> None:
        scores = groups[0] - groups[1] if paired else np.concatenate(groups)
        if ranks and paired:
            scores = np.sign(scores) * _ranks(
                np.where(scores == 0, np.nan, abs(scores)), scores * 0
            )
        elif ranks:
            scores = _ranks(scores, np.nan)
        self._paired, self._ranked = paired, ranks
        self._valid = ~np.isnan(scores)
        self._n = self._valid.sum(axis=0)
        if not paired:  # subtracting the minimum first keeps constant scores exactly 0
            scores = scores - np.nanmin(scores, axis=0)
            scores -= np.nanmean(scores, axis=0)
        self._scores = np.nan_to_num(scores)
        self._scores /= np.maximum(np.linalg.norm(self._scores, axis=0), 1e-300)
        self._sizes = [len(group) for group in groups]
        self._labels = (
            np.ones(len(scores)) if paired else np.repeat(range(len(groups)), self._sizes)
        )
        self._df = len(groups) - 1, self._n - (1 if paired else len(groups))

    def explained(self, labels: np.ndarray | None = None) -> np.ndarray:
        """Return the share of the sum of squares that each labelling explains: (draws, tests)."""
        labels = self._labels[None] if labels is None else labels
        if self._paired:
            return np.asarray((labels @ self._scores) ** 2 / self._n)
        total: np.ndarray = np.zeros((len(labels), len(self._n)))
        complete, two = self._valid.all(), len(self._sizes) == 2
        for group, size in enumerate(self._sizes[: 1 if two else None]):
            members = (labels == group).astype(float)
            counts = size if complete else members @ self._valid
            counts = counts * (self._n - counts) / self._n if two else counts
            total += (members @ self._scores) ** 2 / np.maximum(counts, 1e-6)
        return total

    def statistic(self, labels: np.ndarray | None = None) -> np.ndarray:
        """Return F, or chi-square, as (draws, tests)."""
        explained = self.explained(labels)
        if self._ranked:
            return np.asarray(explained * (self._n - (not self._paired)))
        return np.asarray(
            explained / np.maximum(1 - explained, 1e-12) * (self._df[1] / self._df[0])
        )

    def critical(self, pvalue: float) -> np.ndarray:
        """Return the statistic at which each test has about this p-value."""
        law = scipy.stats.chi2(self._df[0]) if self._ranked else scipy.stats.f(*self._df)
        return np.asarray(law.isf(pvalue))

    def null(self, n_draws: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Yield the statistics of other labellings: all, if there are at most ``n_draws``."""
        labels, size = self._other_labels(n_draws, rng), max(_BATCH_VALUES // len(self._n), 16)
        for start in range(0, len(labels), size):
            yield self.statistic(labels[start : start + size])

    def _other_labels(self, n_draws: int, rng: np.random.Generator) -> np.ndarray:
        n = len(self._labels)
        if self._paired and 2**n <= n_draws:
            return np.array(list(itertools.product([1.0, -1.0], repeat=n))[1:])
        if self._paired:
            return rng.choice([1.0, -1.0], (n_draws, n))
        if len(self._sizes) == 2 and math.comb(n, self._sizes[0]) <= n_draws:
            chosen = list(itertools.combinations(range(n), self._sizes[0]))[1:]
            return np.array([np.isin(range(n), first, invert=True) for first in chosen])
        return rng.permuted(np.tile(self._labels, (n_draws, 1)), axis=1)


def _ranks(values: np.ndarray, fill: float | np.ndarray) -> np.ndarray:
    """Rank along observations; NaN becomes ``fill``."""
    ranks = scipy.stats.rankdata(np.where(np.isnan(values), np.inf, values), axis=0)
    return np.where(np.isnan(values), fill, ranks)
