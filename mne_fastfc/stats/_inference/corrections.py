"""P-values from a null distribution, and their correction for many tests."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import mne
import numpy as np
import xarray as xr

from ..._core import checks
from ..._core.messages import warn
from ...exceptions import DesignWarning
from .clusters import Clusters
from .enhancement import Enhancement
from .layout import Layout

FAMILY_WISE = ("max", "nbs", "cluster", "tfce")
LEVEL = 0.05  # at which users are taken to decide
_ROUNDING = 1e-10  # relative: a null value this close to the observed one reaches it
_PLAIN = 1e-3  # a corrected p-value, from a formula, that permutations ought to confirm


class Pvalues(NamedTuple):
    """One of each per test."""

    pvalue: np.ndarray
    pvalue_corrected: np.ndarray
    cluster: np.ndarray | None = None
    enhanced: np.ndarray | None = None

    def columns(self, layout: Layout) -> dict[str, xr.DataArray]:
        return {name: layout.spread(v) for name, v in self._asdict().items() if v is not None}


def check_correction(
    correction: Any, threshold: Any, allowed: Sequence[str] = FAMILY_WISE
) -> tuple[str | None, float]:
    """Return a valid correction, and the threshold of its clusters."""
    correction = checks.option("correction", correction, [None, "fdr", *allowed])
    return correction, checks.number("threshold", threshold, above=0, below=1)


def resampled_pvalues(
    observed: np.ndarray,
    null: Iterable[np.ndarray],
    layout: Layout,
    correction: str | None,
    critical: Any,
    one_sided: bool = False,
    by_sign: bool = False,
    by_mass: bool = False,
) -> Pvalues:
    """Compare the statistics with their values under other arrangements; large ones are extreme.

    ``null`` yields batches (draws, tests) that leave out the observed arrangement. Values from
    ``critical`` up form the clusters. For TFCE, and for clusters ``by_sign``, they have the
    effect's sign, and their magnitude counts.
    """
    clusters = None
    if correction in ("nbs", "cluster"):
        clusters = Clusters(layout, correction, critical, by_sign, by_mass)
    enhancement = Enhancement(layout) if correction == "tfce" else None
    size: Any = abs if (enhancement or by_sign) and not one_sided else np.asarray

    def joinable(batch: np.ndarray) -> np.ndarray:
        return np.maximum(batch, 0) if one_sided and (enhancement or by_sign) else batch

    def enhanced(batch: np.ndarray) -> np.ndarray:
        return enhancement.of(joinable(batch)) if enhancement else batch

    reach, counts = _just_below(size(observed)), np.ones(len(observed))
    n_draws, maxima = 1, [np.inf]
    for batch in null:
        counts += (size(batch) >= reach).sum(axis=0, dtype=np.min_scalar_type(len(batch)))
        n_draws += len(batch)
        if clusters:
            maxima.extend(clusters.largest(joinable(batch)))
        elif correction in FAMILY_WISE:
            maxima.extend(enhanced(batch).max(axis=1))
    if correction not in FAMILY_WISE:
        return Pvalues(counts / n_draws, adjust(counts / n_draws, correction))
    if clusters:
        labels, tested = clusters.label(joinable(observed))
    else:
        labels, tested = None, enhanced(observed[None])[0]
    corrected = (n_draws - np.searchsorted(np.sort(maxima), _just_below(tested))) / n_draws
    return Pvalues(counts / n_draws, corrected, labels, tested if enhancement else None)


def stepwise_maximum(statistics: np.ndarray) -> np.ndarray:
    """Correct by the largest of each test and all weaker ones (Westfall and Young's step-down).

    ``statistics`` is (arrangements, tests), and the first is the observed one.
    """
    rising = np.argsort(statistics[0], kind="stable")
    maxima = np.maximum.accumulate(statistics[:, rising], axis=1)
    pvalues = np.mean(maxima >= _just_below(statistics[0, rising]), axis=0)
    corrected = np.empty(len(rising))
    corrected[rising[::-1]] = np.maximum.accumulate(pvalues[::-1])
    return corrected


def _just_below(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.minimum(values * (1 - _ROUNDING), values * (1 + _ROUNDING)))


def adjust(pvalues: np.ndarray, correction: str | None) -> np.ndarray:
    """Apply a correction that needs only the p-values."""
    return np.asarray(mne.stats.fdr_correction(pvalues)[1]) if correction == "fdr" else pvalues


def warn_of_floor(least: float, scarce: str, remedy: str) -> bool:
    """Warn, and return True, if even the strongest effect could not be significant."""
    if is_too_high := least > LEVEL * (1 + _ROUNDING):
        warn(
            DesignWarning,
            f"With {scarce}, no p-value can be below {least:.2g}, so this test can find nothing at "
            f"{LEVEL}, however strong the effect is.",
            remedy,
        )
    return is_too_high


def warn_if_too_few_draws(
    corrected: np.ndarray, approximate: np.ndarray, argument: str, further: str = ""
) -> None:
    """Warn when plain effects fail FDR only because p-values cannot get small enough."""
    if corrected.min() > LEVEL and adjust(approximate, "fdr").min() < _PLAIN:
        warn(
            DesignWarning,
            f"Some effects are far beyond chance, but {argument} is too small for any of "
            f"{len(corrected)} tests to pass FDR at {LEVEL}.",
            f"Make it larger, or use correction='max'.{further}",
        )
