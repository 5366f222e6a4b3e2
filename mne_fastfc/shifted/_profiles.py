"""Profiles over the delays, one for each person, epoch or stretch of time."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from .._core.attrs import Attrs
from .._core.results.subjects import as_array, delayed_pairs, for_each, is_group, members_of

STRETCHES = "stretches of time"
_N_PERIODS = 7
_ENOUGH_EPOCHS = 6  # for a p-value below 0.05
_MOST_STRETCHES = 30
_MEMORIES = 4  # how many times as long as the signals' memory a stretch is
_SEARCH_RANGES = 3  # and as SL's w2


def independent_profiles(con: Any) -> tuple[xr.DataArray, str]:
    """Return them as (profile, pair, delays), and what they are of in words."""
    if is_group(con) and len(con) == 1:  # one person's epochs
        (con,), _ = members_of(con)
    if is_group(con):
        con = for_each(lambda member: _mean_over(as_array(member), "times", "epoch"), con)
    maps = _rising(delayed_pairs(con))
    if maps.sizes.get("subject") == 1:
        maps = maps.isel(subject=0)
    if "subject" in maps.dims:
        return _as_profiles(_mean_over(maps, "times", "epoch"), "subject"), "people"
    maps = maps if "epoch" in maps.dims else maps.expand_dims("epoch")
    if maps.sizes["epoch"] >= _ENOUGH_EPOCHS or "times" not in maps.dims:
        return _as_profiles(_mean_over(maps, "times"), "epoch"), "epochs"
    means = _in_parts(maps, _n_stretches(maps))
    profiles = xr.concat([_as_profiles(each, "epoch") for each in means], "profile")
    return profiles, "epochs" if len(means) == 1 else STRETCHES


def profiles_by_period(con: Any) -> np.ndarray | None:
    """Return (periods of the epoch, people or epochs, pair, delays), if there are times."""

    def in_periods(maps: xr.DataArray) -> xr.DataArray:
        if maps.sizes.get("times", 0) < _N_PERIODS:
            return _mean_over(maps, "times")
        return xr.concat(_in_parts(maps, _N_PERIODS), "times")

    if is_group(con):
        con = for_each(lambda member: _mean_over(in_periods(as_array(member)), "epoch"), con)
    maps = in_periods(_rising(delayed_pairs(con)))
    if "times" not in maps.dims:
        return None
    maps = _mean_over(maps, "epoch") if "subject" in maps.dims else maps
    return maps.transpose("times", ..., "pair", "delays").to_numpy()


def _in_parts(maps: xr.DataArray, n_parts: int) -> list[xr.DataArray]:
    parts = np.array_split(np.arange(maps.sizes["times"]), n_parts)
    return [_mean_over(maps.isel(times=slice(part[0], part[-1] + 1)), "times") for part in parts]


def _rising(maps: xr.DataArray) -> xr.DataArray:
    return maps if maps.get_index("delays").is_monotonic_increasing else maps.sortby("delays")


def _mean_over(array: xr.DataArray, *dims: str) -> xr.DataArray:
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # only NaN
        for dim in (dim for dim in dims if dim in array.dims):
            array = array.reduce(_mean, dim, keep_attrs=True)
    return array


def _mean(values: np.ndarray, axis: Any) -> np.ndarray:
    """Leave out NaN, without a copy of the maps."""
    total = partial(np.sum, axis=axis, dtype=np.float64)
    known = ~np.isnan(values)
    return np.asarray(total(values, where=known) / np.count_nonzero(known, axis=axis))


def _as_profiles(array: xr.DataArray, dim: str) -> xr.DataArray:
    if others := [name for name in array.dims if name not in (dim, "pair", "delays")]:
        raise ValueError(f"The values also lie along {others[0]}. Choose one place on that axis.")
    labels = [name for name in array.coords if name not in ("pair", "seed", "target", "delays")]
    array = array.drop_vars(labels).rename({dim: "profile"})
    return array.transpose("profile", "pair", "delays").astype(float)


def _n_stretches(maps: xr.DataArray) -> int:
    """Count those that are so long that neighbouring ones hardly depend on each other."""
    attrs, times = Attrs.of(maps), maps.times.to_numpy()
    if len(times) < 2:
        return 1
    spacing = np.diff(times).min()
    sample = np.max(attrs.decim) / (attrs.sfreq or 1)
    memory = abs(maps.delays).max().item() + attrs.dim * attrs.lag * sample
    memory += sum(1 / (high - low) for low, high in attrs.bands)
    seconds = _MEMORIES * max(memory, (attrs.window or 0) - spacing)  # that windows overlap by
    if attrs.method == "time_shifted_sl" and attrs.across == "time":
        # Two patterns are each other's recurrences, so both of their onsets hold the same match.
        seconds = max(seconds, _SEARCH_RANGES * attrs.w2 * sample)
    return int(np.clip(len(times) // np.ceil(seconds / spacing), 1, _MOST_STRETCHES))


def on_both_sides(profiles: xr.DataArray) -> xr.DataArray:
    """Give a lopsided scan its opposite delays, which are those of the swapped pair.

    A scan of one side gets NaN at 0 if it lacks that, so that a peak beside it lies at an edge.
    """
    delays = profiles.delays.to_numpy()
    if np.allclose(delays, -delays[::-1], rtol=1e-6, atol=0):
        return profiles
    pairs = list(zip(profiles.seed.values, profiles.target.values, strict=True))
    position = {pair: number for number, pair in enumerate(pairs)}
    swapped = np.array([position.get(pair[::-1], -1) for pair in pairs])
    both = np.unique([*delays, *-delays, *([] if delays.min() < 0 < delays.max() else [0])])
    values = np.full((*profiles.shape[:2], len(both)), np.nan)
    mirrored = np.where(swapped[:, None] >= 0, profiles.to_numpy()[:, swapped], np.nan)
    values[..., np.searchsorted(both, -delays)] = mirrored
    values[..., np.searchsorted(both, delays)] = profiles.to_numpy()
    return profiles.reindex(delays=both).copy(data=values)
