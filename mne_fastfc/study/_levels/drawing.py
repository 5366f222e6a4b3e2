"""What the figures of a study share: the places of the channels, and a grid of panels."""

from collections.abc import Callable
from typing import Any

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._core.results.names import spelled_as_in
from ...viz._common import as_text
from .base import Sample

_COLUMNS = 3
_MONTAGE = "easycap-M1"


def layout(sample: Sample, names: list[str]) -> tuple[mne.Info | None, str]:
    """Return the places of some nodes if all have one, and a sentence on where those come from."""
    if set(names) & set(sample.implanted):
        return None, "Implanted contacts are not on the scalp, so all channels lie on a circle."
    known = {
        name: (place, kind)
        for facts in sample.facts
        for name, place, kind in zip(
            spelled_as_in(names, facts["channels"]), facts["positions"], facts["types"], strict=True
        )
        if any(place) and kind in ("eeg", "mag", "grad")
    }
    said = "The head is seen from above, with the nose at the top."
    if not set(names) <= set(known):
        montage = mne.channels.make_standard_montage(_MONTAGE)
        usual = mne.create_info(montage.ch_names, 1.0, "eeg").set_montage(montage)
        known = {
            name: (ch["loc"][:3], "eeg")
            for name, ch in zip(spelled_as_in(names, usual.ch_names), usual["chs"], strict=True)
        }
        said += (
            " The recordings hold no positions, so the electrodes are drawn at their usual places."
        )
    if not set(names) <= set(known):
        return None, "Some channels have no known position, so all lie on a circle."
    info = mne.create_info(names, 1.0, [known[name][1] for name in names])
    for channel in info["chs"]:
        channel["loc"][:3] = known[channel["ch_name"]][0]
    return info, said


def panels(number: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    """Return a figure with so many panels, each of about this size in inches."""
    columns, rows = min(number, _COLUMNS), -(-number // _COLUMNS)
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(number)]


def by_band(sample: Sample, bands: list[str], draw: Callable[..., Any]) -> Figure:
    """Call a function of ``viz`` for each band."""
    figure, axes = panels(len(bands), 4.3, 3.5)
    for ax, band in zip(axes, bands, strict=True):
        at = {"freqs": np.mean(sample.bands[band])}
        draw(at=at, title=as_text(sample.band_name(band)), ax=ax, show=False)
    return figure
