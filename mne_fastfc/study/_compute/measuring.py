"""One method on the epochs of one condition."""

from functools import partial
from typing import Any

import numpy as np

from ..._core.analysis import analyser_of
from ..._core.input.selection import default_channels
from ..._core.messages import collected_warnings, listing, warn
from ..._core.methods import METHODS, Mirror
from ..._core.results.containers import Result
from ..._core.results.labelled import pair_positions
from ..._core.run.reducers import all_epochs
from ...exceptions import ChanceWarning
from ...stats._above_chance import less_chance
from ...stats._surrogates.ours import measurement_of
from .settings import Settings, measure_for
from .user_methods import measure_own, with_share

_SURROGATES_OF_A_HALF = 3  # which are nearly as reliable as ten


def measure(
    epochs: Any, picks: list[str], settings: Settings, method: str, n_jobs: int | None
) -> tuple[Result, np.ndarray | None]:
    """Return the mean over the epochs in each band, less its chance level.

    Our methods also give that of the first and of the second half of the epochs, on a last axis.
    """
    if method in settings.user_methods:
        epochs = epochs.copy().pick(picks)
        function = partial(
            measure_own, function=settings.user_methods[method], bands=settings.bands
        )
        options: dict[str, Any] = {}
    else:
        function, options = _ours(epochs, picks, settings, method, n_jobs)
    chance = settings.chance_of(method)
    if chance != "none":
        con, means = _less_chance(function, epochs, options, chance, settings.n_surrogates)
    elif analyse := analyser_of(function):
        (measured,) = analyse(epochs, **options).observe(whole_and_halves)
        con = measured.result
        means = measured.values
    else:
        con = function(epochs)
        means = np.empty(0)
    seeds, targets = pair_positions(con)
    if np.isnan(con.get_data("raveled")[seeds != targets]).all():
        raise ValueError("No pair has a value, as the channels are flat or not finite.")
    if method in settings.user_methods:
        return with_share(con, epochs), None
    if chance == "trials" and METHODS[method].mirror in (Mirror.NONE, Mirror.COMPLEMENT):
        means = np.array([means[0], *_halves_apart(function, epochs, options)])
    if len(means) == 1:
        return con, None
    con.xarray.data = con.xarray.data.copy()  # so that it does not keep the halves in float64
    return con, np.moveaxis(means[1:], 0, -1).astype(np.float32, order="C")


def whole_and_halves(n_epochs: int) -> np.ndarray:
    """Put all epochs into group 0 and, if there are several, their halves into groups 1 and 2."""
    if n_epochs < 2:
        return all_epochs(n_epochs)
    halves = np.where(np.arange(n_epochs) < n_epochs // 2, 1, 2)
    return np.vstack([all_epochs(n_epochs), halves])


def _halves_apart(function: Any, epochs: Any, options: dict[str, Any]) -> list[np.ndarray]:
    """Give each half trial surrogates of its own, if it has enough epochs for them.

    A directed measure follows each signal's own regularity. With surrogates from both halves,
    whatever one half has more of that, the other would seem to have less.
    """
    middle = len(epochs) // 2
    if middle < 2:
        return []
    with collected_warnings():  # the whole has given them
        return [
            _less_chance(function, half, options, "trials", _SURROGATES_OF_A_HALF)[1][0]
            for half in (epochs[:middle], epochs[middle:])
        ]


def _less_chance(
    function: Any, epochs: Any, options: dict[str, Any], chance: str, n_surrogates: int
) -> tuple[Result, np.ndarray]:
    if chance == "trials" and len(epochs) < 2:
        raise ValueError(
            "Only one epoch is left, but the chance level needs two. Pass a shorter --duration."
        )
    epochs = _without_lone_conditions(epochs) if chance == "trials" else epochs
    measurement = measurement_of(function, epochs, options, whole_and_halves)
    (con,), (means,) = less_chance(measurement, chance, n_surrogates, np.random.default_rng(0))
    return con, means


def _ours(epochs: Any, picks: list[str], settings: Settings, method: str, n_jobs: Any) -> Any:
    function, options = measure_for(method, settings.estimator)
    fmin, fmax = zip(*settings.bands.values(), strict=True)
    usual = [epochs.ch_names[n] for n in default_channels(epochs.info)]
    options["picks"] = None if picks == usual else picks  # names are slow to look up
    options |= {"fmin": fmin, "fmax": fmax, "decim": settings.decim, "n_jobs": n_jobs}
    return function, options


def evenly_thinned(epochs: Any, number: int) -> Any:
    """Keep so many epochs, spread over the recording."""
    return epochs[np.linspace(0, len(epochs) - 1, number).round().astype(int)]


def _without_lone_conditions(epochs: Any) -> Any:
    """Let an epoch that has no partner for trial surrogates join the most common condition."""
    codes, counts = np.unique(epochs.events[:, 2], return_counts=True)
    if counts.min() > 1:
        return epochs
    lone = [repr(name) for name, code in epochs.event_id.items() if code in codes[counts == 1]]
    warn(
        ChanceWarning,
        f"Only one epoch has the event {listing(lone)}, so its chance level is that of the most "
        "common event.",
        "Drop that epoch from the file, or pass --chance zero_lag.",
    )
    merged = epochs.copy()
    merged.events[np.isin(merged.events[:, 2], codes[counts == 1]), 2] = codes[counts.argmax()]
    return merged
