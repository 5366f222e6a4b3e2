"""Each pair of channels."""

from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..._core.methods import Method
from ..._core.results.containers import Result
from ...viz import plot_network
from .base import Level, Sample, Test
from .drawing import by_band, layout


class Links(Level):
    """Tests the results as they are."""

    noun, file, labels = "link", "tests.tsv", ("seed", "target")
    corrections: ClassVar[dict[str, str]] = {}

    def reduce(self, results: list[Result], sample: Sample) -> Any:
        return results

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
        signed = len(test.tested.attrs["tested_columns"]) == 1
        signs = "Red is a positive effect and blue a negative one. " * signed
        caption = f"The significant links, coloured by the size of their effect. {signs}{said}"
        return by_band(sample, bands, partial(plot_network, test.tested, info)), caption
