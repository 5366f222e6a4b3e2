"""The things that a study tests. Each turns (subject, seed, target, freqs) into such values."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ... import graph
from ..._core.messages import collected_warnings
from ..._core.methods import Method, Mirror, traits
from ..._regions.averaging import match_regions, region_means
from ..._regions.lobes import lobes_of
from ..._regions.pairs import pairs_among
from .sample import Sample, Sensors

PAIRS = ["seed", "target"]
_APART = 0.03  # metres, by which a node lies behind another
_FEWEST_NODES = 4  # of a graph
_TREE_METRICS = ["leaf_fraction", "diameter", "kappa", "hierarchy"]


def links_of(stacked: xr.DataArray) -> xr.DataArray:
    """Blank each node with itself."""
    return stacked.where(stacked.seed != stacked.target)


def some_lack_links(links: xr.DataArray) -> bool:
    """Tell whether an observation lacks a link that another has."""
    is_missing = np.isnan(links.transpose("subject", ...).to_numpy())
    return not np.array_equal(is_missing.any(axis=0), is_missing.all(axis=0))


def filled(links: xr.DataArray) -> xr.DataArray:
    """Give a missing link the others' mean for it, plus its observation's own distance from those.

    Links differ far more than people do. So a plain mean would follow the channels that are there.
    """
    if not some_lack_links(links):
        return links
    usual = links.mean("subject")
    return links.fillna(usual + (links - usual).mean(PAIRS))


def varying(values: xr.DataArray) -> xr.DataArray | None:
    """Blank what is the same for all observations. Return None if that is everything."""
    numbers = values.to_numpy()
    axis = values.get_axis_num("subject")
    highest = np.fmax.reduce(numbers, axis, keepdims=True)
    lowest = np.fmin.reduce(numbers, axis, keepdims=True)
    varies = highest - lowest > 1e-12 * np.fmax(abs(highest), abs(lowest))
    return values.copy(data=np.where(varies, numbers, np.nan)) if varies.any() else None


def has_flow(method: Method) -> bool:
    """Tell whether a method's links have a direction in which something flows."""
    return method.mirror not in (Mirror.SAME, Mirror.UNKNOWN) and not method.dissimilarity


def forward_flows(stacked: xr.DataArray, sensors: Sensors) -> xr.DataArray | None:
    """Return by how much each forward link exceeds the backward one, if any pair has a front."""
    if not has_flow(traits(stacked)):
        return None
    nodes = stacked.seed.to_numpy().tolist()
    y = sensors.places(nodes)[:, 1]
    forwards = xr.DataArray(y - y[:, None] > _APART, {"seed": nodes, "target": nodes}, PAIRS)
    if not forwards.any():
        return None
    return (stacked - stacked.rename(seed="target", target="seed")).where(forwards)


def head_means(stacked: xr.DataArray, sample: Sample) -> xr.DataArray | None:
    """Return the mean of all links and, if they have a direction, their flow towards the front."""
    method = traits(stacked)
    links = links_of(stacked)
    metrics = {}
    if method.mirror is not Mirror.COMPLEMENT and not (method.signed and sample.against_zero):
        metrics["mean_weight"] = filled(abs(links) if method.signed else links).mean(PAIRS)
    if (flows := forward_flows(stacked, sample.sensors)) is not None:
        metrics["back_to_front"] = filled(flows).mean(PAIRS)
    return _along_metrics(metrics, stacked) if metrics else None


def regions_of(stacked: xr.DataArray, sensors: Sensors) -> dict[str, list[str]]:
    """Return the nodes of each region."""
    nodes = stacked.seed.to_numpy().tolist()
    if isinstance(sensors.regions, dict):
        return match_regions(sensors.regions, nodes, sensors.implanted)
    if sensors.regions is None:
        return {}
    lobes = lobes_of(nodes, sensors.recorded_places(nodes), sensors.implanted)
    return lobes if sum(map(len, lobes.values())) > 1 else {}


def means_by_region(stacked: xr.DataArray, sample: Sample) -> xr.DataArray | None:
    """Return the mean of the links within each region, and between each two."""
    regions = regions_of(stacked, sample.sensors)
    if not any(regions.values()):
        return None
    links = links_of(stacked)
    means = region_means(links, regions)
    if (complete := filled(links)) is not links:
        means = region_means(complete, regions).where(means.notnull())
    method = traits(stacked)
    if method.signed and sample.against_zero:
        between = [row != column for row, column in pairs_among(list(regions), method).values()]
        means = means.where(xr.DataArray(between, dims="pair"))
    return varying(means)


def graph_metrics(array: xr.DataArray) -> dict[str, xr.DataArray]:
    """Leave the links below chance out of the graph. ImC loses its sign."""
    method = traits(array)
    array = abs(array).assign_attrs(array.attrs) if method.signed else array
    options: dict[str, Any] = {"negative": "zero"}
    with collected_warnings():  # of graphs that fall apart, whose metrics are then NaN
        tree = graph.tree_metrics(array, **options) if method.undirected or method.signed else {}
        return {
            "clustering": graph.clustering(array, **options).mean("node"),
            "global_efficiency": graph.global_efficiency(array, **options),
            **{f"tree_{name}": tree[name] for name in _TREE_METRICS if name in tree},
        }


def network_shape(stacked: xr.DataArray, sample: Sample) -> xr.DataArray | None:
    """Return the graph metrics."""
    too_few = stacked.sizes["seed"] < _FEWEST_NODES
    if too_few or traits(stacked).dissimilarity or sample.against_zero:
        return None
    return _along_metrics(graph_metrics(stacked), stacked)


def _along_metrics(metrics: dict[str, xr.DataArray], stacked: xr.DataArray) -> xr.DataArray | None:
    values = np.stack([m.transpose("subject", "freqs").to_numpy() for m in metrics.values()], 1)
    coords = {"metric": list(metrics), "freqs": stacked.freqs.to_numpy()}
    finite = np.where(np.isfinite(values), values, np.nan)
    return varying(xr.DataArray(finite, coords, ["subject", *coords], attrs=stacked.attrs))


class Level(NamedTuple):
    """One thing to test. Its tests are corrected on their own, over its bands."""

    name: str
    labels: tuple[str, ...]  # the axes that say which thing a value is about
    reduce: Callable[[xr.DataArray, Sample], xr.DataArray | None]  # it keeps the attrs

    def correction(self, asked: str | None) -> str | None:
        """Return the one that is asked for, unless that needs links."""
        return "max" if asked in ("nbs", "tfce") and self is not LINKS else asked


HEAD = Level("head", ("metric",), head_means)
REGIONS = Level("regions", ("pair",), means_by_region)
GRAPH = Level("graph", ("metric",), network_shape)
LINKS = Level("links", ("seed", "target"), lambda stacked, sample: links_of(stacked))
LEVELS = [HEAD, REGIONS, GRAPH, LINKS]
