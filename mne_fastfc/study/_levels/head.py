"""The whole head."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._core.methods import Mirror, traits
from ..._core.places import places_of
from .._phrases import label
from .base import PAIRS, Level, Sample, Test, filled, links_of, varying
from .groups import Groups

_APART = 0.03  # metres, by which a node lies behind another
_TITLES = {"mean_weight": "Mean of all links", "back_to_front": "Flow from back to front"}


class Head(Level):
    """Tests the mean of all links and, if they have a direction, their flow towards the front."""

    name, title, noun, file = "head", "Whole head", "mean over the whole head", "tests_head.tsv"
    labels, leads = ("metric",), True

    def reduce(self, stacked: xr.DataArray, sample: Sample) -> xr.DataArray | None:
        method, links, found = traits(stacked), links_of(stacked), {}
        if method.mirror is not Mirror.COMPLEMENT and not (method.signed and sample.against_zero):
            found["mean_weight"] = filled(abs(links) if method.signed else links).mean(PAIRS)
        directed = method.mirror not in (Mirror.SAME, Mirror.UNKNOWN) and not method.dissimilarity
        if directed and (forwards := _forwards(links, sample)).any():
            flows = filled((links - links.rename(seed="target", target="seed")).where(forwards))
            found["back_to_front"] = flows.mean(PAIRS)
        if not found:
            return None
        values = xr.Dataset(found).to_dataarray("metric").transpose("subject", ...)
        return varying(values.assign_attrs(stacked.attrs))

    def remark(self, found: pd.DataFrame) -> str:
        flows = int(np.sum(found.metric == "back_to_front"))
        return f"The flow from back to front accounts for {flows} of them." if flows else ""

    def methods_sentence(self, sample: Sample, method: str) -> str:
        return (
            "For the whole head, all links were averaged, and for a directed measure also the "
            "differences between the forward and the backward links."
        )

    def figure(self, test: Test, sample: Sample) -> tuple[Figure, str]:
        groups, bands = Groups.of(sample), list(sample.bands)
        best = test.rows.loc[test.rows.pvalue_corrected.idxmin()]
        values = test.values.sel(metric=best.metric).transpose("subject", "freqs").to_numpy()
        pvalues = test.rows[test.rows.metric == best.metric].set_index("band").pvalue_corrected
        n_rows, n_columns = -(-len(bands) // 5), min(len(bands), 5)
        figure = Figure(figsize=(max(2.3 * n_columns, 7), 2.8 * n_rows + 2.3), layout="constrained")
        grid = figure.add_gridspec(n_rows + 1, n_columns, height_ratios=[2.8] * n_rows + [2.3])
        for number, band in enumerate(bands):
            groups.draw(ax := figure.add_subplot(grid[number]), values[:, number])
            title = f"{sample.band_name(band)}\np = {pvalues.get(band, np.nan):.2g}"
            ax.set_title(title, size="medium", parse_math=False)
            ax.set_ylabel("" if number % n_columns else _TITLES[best.metric])
        below = figure.add_subplot(grid[-1, :])
        by = _draw_in_order(below, values[:, bands.index(best.band)], groups, sample)
        caption = (
            f"{label(test.method)} over the whole head, with a dot for each person and the "
            f"corrected p-values. Below, the values in {sample.band_name(best.band)} are in the "
            f"order of the {by}. A step there can mean that the recordings were made in another "
            "way."
        )
        return figure, caption


def _forwards(links: xr.DataArray, sample: Sample) -> xr.DataArray:
    """Mark the pairs whose seed lies well behind the target."""
    nodes = links.seed.to_numpy().tolist()
    y = places_of(nodes, sample.places(nodes), sample.implanted)[:, 1]
    return xr.DataArray(y - y[:, None] > _APART, {"seed": nodes, "target": nodes}, PAIRS)


def _draw_in_order(ax: Axes, values: np.ndarray, groups: Groups, sample: Sample) -> str:
    """Return what the order goes by."""
    dates, names = sample.quality["date"], sample.table["subject"].astype(str)
    padded = names.str.replace(r"\d+", lambda number: number[0].zfill(9), regex=True)
    by = "dates" if dates.notna().all() and dates.nunique() > 1 else "names"
    places = padded.groupby([dates, padded] if by == "dates" else padded).ngroup().to_numpy()
    groups.scatter(ax, places, values)
    ax.set(xticks=[], xlabel=f"People, in the order of their {by}")
    return by
