"""SciPy's tests with their effect sizes, leaving out NaN observations test by test."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.stats

from .least_squares import distinct_columns
from .welch import welch

_NO_VARIATION = np.array([[np.nan], [0], [1]])
_ALTERNATIVES = {0: "two-sided", 1: "greater", -1: "less"}


class _Options(NamedTuple):
    method: str  # of a rank test
    alternative: str


def classical_test(
    test: str, groups: list[np.ndarray], paired: bool, own_variances: bool = False, tail: int = 0
) -> np.ndarray:
    """Return the statistic, the effect size and the p-value of each column: (3, tests)."""
    samples = [groups[0] - groups[1]] if paired else groups
    pooled, function = np.concatenate(samples), _choose(test, len(samples), own_variances)
    valid, tied = ~np.isnan(pooled), np.zeros(pooled.shape[1], bool)
    if test == "wilcoxon":  # ties decide between its exact and its approximate p-value
        ordered = np.sort(abs(pooled) if paired else pooled, axis=0)
        tied = (np.diff(ordered, axis=0) == 0).any(axis=0) | (paired & (ordered[0] == 0))
    kinds = distinct_columns(np.vstack([valid, tied]))[1]
    found = np.empty((3, pooled.shape[1]))
    for columns in np.split(np.argsort(kinds, kind="stable"), np.bincount(kinds).cumsum()[:-1]):
        present = [sample[~np.isnan(sample[:, columns[0]])][:, columns] for sample in samples]
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # constant data
            method = "asymptotic" if tied[columns[0]] else "auto"
            found[:, columns] = function(present, _Options(method, _ALTERNATIVES[tail]))
    low, high = np.nanmin(pooled, axis=0), np.nanmax(pooled, axis=0)
    found[:, (low == high) & ((high == 0) | (not paired))] = _NO_VARIATION
    return found


def _choose(
    test: str, n_samples: int, own_variances: bool
) -> Callable[..., tuple[np.ndarray, ...]]:
    if test == "kruskal":
        return _kruskal
    if test == "wilcoxon":
        return _signed_rank if n_samples == 1 else _rank_sum
    if own_variances:
        return _welch_t if n_samples == 2 else _welch_anova
    return {1: _paired_t, 2: _student_t}.get(n_samples, _anova)


def _paired_t(samples: list[np.ndarray], options: _Options) -> tuple[np.ndarray, ...]:
    t, p = scipy.stats.ttest_1samp(samples[0], 0, alternative=options.alternative)
    return t, t / np.sqrt(len(samples[0])), p


def _student_t(samples: list[np.ndarray], options: _Options) -> tuple[np.ndarray, ...]:
    t, p = scipy.stats.ttest_ind(*samples, alternative=options.alternative)
    return t, t * np.sqrt(sum(1 / len(sample) for sample in samples)), p


def _anova(samples: list[np.ndarray], _: _Options) -> tuple[np.ndarray, ...]:
    f, p = scipy.stats.f_oneway(*samples)
    return f, 1 - 1 / (1 + f * (len(samples) - 1) / (sum(map(len, samples)) - len(samples))), p


def _welch_t(samples: list[np.ndarray], options: _Options) -> tuple[np.ndarray, ...]:
    t, p = scipy.stats.ttest_ind(*samples, equal_var=False, alternative=options.alternative)
    return t, _student_t(samples, options)[1], p


def _welch_anova(samples: list[np.ndarray], options: _Options) -> tuple[np.ndarray, ...]:
    pooled = np.concatenate(samples)
    scores = [(sample - pooled.mean(axis=0)) / pooled.std(axis=0) for sample in samples]
    f, df = welch(*(np.array([(each**power).sum(axis=0) for each in scores]) for power in range(3)))
    return f, _anova(samples, options)[1], scipy.stats.f.sf(f, len(samples) - 1, df)


def _rank_sum(samples: list[np.ndarray], options: _Options) -> tuple[np.ndarray, ...]:
    u, p = scipy.stats.mannwhitneyu(*samples, **options._asdict())
    return u, 2 * u / (len(samples[0]) * len(samples[1])) - 1, p


def _signed_rank(samples: list[np.ndarray], options: _Options) -> tuple[np.ndarray, ...]:
    (differences,) = samples
    w, p = scipy.stats.wilcoxon(differences, **options._asdict())
    ranks = scipy.stats.rankdata(np.where(differences == 0, np.inf, abs(differences)), axis=0)
    signed = ranks * np.sign(differences)
    return w, signed.sum(axis=0) / abs(signed).sum(axis=0), p


def _kruskal(samples: list[np.ndarray], _: _Options) -> tuple[np.ndarray, ...]:
    """Compute H from the share of the ranks' variance that the groups explain."""
    ranks = scipy.stats.rankdata(np.concatenate(samples), axis=0)
    ranks -= ranks.mean(axis=0)
    parts = np.split(ranks, np.cumsum([len(sample) for sample in samples])[:-1])
    explained = sum(part.sum(axis=0) ** 2 / len(part) for part in parts) / (ranks**2).sum(axis=0)
    h = explained * (len(ranks) - 1)
    return h, explained, scipy.stats.chi2.sf(h, len(samples) - 1)
