"""The shape of the network."""

from contextlib import suppress

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ..._core.messages import collected_warnings
from ..._core.methods import Method, traits
from ..._core.results.tables import to_table
from ...stats._inference.corrections import LEVEL, adjust
from .._design.model import Model
from .base import PAIRS, Level, Sample, Test, links_of, varying
from .drawing import panels
from .groups import Groups
from .metrics import graph_metrics

_FEWEST_NODES, _MOST_SHOWN = 4, 6


class Graph(Level):
    """Tests the graph metrics, and again with the mean weight, which most of them follow."""

    name, title, noun, file = "graph", "Graph metrics", "graph metric", "tests_graph.tsv"
    labels = ("metric",)

    def reduce(self, stacked: xr.DataArray, sample: Sample) -> xr.DataArray | None:
        too_few = stacked.sizes["seed"] < _FEWEST_NODES
        if too_few or traits(stacked).dissimilarity or sample.against_zero:
            return None
        values = xr.Dataset(graph_metrics(stacked)).to_dataarray("metric").transpose("subject", ...)
        return varying(values.where(np.isfinite(values)).drop_attrs().assign_attrs(stacked.attrs))

    def rows(self, test: Test, sample: Sample, model: Model) -> pd.DataFrame:
        links = links_of(sample.stacked(test.method))
        weights = (abs(links) if test.traits.signed else links).mean(PAIRS)
        adjusted = _with_weights(test, weights, sample, model)
        return to_table(test.tested.assign(adjusted))

    def headers(self, method: Method) -> dict[str, str]:
        return {"metric": "Metric", "pvalue_adjusted": "Corrected p, given the mean of all links"}

    def remark(self, found: pd.DataFrame) -> str:
        left = int(np.sum(found.pvalue_adjusted <= LEVEL))
        remain = f"{left} of those remain" if left > 1 else f"{left or 'none'} of those remains"
        return f"With the mean of all links allowed for, {remain}."

    def methods_sentence(self, sample: Sample, method: str) -> str:
        return (
            "Graph metrics were computed with negative weights set to 0, and were tested again "
            "with the mean of all links as a covariate."
        )

    def figure(self, test: Test, sample: Sample) -> tuple[Figure, str]:
        found, groups = test.significant()[:_MOST_SHOWN], Groups.of(sample)
        figure, axes = panels(len(found), 3.2, 2.8)
        for ax, row in zip(axes, found.itertuples(), strict=True):
            band = list(sample.bands).index(row.band)
            values = test.values.sel(metric=row.metric).isel(freqs=band)
            groups.draw(ax, values.to_numpy())
            ax.set_title(sample.band_name(row.band), size="medium", parse_math=False)
            ax.set_ylabel(row.metric.replace("_", " ").capitalize())
        return figure, "The surest of the findings, with a dot for each person."


def _with_weights(
    test: Test, weights: xr.DataArray, sample: Sample, model: Model
) -> dict[str, tuple[tuple[str, str], np.ndarray]]:
    """Test each band with its own mean weight, and then correct over the bands."""
    n_bands = len(sample.bands)
    statistic, pvalue = np.full((2, test.values.sizes["metric"], n_bands), np.nan)
    correction = None if model.correction in (None, "fdr") else "max"
    for band in range(n_bands):
        weight = weights.isel(freqs=band).to_numpy()
        with suppress(ValueError), collected_warnings():  # as when the weight is always the same
            wider, table = model.with_covariate(sample.table, weight)
            values = test.values.isel(freqs=band, drop=True)
            tested = wider.fit(values, table, correction, n_permutations=4000)
            statistic[:, band], pvalue[:, band] = tested.statistic, tested.pvalue_corrected
    known = ~np.isnan(pvalue)
    if known.any():
        pvalue[known] = adjust(pvalue[known], model.correction) * (n_bands if correction else 1)
    dims = "metric", "freqs"
    return {"statistic_adjusted": (dims, statistic), "pvalue_adjusted": (dims, pvalue.clip(max=1))}
