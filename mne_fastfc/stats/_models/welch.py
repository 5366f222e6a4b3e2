"""Welch's t and F, which allow each group its own variance, on a scale common to all tests."""

import numpy as np
import scipy.special

_LEAST_VARIANCE = 1e-14  # of scores whose squares sum to 1; keeps constant groups finite


def welch(counts: np.ndarray, sums: np.ndarray, squares: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return F (the square of t for two groups) and its denominator's degrees of freedom.

    The arguments have the groups first. Where a group has under two observations, F is 0.
    """
    n_groups, enough = len(counts), (counts >= 2).all(axis=0)
    counts = np.maximum(counts, 2)
    means = sums / counts
    errors = np.maximum(squares - sums * means, _LEAST_VARIANCE) / (counts * (counts - 1))
    if n_groups == 2:
        total = errors[0] + errors[1]
        df = total**2 / (errors[0] ** 2 / (counts[0] - 1) + errors[1] ** 2 / (counts[1] - 1))
        return enough * (means[0] - means[1]) ** 2 / total, df
    shares = 1 / errors / (1 / errors).sum(axis=0)
    between = ((means - (shares * means).sum(axis=0)) ** 2 / errors).sum(axis=0) / (n_groups - 1)
    spread = ((1 - shares) ** 2 / (counts - 1)).sum(axis=0) / (n_groups**2 - 1)
    return enough * between / (1 + 2 * (n_groups - 2) * spread), 1 / (3 * spread)


def as_chi_square(f: np.ndarray, df1: int, df2: np.ndarray) -> np.ndarray:
    """Return the chi-square, of ``min(df1, 2)`` degrees of freedom, with the p-value of F."""
    if df1 > 2:
        return np.asarray(-2 * np.log(np.maximum(scipy.special.fdtrc(df1, df2, f), 1e-300)))
    if df1 == 2:
        return np.asarray(df2 * np.log1p(2 * f / df2))
    # Hill's (1970) series from t to z; the distribution functions would take 20 times as long.
    y, b = (df2 - 0.5) * np.log1p(f / df2), 48 * (df2 - 0.5) ** 2
    tail = (((0.4 * y + 3.3) * y + 24) * y + 85.5) / (0.8 * y * y + 100 + b)
    return np.asarray(y * (1 + (y + 3 - tail) / b) ** 2)
