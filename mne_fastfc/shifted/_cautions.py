"""Warnings of delays that the grid, or mixing, may have distorted."""

import warnings
from typing import Any

import numpy as np
import scipy.stats
import xarray as xr

from .._core.attrs import Attrs
from .._core.messages import listing, warn
from .._core.methods import traits
from .._core.results.mixing import KEEP_MIXING, doubtful_share
from ..exceptions import ChanceWarning, DataWarning, MixingWarning
from ._peaks import stands_out
from ._profiles import profiles_by_period

_LOCKED = 0.01  # the chance that a steady link seems to be locked to an event
_FEW_STEPS = 5  # from 0, within which rounding to the grid changes a delay by over a tenth
_STEPS_PER_CYCLE = 8  # at which a grid cannot miss the top of one of MI's humps by much


def sample_of(maps: xr.DataArray) -> float:
    """Return the time between two samples, before any decimation."""
    return 1 / (Attrs.of(maps).sfreq or 1)


def _clear(profiles: xr.DataArray, delay: np.ndarray, chosen: np.ndarray) -> list[str]:
    """Name those of some pairs whose peak is more than noise. Any noise peaks somewhere."""
    distances = abs(np.nan_to_num(delay)[:, None] - profiles.delays.to_numpy())
    distinct = profiles.where(profiles.seed != profiles.target).to_numpy()
    return list(profiles.pair.to_numpy()[chosen & stands_out(distinct, distances.argmin(axis=1))])


def warn_of_edge(profiles: xr.DataArray, delay: np.ndarray, at_edge: np.ndarray) -> None:
    """Warn of clear peaks at an end of the delays."""
    attrs = Attrs.of(profiles)
    if attrs.method == "te":  # which has no shorter delay than one sample
        at_edge = at_edge & (abs(delay) > 1.5 * np.max(attrs.decim) * sample_of(profiles))
    if pairs := _clear(profiles, delay, at_edge):
        argument = "a larger max_delay" if traits(profiles).onsets else "a wider range as delay"
        warn(
            DataWarning,
            f"The peak of {listing(pairs, 5)} lies at an end of the delays that were searched, so "
            "the true delay may lie beyond it.",
            f"Compute the measure with {argument}.",
        )


def warn_of_coarse_grid(profiles: xr.DataArray, delay: np.ndarray) -> None:
    """Warn of clear peaks that rounding to a thinned grid has changed by much."""
    step = np.diff(profiles.delays).min()
    if step < 1.5 * sample_of(profiles):
        return
    if pairs := _clear(profiles, delay, abs(delay) < (_FEW_STEPS - 0.5) * step):
        size = f"{1e3 * step:.3g} ms" if Attrs.of(profiles).in_seconds else f"{step:g} samples"
        warn(
            DataWarning,
            f"The delays lie {size} apart, so that of {listing(pairs, 5)} is rounded coarsely. A "
            "true delay of under half of that comes out as 0.",
            "Use shifted.estimate_delay, or compute the measure without decim and at every delay.",
        )


def warn_of_humps(profiles: xr.DataArray, step: float) -> None:
    """Warn if MI, which peaks twice in each cycle of a rhythm, is scanned too coarsely."""
    attrs = Attrs.of(profiles)
    if attrs.method != "mi" or attrs.dim > 1 or not attrs.bands:
        return
    low, high = attrs.bands[0]
    if high < 4 * low and step * high > 1 / _STEPS_PER_CYCLE:
        warn(
            DataWarning,
            "In a band, mutual information peaks every half cycle. The delays lie too far apart to "
            "tell which of those peaks is the highest, so the delay may be off by half cycles.",
            f"Scan at {_STEPS_PER_CYCLE * high:g} Hz or more, without decim, or use "
            "time_shifted_sl.",
        )


def warn_of_evoked_lead(con: Any, profiles: xr.DataArray, found: np.ndarray) -> None:
    """Warn if the leads of some pairs may be those of two responses to one event."""
    attrs = Attrs.of(profiles)
    if attrs.across == "epochs" or attrs.above_chance == "trials" or attrs.raw_start is not None:
        return
    periods = profiles_by_period(con)
    if attrs.evoked if periods is None else _is_locked(periods[:, :, found]):
        warn(
            ChanceWarning,
            "The coupling may be locked to an event. If both channels respond to that, the one "
            "that responds first seems to lead, even without any link between them.",
            "Compute the measure with stats.above_chance(..., surrogates='trials'), which removes "
            "what all trials share.",
        )


def _is_locked(periods: np.ndarray) -> bool:
    """Tell whether a peak of (periods, profiles, pairs, delays) is mostly made in one period."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # NaN
        whole = np.nanmean(periods, axis=(0, 1))
        best = np.nan_to_num(whole, nan=-np.inf).argmax(axis=1)
        courses = periods[:, :, range(len(best)), best]
        excess = courses - np.nanmedian(courses, axis=0)
        mean = np.nanmean(excess, axis=1)
        error = np.nanstd(excess, axis=1, ddof=1) / np.sqrt(excess.shape[1])
        height = np.nanmax(whole, axis=1) - np.nanmin(whole, axis=1)
    critical = scipy.stats.t.isf(_LOCKED / mean.size, excess.shape[1] - 1)
    return bool(np.any((mean > critical * error) & (mean > height / 2)))


def mixing_fakes_direction(profiles: xr.DataArray) -> bool:
    """Tell whether volume conduction may give this measure a direction, and warn if so."""
    if not traits(profiles).reversible or not doubtful_share(profiles):
        return False
    warn(
        MixingWarning,
        "These channels are correlated at zero lag, as when one source reaches both (volume "
        "conduction). That alone gives transfer entropy a direction and a delay, so there are no "
        "p-values.",
        "Compute it with stats.above_chance(..., surrogates='reversed'), or use time_shifted_sl.",
    )
    return True


def _near_zero(profiles: xr.DataArray) -> float:
    """Return a quarter cycle. A lag of half a cycle looks like mixing too, but peaks elsewhere."""
    bands = Attrs.of(profiles).bands
    return 0.25 / np.mean(bands[0]) if bands else np.inf


def warn_of_mixed_delays(profiles: xr.DataArray, delay: np.ndarray) -> None:
    """Warn that the size of a delay, but not its sign, may be wrong."""
    attrs = Attrs.of(profiles)
    if traits(profiles).reversible:
        return
    if attrs.above_chance in KEEP_MIXING or attrs.part:
        warn(
            MixingWarning,
            "Surrogates that keep the coupling at zero lag were subtracted, which pushes each peak "
            "away from 0.",
            "Trust the direction and its p-value, but not the size of a delay.",
        )
    elif doubtful_share(profiles) and (abs(delay) < _near_zero(profiles)).any():
        warn(
            MixingWarning,
            "These channels are correlated with almost no lag. Either the true delays are short, "
            "or one source reaches several channels (volume conduction), which shortens them.",
            "Trust the direction and its p-value. Take the size as a lower limit, unless the "
            "channels cannot be mixed.",
        )
