"""One method on the epochs of one condition."""

from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np

from ..._core.input.selection import default_channels
from ..._core.messages import listing, warn
from ..._core.results.containers import Result
from ..._core.run.halves import keeping_halves
from ...exceptions import ChanceWarning
from ...stats import above_chance
from .._settings import Settings, measure_for
from .own import measure_own, with_share


def measure(
    epochs: Any, picks: list[str], settings: Settings, method: str, n_jobs: int | None
) -> Result:
    """Return the mean over the epochs in each band, less its chance level."""
    if method in settings.own:
        epochs = epochs.copy().pick(picks)
        function = partial(measure_own, function=settings.own[method], bands=settings.bands)
    else:
        function = _ours(epochs, picks, settings, method, n_jobs)
    with nullcontext() if method in settings.own else keeping_halves():
        con = _less_chance(function, epochs, settings.chance_of(method), settings.n_surrogates)
    if np.isnan(con.get_data("dense")[~np.eye(con.n_nodes, dtype=bool)]).all():
        raise ValueError("No pair has a value, as the channels are flat or not finite.")
    return with_share(con, epochs) if method in settings.own else con


def _less_chance(function: Any, epochs: Any, chance: str, n_surrogates: int) -> Any:
    if chance == "none":
        return function(epochs)
    if chance == "trials" and len(epochs) < 2:
        raise ValueError(
            "Only one epoch is left, but the chance level needs two. Pass a shorter --duration."
        )
    epochs = _without_lone_conditions(epochs) if chance == "trials" else epochs
    return above_chance(function, epochs, surrogates=chance, n_surrogates=n_surrogates)


def _ours(epochs: Any, picks: list[str], settings: Settings, method: str, n_jobs: Any) -> Any:
    function, options = measure_for(method, settings.estimator)
    fmin, fmax = zip(*settings.bands.values(), strict=True)
    usual = [epochs.ch_names[n] for n in default_channels(epochs.info)]
    options["picks"] = None if picks == usual else picks  # names are slow to look up
    options |= {"fmin": fmin, "fmax": fmax, "decim": settings.decim, "n_jobs": n_jobs}
    return partial(function, average=True, **options)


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
