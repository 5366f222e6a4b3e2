"""The attr by which a result tells how much volume conduction may have shaped it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ...exceptions import MixingWarning
from ..messages import Topic, warn
from ..methods import traits

SHARE = "zero_lag_share"
_HIGH, _ENOUGH_VALUES = 0.3, 10_000
_KEEP_MIXING = ("zero_lag", "linear", "reversed")  # what lies above these surrogates is not mixing


def link_means(values: np.ndarray) -> np.ndarray:
    """Average (epochs, links, ...) over all but the links, leaving out NaN."""
    others, known = (0, *range(2, values.ndim)), ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        return np.asarray(values.sum(others, np.float64, where=known) / known.sum(others))


def thinned_in_time(values: np.ndarray) -> np.ndarray:
    """Return a view of (epochs, links, bands, ..., times) with enough times for a link's mean."""
    if values.ndim == 3:
        return values
    step = np.clip(len(values) * math.prod(values.shape[3:]) // _ENOUGH_VALUES, 1, values.shape[-1])
    return values[..., step // 2 :: step]


def mean_share(members: Sequence[Any]) -> dict[str, Any]:
    """Return the attr of several results together, if any of them has it."""
    shares = [np.ravel(each.attrs[SHARE]) for each in members if SHARE in each.attrs]
    if len({len(each) for each in shares}) != 1:
        return {}
    return {SHARE: np.mean(shares, axis=0).round(3).squeeze().tolist()}


def doubtful_share(attrs: Mapping[Any, Any], found: xr.DataArray | None = None) -> float:
    """Return the largest share, of the bands that have findings, if it is high; else 0."""
    if SHARE not in attrs or "part" in attrs or attrs.get("above_chance") in _KEEP_MIXING:
        return 0.0
    shares = np.ravel(attrs[SHARE])
    if found is not None and "freqs" in found.coords and len(shares) > 1:
        centres = np.add(attrs["fmin"], attrs["fmax"]) / 2
        hit = np.ravel(found.freqs.where(found.any([d for d in found.dims if d != "freqs"])))
        shares = shares[np.isclose(centres[:, None], hit).any(axis=1)]
    nothing = found is not None and not found.any()
    return 0.0 if nothing or shares.max(initial=0) < _HIGH else float(shares.max())


def warn_of_mixing(consequence: str, share: float, attrs: Mapping[Any, Any], remedy: str) -> None:
    """Say what volume conduction can explain. ``remedy`` tells how to pass the surrogates."""
    if traits(attrs).zero_lag_only:
        remedy = "For coupling that it cannot cause, use PLI, or SL with surrogates='zero_lag'."
    warn(
        MixingWarning,
        f"Correlation at zero lag explains about {share:.0%} of these links, as it does when one "
        f"source reaches several channels (volume conduction). {consequence}",
        remedy,
        Topic("mixing"),
    )


def warn_of_mixed_findings(tested: xr.Dataset, level: float) -> None:
    """Warn of a difference that a change in the sources' power can explain."""
    if share := doubtful_share(tested.attrs, tested.pvalue_corrected <= level):
        warn_of_mixing(
            "A change in the power of one source can then look like a change in coupling.",
            share,
            tested.attrs,
            "Compute the measure with stats.above_chance(..., surrogates='zero_lag'), or on "
            "orthogonalize(data).",
        )
