"""Each pair of regions."""

from functools import partial
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from ..._core.methods import traits
from ..._regions.averaging import match_regions, region_means
from ..._regions.lobes import lobes_of
from ..._regions.pairs import pairs_among
from ...viz import plot_comparison
from .base import Level, Sample, Test, filled, links_of, varying
from .drawing import by_band


class Regions(Level):
    """Tests the mean of the links within each region, and between each two."""

    name, title, noun, file = "regions", "Regions", "pair of regions", "tests_regions.tsv"
    labels = ("pair",)

    def reduce(self, stacked: xr.DataArray, sample: Sample) -> xr.DataArray | None:
        regions, links = _regions(sample, stacked), links_of(stacked)
        if not any(regions.values()):
            return None
        known = region_means(links, regions).notnull()
        means = region_means(filled(links), regions).where(known)
        if (method := traits(stacked)).signed and sample.against_zero:
            between = [row != column for row, column in pairs_among(list(regions), method).values()]
            means = means.where(xr.DataArray(between, dims="pair"))
        return varying(means)

    def methods_sentence(self, sample: Sample, method: str) -> str:
        regions = _regions(sample, sample.stacked(method))
        listed = "; ".join(f"{name}: {', '.join(own)}" for name, own in regions.items() if own)
        return f"The links were also averaged within and between these regions ({listed})."

    def figure(self, test: Test, sample: Sample) -> tuple[Figure, str]:
        bands = [band for band in sample.bands if band in set(test.significant().band)]
        caption = "The size of the effect for each pair of regions. Pale ones are not significant."
        return by_band(sample, bands, partial(_draw, test.tested)), caption


def _regions(sample: Sample, stacked: xr.DataArray) -> dict[str, list[str]]:
    nodes = stacked.seed.to_numpy().tolist()
    if sample.regions != "lobes":
        return match_regions(sample.regions, nodes, sample.implanted) if sample.regions else {}
    lobes = lobes_of(nodes, sample.places(nodes), sample.implanted)
    return lobes if sum(map(len, lobes.values())) > 1 else {}


def _draw(tested: xr.Dataset, **options: Any) -> None:
    plot_comparison(tested, **options)
    options["ax"].set(xlabel="", ylabel="")
