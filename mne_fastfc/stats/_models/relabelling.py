"""Group differences under relabelling, for many tests at once, as matrix products.

Each statistic is F (the square of t for two groups) or, for ranks and for Welch's test, its
chi-square counterpart. NaN observations are left out, test by test.
"""

import numpy as np
import scipy.stats

from .._inference.draws import Draws
from .welch import as_chi_square, welch

_BATCH_VALUES = 1 << 19
_WELCH_TESTS = 1024  # at a time, so that its many steps stay in the cache


class Design:
    """Scores (observations, tests), with group labels or, if paired, signs to permute."""

    def __init__(
        self, groups: list[np.ndarray], paired: bool, ranks: bool, own_variances: bool = False
    ) -> None:
        scores = groups[0] - groups[1] if paired else np.concatenate(groups)
        if ranks and paired:
            sizes = np.where(scores == 0, np.nan, abs(scores))
            scores = np.sign(scores) * _ranks(sizes, scores * 0)
        elif ranks:
            scores = _ranks(scores, np.nan)
        self._groups, self._paired, self._ranked = groups, paired, ranks
        self._own_variances = own_variances
        self._valid = ~np.isnan(scores)
        self._n, self._complete = self._valid.sum(axis=0), self._valid.all()
        if not paired:  # subtracting the minimum first keeps constant scores exactly 0
            scores = scores - np.nanmin(scores, axis=0)
            scores -= np.nanmean(scores, axis=0)
        self._scores = np.nan_to_num(scores)
        self._scores /= np.maximum(np.linalg.norm(self._scores, axis=0), 1e-300)
        self._sizes = [len(group) for group in groups]
        labels = np.ones(len(scores)) if paired else np.repeat(range(len(groups)), self._sizes)
        self.draws = Draws(labels, flips=paired)
        self._df = len(groups) - 1, self._n - (1 if paired else len(groups))

    def subset(self, tests: np.ndarray) -> "Design":
        """Return the same design for some of the tests."""
        groups = [group[:, tests] for group in self._groups]
        return Design(groups, self._paired, self._ranked, self._own_variances)

    def statistic(self, labels: np.ndarray, signed: bool = False) -> np.ndarray:
        """Return F, or chi-square, as (draws, tests)."""
        if signed and len(self._sizes) == 2:  # the scores are centred, so one group's sum tells
            weights = labels if self._paired else (labels == 0).astype(float)
            return np.asarray(np.copysign(self.statistic(labels), weights @ self._scores))
        if self._own_variances:
            return self._welch(labels)
        explained = self._explained(labels)
        if self._ranked:
            return np.asarray(explained * (self._n - (not self._paired)))
        return explained / np.maximum(1 - explained, 1e-12) * (self._df[1] / self._df[0])

    def _explained(self, labels: np.ndarray) -> np.ndarray:
        """Return the share of the sum of squares that each labelling explains."""
        if self._paired:
            return np.asarray((labels @ self._scores) ** 2 / self._n)
        total: np.ndarray = np.zeros((len(labels), len(self._n)))
        two = len(self._sizes) == 2
        for group, size in enumerate(self._sizes[: 1 if two else None]):
            members = (labels == group).astype(float)
            counts = size if self._complete else members @ self._valid
            counts = counts * (self._n - counts) / self._n if two else counts
            total += (members @ self._scores) ** 2 / np.maximum(counts, 1e-6)
        return total

    def _welch(self, labels: np.ndarray) -> np.ndarray:
        members = (labels == np.arange(len(self._sizes))[:, None, None]).astype(float)
        found = np.empty((len(labels), len(self._n)))
        for start in range(0, len(self._n), _WELCH_TESTS):
            tests = slice(start, start + _WELCH_TESTS)
            scores = self._scores[:, tests]
            counts = members @ self._valid[:, slice(1) if self._complete else tests]
            f, df = welch(counts, members @ scores, members @ scores**2)
            found[:, tests] = as_chi_square(f, self._df[0], df)
        return found

    def critical(self, pvalue: float) -> np.ndarray:
        """Return the statistic at which each test has about this p-value."""
        if self._own_variances:
            return np.asarray(scipy.stats.chi2.isf(pvalue, min(self._df[0], 2)))
        law = scipy.stats.chi2(self._df[0]) if self._ranked else scipy.stats.f(*self._df)
        return np.asarray(law.isf(pvalue))

    @property
    def has_sign(self) -> bool:
        return len(self._sizes) == 2

    @property
    def batch_size(self) -> int:
        return max(_BATCH_VALUES // len(self._n), 16)


def _ranks(values: np.ndarray, fill: float | np.ndarray) -> np.ndarray:
    """Rank along observations; NaN becomes ``fill``."""
    ranks = scipy.stats.rankdata(np.where(np.isnan(values), np.inf, values), axis=0)
    return np.where(np.isnan(values), fill, ranks)
