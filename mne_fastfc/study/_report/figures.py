"""The pictures that belong to no level."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...viz import plot_network
from ...viz._common import as_text
from .._levels.base import Sample
from .._levels.drawing import by_band, layout, panels
from .._levels.groups import Groups
from .._phrases import label

_DOTS: dict[str, Any] = {
    "s": 12,
    "color": "#0072b2",
    "alpha": 0.6,
    "linewidths": 0,
    "clip_on": False,
}


def mean_networks(sample: Sample, method: str) -> tuple[Figure, str]:
    """Draw the strongest links of the mean, band by band."""
    mean = sample.stacked(method).mean("subject", keep_attrs=True)
    info, said = layout(sample, mean.seed.to_numpy().tolist())
    caption = f"The strongest links of the mean over all observations; darker is stronger. {said}"
    return by_band(sample, list(sample.bands), partial(plot_network, mean, info)), caption


def by_recording(metrics: pd.DataFrame, column: str, title: str) -> Figure:
    """Draw a dot for each recording, by method and band."""
    methods = metrics.dropna(subset=column).groupby("method", sort=False)
    (figure, axes), bands = panels(len(methods), 4.6, 3), metrics.band.unique()
    for ax, (method, rows) in zip(axes, methods, strict=True):
        for place, band in enumerate(bands):
            values = rows[column][rows.band == band]
            ax.scatter(place + np.linspace(-0.2, 0.2, len(values) + 2)[1:-1], values, **_DOTS)
            ax.hlines(values.median(), place - 0.3, place + 0.3, color="k")
        ax.set_xticks(range(len(bands)), bands, parse_math=False)
        limits = (0, 1) if column == "zero_lag_share" else None
        ax.set(title=label(method), ylabel=title, xlim=(-0.6, len(bands) - 0.4), ylim=limits)
        ax.spines[["top", "right"]].set_visible(False)
    return figure


def spectra(frame: pd.DataFrame, sample: Sample) -> tuple[Figure, str]:
    """Draw the power of the epochs that were used, by group."""
    rows = frame.dropna(subset="observation").drop_duplicates(["path", "condition"])
    used = [row.facts["as_used"][row.condition] for row in rows.itertuples()]
    table = pd.DataFrame(dict(zip(u["frequencies"], u["spectrum"], strict=True)) for u in used)
    table = 10 * table.groupby(rows.observation.to_numpy()).mean().iloc[:, 1:].sort_index(axis=1)
    (figure, (ax,)), groups = panels(1, 8, 3.2), Groups.of(sample)
    top = table.mean().max()
    for code, own in (table - top).groupby(groups.codes):
        quartiles = own.quantile([0.25, 0.75]).to_numpy()
        ax.fill_between(own.columns, *quartiles, color=groups.colour(code), alpha=0.2, lw=0)
        ax.plot(own.mean(), color=groups.colour(code))
    legend = ax.legend(ax.lines, list(map(as_text, groups.names)), frameon=False)
    legend.set_visible(len(ax.lines) > 1)
    ax.set(xlabel="Frequency (Hz)", ylabel="Power (dB below the peak)", xlim=(0, table.columns[-1]))
    ax.spines[["top", "right"]].set_visible(False)
    caption = (
        "The mean spectrum of the epochs that were used. The shade holds the middle half of the "
        "people. A peak at 50 or 60 Hz is the mains, and a raised floor above 20 Hz is often "
        "muscle."
    )
    return figure, caption
