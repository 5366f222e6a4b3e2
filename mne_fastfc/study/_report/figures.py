"""The pictures of a report."""

from collections.abc import Callable
from typing import Any

import mne
import numpy as np
from matplotlib.figure import Figure

from ..._core.results.names import spelled_as_in
from ..._core.results.subjects import stack
from ...viz import plot_network
from ...viz._common import as_text
from .contents import Contents, label

_COLUMNS = 3
_MONTAGE = "easycap-M1"


def layout(study: Contents, names: list[str]) -> tuple[mne.Info | None, str]:
    """Return the places of some nodes if all have one, and a sentence on where those come from."""
    known = {
        name: (place, kind)
        for facts in study.facts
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


def _by_band(study: Contents, bands: list[str], draw: Callable[..., Any]) -> Figure:
    columns = min(len(bands), _COLUMNS)
    rows = -(-len(bands) // columns)
    figure = Figure(figsize=(4.3 * columns, 3.5 * rows), layout="constrained")
    for number, band in enumerate(bands, start=1):
        ax, at = (
            figure.add_subplot(rows, columns, number),
            {"freqs": np.mean(study.settings.bands[band])},
        )
        draw(at=at, title=as_text(study.band_name(band)), ax=ax, show=False)
    return figure


def mean_networks(study: Contents, method: str) -> tuple[Figure, str]:
    """Draw the strongest links of the mean, band by band."""
    mean = stack(study.observed[method]).mean("subject", keep_attrs=True)
    info, said = layout(study, mean.seed.to_numpy().tolist())
    figure = _by_band(
        study, list(study.settings.bands), lambda **options: plot_network(mean, info, **options)
    )
    return (
        figure,
        f"The strongest links of the mean over all observations; darker is stronger. {said}",
    )


def significant_links(study: Contents, method: str) -> tuple[Figure, str]:
    """Draw the findings, in the bands that have any."""
    tested, found = study.tested[method], set(study.significant(method).band)
    info, said = layout(study, tested.seed.to_numpy().tolist())
    bands = [band for band in study.settings.bands if band in found]
    figure = _by_band(study, bands, lambda **options: plot_network(tested, info, **options))
    signs = (
        "Red is a positive effect and blue a negative one. "
        if len(tested.attrs["tested_columns"]) == 1
        else ""
    )
    return figure, f"The significant links, coloured by the size of their effect. {signs}{said}"


def by_recording(study: Contents, column: str, title: str) -> Figure:
    """Draw a dot for each recording, by method and band."""
    table, bands = study.metrics.dropna(subset=column), list(study.settings.bands)
    methods = list(dict.fromkeys(table.method))
    columns = min(len(methods), _COLUMNS)
    rows = -(-len(methods) // columns)
    figure = Figure(figsize=(4.6 * columns, 3 * rows), layout="constrained")
    for number, method in enumerate(methods, start=1):
        ax = figure.add_subplot(rows, columns, number)
        for place, band in enumerate(bands):
            values = table[column][(table.method == method) & (table.band == band)]
            ax.scatter(
                place + np.linspace(-0.2, 0.2, len(values) + 2)[1:-1],
                values,
                s=12,
                color="#0072b2",
                alpha=0.6,
                linewidths=0,
                clip_on=False,
            )
            ax.hlines(values.median(), place - 0.3, place + 0.3, color="k")
        ax.set_xticks(range(len(bands)), bands, parse_math=False)
        ax.set(
            title=label(method),
            ylabel=title,
            xlim=(-0.6, len(bands) - 0.4),
            ylim=(0, 1) if column == "zero_lag_share" else None,
        )
        ax.spines[["top", "right"]].set_visible(False)
    return figure
