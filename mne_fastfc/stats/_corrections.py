"""P-values from a null distribution, and their correction for many tests."""

from collections.abc import Iterable
from typing import Any

import mne
import numpy as np

from .._core import checks
from .._core.messages import warn
from ._layout import Layout

LEVEL = 0.05  # at which users are taken to decide
_ROUNDING = 1e-10  # relative: a null value this close to the observed one reaches it
_PLAIN = 1e-3  # a corrected p-value, from a formula, that permutations ought to confirm


def check_correction(correction: Any, threshold: Any) -> tuple[str | None, float]:
    """Return a valid correction, and the threshold of NBS."""
    correction = checks.option("correction", correction, [None, "fdr", "max", "nbs"])
    return correction, checks.number("threshold", threshold, above=0, below=1)


def resampled_pvalues(
    observed: np.ndarray,
    null: Iterable[np.ndarray],
    layout: Layout,
    correction: str | None,
    critical: Any,
) -> tuple[np.ndarray, np.ndarray | None]:
    """Return the p-values, and for "max" and "nbs" the corrected ones.

    Large values are extreme. ``null`` yields batches (draws, tests) that leave out the observed
    arrangement. Values from ``critical`` up form the components of "nbs".
    """
    if correction == "nbs" and not layout.has_links:
        raise ValueError("correction='nbs' needs links, not nodes or graphs. Use 'max' or 'fdr'.")
    with np.errstate(invalid="ignore"):
        reach = np.minimum(observed * (1 - _ROUNDING), observed * (1 + _ROUNDING))
    counts, n_draws, maxima = np.ones(len(observed)), 1, [np.inf]
    for batch in null:
        counts, n_draws = counts + np.count_nonzero(batch >= reach, axis=0), n_draws + len(batch)
        if correction == "max":
            maxima.extend(batch.max(axis=1))
        elif correction == "nbs":
            maxima.extend(layout.component_sizes(batch >= critical).max(axis=1))
    if correction not in ("max", "nbs"):
        return counts / n_draws, None
    tested = reach if correction == "max" else layout.component_sizes(observed[None] >= critical)[0]
    return counts / n_draws, 1 - np.searchsorted(np.sort(maxima), tested) / n_draws


def adjust(pvalues: np.ndarray, correction: str | None) -> np.ndarray:
    """Apply a correction that needs only the p-values."""
    return np.asarray(mne.stats.fdr_correction(pvalues)[1]) if correction == "fdr" else pvalues


def warn_if_too_few_draws(corrected: np.ndarray, approximate: np.ndarray, argument: str) -> None:
    """Warn when plain effects fail FDR only because p-values cannot get small enough."""
    if corrected.min() > LEVEL and adjust(approximate, "fdr").min() < _PLAIN:
        warn(
            f"Some effects are far beyond chance, but {argument} is too small for any of "
            f"{len(corrected)} tests to pass FDR at {LEVEL}. Raise it, or use correction='max'."
        )
