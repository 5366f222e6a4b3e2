"""When groups of unequal size need a test that allows for unequal variances."""

import numpy as np
import scipy.special

from ..._core.messages import warn
from ...exceptions import DesignWarning

_LOPSIDED = 1.5  # the ratio of valid observations at which groups of one size no longer are
_MATTERS = 1.5  # the factor by which pooling understates the variance of a difference
_SKEWED = 0.3
_INDEPENDENT_TESTS = 10  # at most, as links vary together
_SURE, _MANY = 0.01, 0.1  # the p-value of unequal variances, and the share of tests that have it


def differ_in_size(samples: list[np.ndarray]) -> bool:
    """Tell whether the groups do, as a whole or in a test from which many are missing."""
    counts = np.array([np.count_nonzero(~np.isnan(sample), axis=0) for sample in samples])
    lopsided = counts.max(axis=0) > _LOPSIDED * counts.min(axis=0)
    return len({len(sample) for sample in samples}) > 1 or bool(lopsided.any())


def warn_of_unequal_variances(samples: list[np.ndarray], test: str, allowed_for: bool) -> bool:
    """Warn, and return True, if the smallest group varies so much more that the test errs."""
    if not _smallest_varies_more(samples):
        return False
    if not allowed_for:
        remedy = "equal_var=False" if test == "ttest" else "test='permutation'"
        warn(
            DesignWarning,
            f"The smaller group has the larger variance, so test={test!r} finds too many "
            f"differences.",
            f"Pass {remedy}.",
        )
        return True
    with np.errstate(invalid="ignore", divide="ignore"):
        scores = np.concatenate([(s - np.nanmean(s, 0)) / np.nanstd(s, 0) for s in samples])
    if skewed := bool(skew_sign(scores)):
        warn(
            DesignWarning,
            "The values are skewed, and the smaller group has the larger variance, so a finding "
            "may reflect the spread and not the mean.",
            "Test a symmetric form of them, such as their logarithm.",
        )
    return skewed


def _smallest_varies_more(samples: list[np.ndarray]) -> bool:
    """Tell whether it does so in many tests, and by enough to mislead one that pools variances."""
    small, *others = sorted(samples, key=len)
    n, m = (sum(np.count_nonzero(~np.isnan(s), axis=0) for s in side) for side in ([small], others))
    own, df = np.nanvar(small, axis=0, ddof=1), m - len(others)
    rest = sum(np.nansum((each - np.nanmean(each, axis=0)) ** 2, axis=0) for each in others) / df
    pooled = ((n - 1) * own + df * rest) / (n - 1 + df) * (1 / n + 1 / m)
    with np.errstate(invalid="ignore", divide="ignore"):
        wider = scipy.special.fdtrc(n - 1, df, own / rest) < _SURE
    return bool(np.mean(wider & (own / n + rest / m > _MATTERS * pooled)) > _MANY)


def skew_sign(scores: np.ndarray) -> int:
    """Return the side of the long tail of centred (observations, tests), or 0 if there is none."""
    scores = np.nan_to_num(scores)
    skewness = np.mean(scores**3) / max(np.mean(scores**2) ** 1.5, 1e-300)
    error = np.sqrt(6 / len(scores) / min(scores.shape[1], _INDEPENDENT_TESTS))
    return int(np.sign(skewness) * (abs(skewness) > _SKEWED + 2 * error))
