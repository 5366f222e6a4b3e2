"""Summaries of time-shifted maps."""

import warnings
from typing import Any

import numpy as np
import xarray as xr

from .._core import checks
from .._core.attrs import Attrs
from .._core.messages import warnings_are_heard
from .._core.results.containers import Result
from .._core.results.labelled import require_result, unstack_pairs
from .._core.results.subjects import delayed_pairs, onset_maps
from ._cautions import warn_of_coarse_grid, warn_of_edge
from ._ends import with_even_noise
from ._profiles import independent_profiles


def strongest_events(con: Result, *, fraction: float = 0.05) -> Result:
    """Keep the largest values of each map, and set the others to 0.

    Averaging such maps over trials shows the events that recur, with little of the noise.

    Parameters
    ----------
    con : EpochSpectroTemporalConnectivity | SpectroTemporalConnectivity
        Time-shifted maps: one per pair and epoch.
    fraction : float
        The share of each map's cells to keep. Cells that tie with the last are kept too.

    Returns
    -------
    events : instance of the same class
        A thresholded copy. NaN stays NaN.
    """
    require_result(con)
    onset_maps(con)  # refuses any other result
    fraction = checks.number("fraction", fraction, above=0, below=1 + 1e-12)
    events = con.copy()
    maps = events.get_data("raveled")
    for index in np.ndindex(maps.shape[:-2]):
        cells = maps[index][~np.isnan(maps[index])]
        if cells.size:
            rank = cells.size - max(int(np.ceil(fraction * cells.size - 1e-9)), 1)
            maps[index][maps[index] < np.partition(cells, rank)[rank]] = 0
    Attrs.of(events).fraction = fraction
    return events


def delay_profile(con: Result, *, average: bool = True) -> xr.Dataset:
    """Summarise each delay over the onsets.

    Parameters
    ----------
    con : EpochSpectroTemporalConnectivity | SpectroTemporalConnectivity
        Time-shifted maps.
    average : bool
        Average the maps over epochs first. If False, each epoch gets its own profile.

    Returns
    -------
    profile : xarray.Dataset
        The ``median`` and its ``spread`` (the standard deviation), as well as the ``mean`` and the
        ``max``, along ([epoch,] seed, target, delays). Index it by name: ``profile["median"]``.
    """
    maps = _maps(con, average)
    names = {"median": "median", "spread": "std", "mean": "mean", "max": "max"}
    summaries = {name: unstack_pairs(_over(maps, "times", how)) for name, how in names.items()}
    return xr.Dataset(summaries, attrs=maps.attrs)


def peak_delay(con: Result, *, statistic: str = "median", average: bool = True) -> xr.DataArray:
    """Find the delay at which each pair's profile is highest.

    It is one of the delays that were computed. A warning tells if a clear peak lies at their edge,
    or if they lie too far apart for it. :func:`estimate_delay` is finer, and has a test.

    Parameters
    ----------
    con : EpochSpectroTemporalConnectivity | SpectroTemporalConnectivity
        Time-shifted maps, or transfer entropy or mutual information at several delays.
    statistic : "median" | "mean" | "max"
        The summary over onsets. The median suits lasting coupling. For a short event, take the
        maximum, or compute the maps with ``onsets`` around it. Where several delays tie, the
        mean decides.
    average : bool
        Average the maps over epochs first. If False, each epoch gets its own delay.

    Returns
    -------
    delay : xarray.DataArray
        Seconds, along ([epoch,] seed, target); positive where the target follows the seed.
    """
    checks.option("statistic", statistic, ["median", "mean", "max"])
    maps = _maps(con, average)
    profile = _over(maps, "times", statistic)
    highest = _over(maps, "times", "mean").where(profile == _over(profile, "delays", "max"))
    delay = highest.idxmax("delays").rename("peak_delay").assign_attrs(maps.attrs)
    if warnings_are_heard() and maps.sizes["delays"] > 1:
        _check_grid(con, delay, maps.delays.to_numpy())
    return unstack_pairs(delay)


def _check_grid(con: Any, delay: xr.DataArray, grid: np.ndarray) -> None:
    """Look at each pair's middle peak, of all epochs and people."""
    others = [dim for dim in delay.dims if dim != "pair"]
    if not set(others) <= {"subject", "epoch"}:
        return
    middle = (_over(delay, others, "median") if others else delay).to_numpy()
    profiles = independent_profiles(con)[0]
    at_edge = np.isin(middle, [grid.min(), grid.max()])
    warn_of_edge(profiles, middle, at_edge)
    warn_of_coarse_grid(profiles, np.where(at_edge, np.nan, middle))


def onset_map(con: Result, *, normalize: bool = True) -> xr.DataArray:
    """Show when each pair is most synchronized, whatever the delay.

    The maps are averaged over epochs and subjects, and their maximum over delays is taken. A
    node's pair with itself is left out, unless there is no other.

    Time-shifted SL is noisier near the ends of an epoch, so its maxima would gather there. Its
    rises and falls near the ends are therefore shrunk, by up to 30 %, to the noise of the middle.

    Parameters
    ----------
    con : EpochSpectroTemporalConnectivity | SpectroTemporalConnectivity
        Time-shifted maps.
    normalize : bool
        Stretch each pair's values to run from 0 to 1. Every pair then shows a peak, even in noise.

    Returns
    -------
    onsets : xarray.DataArray
        (pair, times), sorted by the coordinate ``peak_time``. ``seed`` and ``target`` are further
        coordinates of ``pair``.
    """
    maps = _maps(onset_maps(con), average=True)
    maps = _over(maps, "subject", "mean") if "subject" in maps.dims else maps
    rows = _over(with_even_noise(maps), "delays", "max")
    distinct = (rows.seed != rows.target).to_numpy()
    rows = rows[distinct] if distinct.any() else rows
    peak_time = rows.idxmax("times")
    if checks.flag("normalize", normalize):
        raised = rows - _over(rows, "times", "min")
        extent = _over(raised, "times", "max")
        rows = (raised / extent.where(extent > 0, 1)).assign_attrs(rows.attrs)
    order = np.argsort(peak_time.to_numpy(), kind="stable")
    rows = rows.assign_attrs(Attrs(normalized=int(normalize)))
    return rows.assign_coords(peak_time=peak_time)[order]


def _maps(con: Result, average: bool) -> xr.DataArray:
    maps, average = delayed_pairs(con), checks.flag("average", average)
    maps = maps if "times" in maps.dims else maps.expand_dims("times", -1)  # a scan without times
    return _over(maps, "epoch", "mean") if average and "epoch" in maps.dims else maps


def _over(array: xr.DataArray, dim: Any, how: str) -> Any:
    """Reduce, leaving out NaN."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return getattr(array, how)(dim, keep_attrs=True)
