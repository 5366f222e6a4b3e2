"""Each pair of channels."""

from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ..._core.methods import Method
from ...viz import plot_network
from .base import Level, Sample, Test, links_of
from .drawing import by_band, layout


class Links(Level):
    """Tests the results as they are."""

    name, title, noun, file = "links", "Links", "link", "tests.tsv"
    labels = "seed", "target"
    corrections: ClassVar[dict[str, str]] = {}

    def reduce(self, stacked: xr.DataArray, sample: Sample) -> xr.DataArray:
        return links_of(stacked)

    def observations(self, method: str, sample: Sample) -> Any:
        return sample.results[method]  # which still tell the nodes that each lacks

    def each_once(self, rows: pd.DataFrame, method: Method) -> pd.DataFrame:
        """Of two directions that follow from each other, as dPTE's do, keep the one that rises."""
        if method.undirected or not method.one_value_per_pair:
            return rows
        rows = rows.sort_values("statistic", ascending=False, kind="stable")
        ends = pd.DataFrame(np.sort(rows[list(self.labels)].to_numpy(str)), rows.index)
        return rows[~ends.assign(band=rows.band).duplicated()].sort_index()

    def headers(self, method: Method) -> dict[str, str]:
        words = ("Channel", "With") if method.undirected else ("From", "To")
        return dict(zip(self.labels, words, strict=True))

    def figure(self, test: Test, sample: Sample) -> tuple[Figure, str]:
        info, said = layout(sample, test.tested.seed.to_numpy().tolist())
        bands = [band for band in sample.bands if band in set(test.significant().band)]
        signs = "Red is a positive effect and blue a negative one. " * test.is_t_test
        caption = f"The significant links, coloured by the size of their effect. {signs}{said}"
        return by_band(sample, bands, partial(plot_network, test.tested, info)), caption
