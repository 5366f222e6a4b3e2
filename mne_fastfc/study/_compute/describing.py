"""The facts that are kept of a recording's epochs."""

from typing import Any

import numpy as np

from ..._core.input.sources import wrap_data
from ..._core.places import places_on_head, recorded_places
from ...preprocessing._quality import figures_of
from .._record import AsUsed
from .settings import Settings
from .steps.base import Signals

_HIGHEST = 70  # Hz, of the spectrum in the report


def epochs_of(epochs: Any, condition: str) -> np.ndarray:
    """List the epochs of a condition."""
    return np.flatnonzero(epochs.events[:, 2] == epochs.event_id.get(condition))


def describe_epochs(signals: Signals, settings: Settings) -> None:
    """Add to what the steps have noted."""
    epochs = signals.data
    facts = signals.facts
    channels = np.array([epochs.ch_names.index(name) for name in signals.picks])
    epoch_rows = {name: epochs_of(epochs, name) for name in settings.conditions}
    facts.sfreq = float(epochs.info["sfreq"])
    facts.duration = len(epochs.times) / epochs.info["sfreq"]
    facts.epochs_used = len(epochs)
    facts.epochs_dropped = signals.n_dropped
    facts.by_condition = {name: len(rows) for name, rows in epoch_rows.items()}
    facts.channels = signals.picks
    removed = {*signals.excluded, *(signals.types_as_read.keys() - signals.candidates)}
    names = [name for name in signals.types_as_read if name in removed or name in epochs.ch_names]
    facts.left_out = [name for name in names if name not in signals.picks]
    facts.types = epochs.get_channel_types(signals.picks)
    facts.positions = _rounded(recorded_places(epochs.info)[channels])
    facts.on_head = _rounded(places_on_head(epochs.info)[channels])
    if not epoch_rows:
        facts.as_used[""] = _as_used(epochs, channels, settings)
    for name, rows in epoch_rows.items():
        if len(rows):
            facts.as_used[name] = _as_used(epochs[rows], channels, settings)


def _rounded(places: Any) -> list[list[float]]:
    return list(np.nan_to_num(places).round(5).tolist())


def _as_used(epochs: Any, channels: np.ndarray, settings: Settings) -> AsUsed:
    """Return the quality of the epochs that are measured, and their power in common logarithms."""
    figures, names, spectrum = figures_of(wrap_data(epochs), channels)
    by_band = np.log10([spectrum.within(*edges) for edges in settings.bands.values()])
    shown = spectrum.frequencies <= max(_HIGHEST, *(high for _, high in settings.bands.values()))
    mean = np.log10(spectrum.power[:, shown]).sum(axis=0) / (len(names) or np.nan)
    return AsUsed(
        figures=figures | {"epochs_used": len(epochs), "channels_used": len(channels)},
        power=dict(zip(names, by_band.T.round(4).tolist(), strict=True)),
        frequencies=spectrum.frequencies[shown].round(3).tolist(),
        spectrum=mean.round(3).tolist(),
    )
