"""The pictures of the report. Each function returns one with its caption."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ..._core.attrs import Attrs
from ...viz import plot_comparison, plot_network
from ...viz._common import as_text, legend_text
from .._analysis.testing import Test
from .._results.quality import spectra_by_observation
from .._results.study import Study
from .drawing import (
    Panels,
    colour,
    draw_groups,
    finish,
    finish_with_scale,
    layout,
    room_for_names,
    scatter,
    shorten_scale,
)
from .phrases import HEAD_METRICS, band_name, label, pvalue

Picture = tuple[Figure, str]
_MOST_METRICS = 6


def head(study: Study, test: Test) -> Picture:
    """Draw each person in each band, and for the surest band in their order."""
    sample = study.sample
    best = test.rows.loc[test.rows.pvalue_corrected.idxmin()]
    values = test.values.sel(metric=best.metric).transpose("subject", "freqs").to_numpy()
    pvalues = test.rows[test.rows.metric == best.metric].set_index("band").pvalue_corrected
    room = room_for_names(sample.groups)
    panels = Panels(len(test.bands) + 1, 2.9, 2.3 + room, 4 if len(test.bands) == 3 else 3)
    ylabel = HEAD_METRICS[best.metric].capitalize()
    for cell, band in enumerate(test.bands):
        ax = panels.add(cell, bottom=room)
        draw_groups(ax, sample, values[:, cell])
        finish(
            ax, f"{band_name(sample.bands, band)}\np = {pvalue(pvalues.get(band, np.nan))}", ylabel
        )
    order = "dates" if sample.order.by_date else "names"
    ax = panels.add(len(test.bands), bottom=room)
    scatter(ax, sample.groups, sample.order.places, values[:, test.bands.index(best.band)])
    ax.set(xticks=[], xlabel=f"People, by their {order}")
    finish(ax, band_name(sample.bands, best.band), ylabel)
    caption = (
        f"{label(test.method)} over the whole head, with a dot for each person and the corrected "
        f"p-values. In the last panel, the people are in the order of their {order}. A step there "
        "can mean that some were recorded in another way."
    )
    return panels.figure, caption


def regions(study: Study, test: Test) -> Picture:
    """Draw a matrix of the effects for each band that has findings."""
    bands = _bands_with_findings(test)
    longest = max(map(len, np.atleast_1d(Attrs.of(test.tested).regions or "")))
    room = min(0.3 + 0.085 * longest, 2)
    panels = Panels(len(bands), 3.5 + room, 2.5 + room)
    for cell, band in enumerate(bands):
        ax = panels.add(cell, left=room, bottom=room, right=0.7, top=0.35)
        plot_comparison(test.tested, **_in_band(study, band), ax=ax)
        finish_with_scale(ax)
    caption = "The size of the effect for each pair of regions. Pale ones are not significant."
    return panels.figure, caption


def graph(study: Study, test: Test) -> Picture:
    """Draw the people's values of the surest metrics."""
    rows = test.significant[:_MOST_METRICS]
    room = room_for_names(study.sample.groups)
    panels = Panels(len(rows), 3.0, 2.3 + room)
    values = test.at(test.values, rows)
    for cell, row in enumerate(rows.itertuples()):
        ax = panels.add(cell, bottom=room)
        draw_groups(ax, study.sample, values[:, cell])
        finish(
            ax, band_name(study.sample.bands, row.band), row.metric.replace("_", " ").capitalize()
        )
    return panels.figure, "The surest of the findings, with a dot for each person."


def links(study: Study, test: Test) -> Picture:
    """Draw the significant ones on the head."""
    figure, places = _networks(study, test.tested, _bands_with_findings(test))
    signs = "Red is a positive effect and blue a negative one. " if test.is_t_test else ""
    return figure, f"The significant links, coloured by the size of their effect. {signs}{places}"


OF_LEVELS = {"head": head, "regions": regions, "graph": graph, "links": links}


def mean_networks(study: Study, method: str) -> Picture:
    """Draw the strongest links of the mean, band by band."""
    mean = study.sample.stacked(method).mean("subject", keep_attrs=True)
    figure, places = _networks(study, mean, list(study.sample.bands))
    caption = "The strongest links of the mean over all observations; darker is stronger."
    return figure, f"{caption} {places}"


def _bands_with_findings(test: Test) -> list[str]:
    return [band for band in test.bands if band in set(test.significant.band)]


def _in_band(study: Study, band: str) -> dict[str, Any]:
    """Return the arguments with which a function of ``viz`` draws one band."""
    bands = study.sample.bands
    title = as_text(band_name(bands, band))
    return {"at": {"freqs": np.mean(bands[band])}, "title": title, "show": False}


def _networks(study: Study, data: xr.DataArray | xr.Dataset, bands: list[str]) -> Picture:
    info, sentence = layout(study, data.seed.to_numpy().tolist())
    panels = Panels(len(bands), 4.4, 3.5)
    if info is None:  # the names around a circle need room that only a layout can tell
        panels.figure.set_layout_engine("constrained")
    for cell, band in enumerate(bands):
        if info is None:
            ax = panels.figure.add_subplot(panels.n_rows, min(len(bands), 3), cell + 1)
        else:
            ax = panels.add(cell, left=0.05, bottom=0.25, right=0.6, top=0.35)
        plot_network(data, info, **_in_band(study, band), ax=ax)
        if info is None:
            shorten_scale(panels.figure)
        else:
            finish_with_scale(ax)
    return panels.figure, sentence


def by_recording(metrics: pd.DataFrame, column: str, title: str, caption: str) -> Picture:
    """Draw a dot for each recording, by method and band."""
    methods = metrics.dropna(subset=column).groupby("method", sort=False)
    bands = metrics.band.unique()
    panels = Panels(len(methods), 4.6, 3)
    dots: Any = {"s": 12, "color": colour(0), "alpha": 0.6, "linewidths": 0, "clip_on": False}
    for cell, (method, rows) in enumerate(methods):
        ax = panels.add(cell)
        for place, band in enumerate(bands):
            values = rows[column][rows.band == band]
            ax.scatter(place + np.linspace(-0.2, 0.2, len(values) + 2)[1:-1], values, **dots)
            ax.hlines(values.median(), place - 0.3, place + 0.3, color="k")
        ax.set_xticks(range(len(bands)), bands, parse_math=False)
        ax.set(xlim=(-0.6, len(bands) - 0.4), ylim=(0, 1) if column == "zero_lag_share" else None)
        finish(ax, label(method), title)
    return panels.figure, caption


def spectra(study: Study) -> Picture:
    """Draw the power of the epochs that were used, by group."""
    power = spectra_by_observation(study.done)
    groups = study.sample.groups
    panels = Panels(1, 8, 3.2)
    ax = panels.add(0, top=0.15)
    for code, of_group in (power - power.mean().max()).groupby(groups.codes):
        quartiles = of_group.quantile([0.25, 0.75]).to_numpy()
        ax.fill_between(of_group.columns, *quartiles, color=colour(code), alpha=0.2, lw=0)
        ax.plot(of_group.mean(), color=colour(code), label=legend_text(groups.names[code]))
    if len(groups.names) > 1:
        ax.legend(frameon=False, loc="upper right")
    ax.set(xlabel="Frequency (Hz)", xlim=(0, power.columns[-1]))
    finish(ax, ylabel="Power (dB below the peak)")
    caption = (
        "The mean spectrum of the epochs that were used. The shade holds the middle half of the "
        "people. A peak at 50 or 60 Hz is the mains, and a raised floor above 20 Hz is often "
        "muscle."
    )
    return panels.figure, caption
