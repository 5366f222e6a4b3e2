"""The attr by which a result tells how much volume conduction may have shaped it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from ...exceptions import MixingWarning
from ..attrs import Attrs
from ..contacts import pair_named
from ..messages import Topic, listing, warn
from ..methods import traits

_HIGH, _ENOUGH_VALUES = 0.3, 10_000
KEEP_MIXING = ("zero_lag", "linear", "reversed")  # what lies above these surrogates is not mixing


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


def mean_share(results: Sequence[Any]) -> Attrs:
    """Return the attr of several results together, if any of them has it."""
    recorded = (Attrs.of(result).zero_lag_share for result in results)
    shares = [np.ravel(share) for share in recorded if share is not None]
    if len(set(map(len, shares))) != 1:
        return Attrs()
    return Attrs(zero_lag_share=np.mean(shares, axis=0).round(3).squeeze().tolist())


def doubtful_share(result: Any, significant: xr.DataArray | None = None) -> float:
    """Return the largest share, of the bands that have findings, if it is high; else 0."""
    attrs = Attrs.of(result)
    if attrs.zero_lag_share is None or attrs.part or attrs.above_chance in KEEP_MIXING:
        return 0.0
    if significant is not None and not significant.any():
        return 0.0
    shares = np.ravel(attrs.zero_lag_share)
    if significant is not None and "freqs" in significant.coords and len(shares) > 1:
        by_band = significant.any([dim for dim in significant.dims if dim != "freqs"])
        centres = np.mean(attrs.bands, axis=1, keepdims=True)
        shares = shares[np.isclose(centres, np.ravel(by_band.freqs.where(by_band))).any(axis=1)]
    return 0.0 if shares.max(initial=0) < _HIGH else float(shares.max())


def warn_of_mixing(consequence: str, share: float, result: Any, remedy: str) -> None:
    """Say what volume conduction can explain. ``remedy`` tells how to pass the surrogates."""
    method = traits(result)
    topic = Topic("mixed direction" if method.reversible else "mixing")
    if method.zero_lag_only:
        topic = Topic("mixed correlation")
        remedy = "For coupling that it cannot cause, use PLI, or SL with surrogates='zero_lag'."
    warn(
        MixingWarning,
        f"Correlation at zero lag explains about {share:.0%} of these links, as it does when one "
        f"source reaches several channels (volume conduction). {consequence}",
        remedy,
        topic,
    )


def warn_of_shared_contacts(result: Any, found: xr.DataArray) -> None:
    """Warn of findings between two bipolar pairs that hold the same contact."""
    attrs = Attrs.of(result)
    if not ({"seed", "target"} <= set(found.dims) and attrs.implanted_nodes and found.any()):
        return
    if not traits(result).mixing or attrs.part or attrs.above_chance in KEEP_MIXING:
        return
    links = found.any([dim for dim in found.dims if dim not in ("seed", "target")])
    seeds, targets = np.nonzero(links.transpose("seed", "target").to_numpy())
    contacts = {name: set(pair_named(name) or ()) for name in attrs.implanted_nodes}
    shared = {
        " with ".join(sorted(ends)): None
        for ends in zip(found.seed.values[seeds], found.target.values[targets], strict=True)
        if contacts.get(ends[0], set()) & contacts.get(ends[1], set())
    }
    if shared:
        warn(
            MixingWarning,
            f"Some findings join two bipolar pairs that share a contact: "
            f"{listing(list(shared), 3)}. Those are mixed by construction, so their link follows "
            "the power of that contact.",
            "Disregard those links, or make the pairs with bipolar(data, disjoint=True)."
            + " surrogates='zero_lag' removes that too." * (not traits(result).zero_lag_only),
            Topic("shared contacts"),
        )


def warn_of_mixed_findings(tested: xr.Dataset, level: float) -> None:
    """Warn of a difference that a change in the sources' power can explain."""
    warn_of_shared_contacts(tested, tested.pvalue_corrected <= level)
    if share := doubtful_share(tested, tested.pvalue_corrected <= level):
        warn_of_mixing(
            "A change in the power of one source can then look like a change in coupling.",
            share,
            tested,
            "Compute the measure with stats.above_chance(..., surrogates='zero_lag'), or on "
            "orthogonalize(data).",
        )
