"""The pictures that belong to no level."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..._core.results.subjects import stack
from ...viz import plot_network
from .._levels.base import Sample
from .._levels.drawing import by_band, layout, panels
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
    mean = stack(sample.results[method]).mean("subject", keep_attrs=True)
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
