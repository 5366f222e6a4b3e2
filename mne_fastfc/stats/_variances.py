"""When groups of unequal size need a test that allows for unequal variances."""

import numpy as np
import scipy.stats

from .._core.messages import warn

_LOPSIDED = 1.5  # the ratio of valid observations at which groups of one size no longer are
_MATTERS = 1.5  # the factor by which pooling understates the variance of a difference
_SURE, _MANY = 0.01, 0.1  # the p-value of unequal variances, and the share of tests that have it


def differ_in_size(samples: list[np.ndarray]) -> bool:
    """Tell whether the groups do, as a whole or in a test from which many are missing."""
    counts = np.array([np.count_nonzero(~np.isnan(sample), axis=0) for sample in samples])
    lopsided = counts.max(axis=0) > _LOPSIDED * counts.min(axis=0)
    return len({len(sample) for sample in samples}) > 1 or bool(lopsided.any())


def warn_of_unequal_variances(samples: list[np.ndarray], test: str) -> None:
    """Warn if the smallest group varies so much more than the others that a test errs."""
    small, *others = sorted(samples, key=len)
    n, m = (sum(np.count_nonzero(~np.isnan(s), axis=0) for s in side) for side in ([small], others))
    own = np.nanvar(small, axis=0, ddof=1)
    df = m - len(others)
    rest = sum(np.nansum((each - np.nanmean(each, axis=0)) ** 2, axis=0) for each in others) / df
    pooled = ((n - 1) * own + df * rest) / (n - 1 + df) * (1 / n + 1 / m)
    wider = own > rest * scipy.stats.f.isf(_SURE, n - 1, df)
    if np.mean(wider & (own / n + rest / m > _MATTERS * pooled)) > _MANY:
        remedy = "equal_var=False" if test == "ttest" else "test='permutation'"
        warn(
            f"The smaller group has the larger variance, so test={test!r} finds too many "
            f"differences. Pass {remedy}."
        )
