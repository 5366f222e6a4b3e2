"""The facts that are kept of a recording's epochs."""

from typing import Any

import numpy as np

from ..._core.input.sources import wrap_data
from ..._core.places import places_on_head
from ...preprocessing._quality import figures_of
from .._settings import Settings
from .._steps.base import Facts, Signals

_HIGHEST = 70  # Hz, of the spectrum in the report


def epochs_of(epochs: Any, condition: str) -> np.ndarray:
    """List the epochs of a condition."""
    return np.flatnonzero(epochs.events[:, 2] == epochs.event_id.get(condition))


def facts_of(signals: Signals, settings: Settings) -> Facts:
    """Add to what the steps have noted."""
    epochs, picks = signals.data, signals.picks
    channels = np.array([epochs.ch_names.index(name) for name in picks])
    rows = {name: epochs_of(epochs, name) for name in settings.conditions}
    parts = ((name, epochs[own]) for name, own in rows.items() if len(own))
    return signals.facts | {
        "sfreq": float(epochs.info["sfreq"]),
        "duration": len(epochs.times) / epochs.info["sfreq"],
        "epochs_used": len(epochs),
        "epochs_dropped": signals.n_dropped,
        "by_condition": {name: len(own) for name, own in rows.items()},
        "channels": picks,
        "left_out": [name for name in epochs.ch_names if name not in picks],
        "types": epochs.get_channel_types(picks),
        "positions": _rounded([epochs.info["chs"][channel]["loc"][:3] for channel in channels]),
        "on_head": _rounded(places_on_head(epochs.info)[channels]),
        "as_used": {
            name: _as_used(part, channels, settings)
            for name, part in (parts if rows else [("", epochs)])
        },
    }


def _rounded(places: Any) -> list[list[float]]:
    return list(np.nan_to_num(places).round(5).tolist())


def _as_used(epochs: Any, channels: np.ndarray, settings: Settings) -> Facts:
    """Return the quality of the epochs that are measured, and their power in common logarithms."""
    figures, names, spectrum = figures_of(wrap_data(epochs), channels)
    by_band = np.log10([spectrum.within(*edges) for edges in settings.bands.values()])
    shown = spectrum.frequencies <= max(_HIGHEST, *(high for _, high in settings.bands.values()))
    mean = np.log10(spectrum.power[:, shown]).sum(axis=0) / (len(names) or np.nan)
    return {
        "figures": figures | {"epochs_used": len(epochs), "channels_used": len(channels)},
        "power": dict(zip(names, by_band.T.round(4).tolist(), strict=True)),
        "frequencies": spectrum.frequencies[shown].round(3).tolist(),
        "spectrum": mean.round(3).tolist(),
    }
