"""Groups of results as one table: observations by tests."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
import xarray as xr

from ...exceptions import DesignWarning
from ..attrs import Attrs
from ..messages import listing, warn
from .comparable import (
    common_nodes,
    graph_sizes,
    implanted_of,
    nodes_of,
    on_common_nodes,
    require_one_kind,
)
from .mixing import mean_share
from .names import shared_spellings
from .observations import Group
from .symmetry import is_square

#: The graph metrics that follow the number of nodes, and an argument that stops that.
_BY_SIZE = {
    **{"strength": "normalize=True", "degree": "normalize=True", "betweenness": "normalized=True"},
    "net_flow": "normalize=True",
    **dict.fromkeys(["eigenvector_centrality", "tree_diameter", "tree_kappa", "tree_eccentricity"]),
}
_FEW_NODES = 0.25  # the share that may be left out in silence, as bad channels are
_MOST_MEMBERS = 2 / 3  # of a lone group, who should have a node


def gather(groups: Sequence[Group]) -> tuple[list[np.ndarray], xr.DataArray]:
    """Return each group as (observations, cells), and a template with the cells' labels."""
    names = list(groups[0].metrics)
    if any(set(group.metrics) != set(names) for group in groups):
        raise ValueError("The groups hold different metrics. Pass the same ones for all.")
    found = [_gather_metric([group.metrics[name] for group in groups]) for name in names]
    tables, template = found[0] if names == [None] else _side_by_side(names, found)
    tables = [table.reshape(len(table), -1) for table in tables]
    for table in tables:
        table[np.isinf(table)] = np.nan
    return tables, template


def _gather_metric(members: list[list[xr.DataArray]]) -> tuple[list[np.ndarray], xr.DataArray]:
    if Attrs.of(members[0][0]).metric == "communities":
        raise ValueError("Community labels are arbitrary. Test modularity or participation.")
    for group in members:
        require_one_kind(group[0])
    aligned = on_common_nodes([member for group in members for member in group])
    _warn_of_unequal_graphs(aligned)
    _warn_of_few_shared_nodes(members)
    rest, template = iter(aligned), aligned[0].isel(observation=0, drop=True)
    template = template.assign_attrs(mean_share(aligned))
    groups = [list(islice(rest, len(group))) for group in members]
    return [np.concatenate(group, dtype=np.float64) for group in groups], template


def _side_by_side(names: list[Any], found: list[Any]) -> tuple[list[np.ndarray], xr.DataArray]:
    """Put metrics along one axis, on which one that is per node has a place for each."""
    labels, columns, others = [], [], found[0][1].isel(node=0, drop=True, missing_dims="ignore")
    for name, (tables, template) in zip(names, found, strict=True):
        per_node = "node" in template.dims
        if {*template.dims} - {"node"} != {*others.dims} or "seed" in template.dims:
            raise ValueError(f"The metric {name!r} has axes of its own. Test it alone.")
        labels += [f"{name} {node}" for node in template.node.to_numpy()] if per_node else [name]
        order = [dim for dim in ("observation", "node", *others.dims) if per_node or dim != "node"]
        dims = ("observation", *template.dims)
        ordered = (xr.Variable(dims, table).transpose(*order) for table in tables)
        columns.append([each.to_numpy().reshape(len(each), -1, *others.shape) for each in ordered])
    template = others.expand_dims(metric=labels).drop_attrs().assign_attrs(others.attrs)
    del Attrs.of(template).metric
    return [np.concatenate(parts, axis=1) for parts in zip(*columns, strict=True)], template


def _warn_of_few_shared_nodes(groups: list[list[xr.DataArray]]) -> None:
    """Name the nodes that a whole group lacks or, of a lone group, much of it."""
    nodes = [[nodes_of(member) for member in group] for group in groups]
    implanted = implanted_of([member for group in groups for member in group])
    spellings = shared_spellings([own for group in nodes for own in group], implanted)
    counts = [
        Counter(spellings.get(name, name) for own in group for name in own) for group in nodes
    ]
    fewest = 1 if len(groups) > 1 else _MOST_MEMBERS * len(groups[0])
    every = list(dict.fromkeys(name for count in counts for name in count))
    left_out = [name for name in every if any(count[name] < fewest for count in counts)]
    if len(left_out) > _FEW_NODES * len(every):
        fate = "missing from a whole group, so they are left out of the test"
        warn(
            DesignWarning,
            f"{len(left_out)} of the {len(every)} nodes are "
            f"{fate if len(groups) > 1 else 'missing from many observations'}: "
            f"{listing(left_out, 20)}.",
            "Give the same channels the same names (rename_channels), or pick those that all have.",
        )


def _warn_of_unequal_graphs(arrays: Sequence[xr.DataArray]) -> None:
    attrs = Attrs.of(arrays[0])
    if attrs.metric not in _BY_SIZE or attrs.normalized:
        return
    sizes = set(graph_sizes(arrays))
    # Joining subjects keeps only the first one's attrs.
    counts = {n for a in arrays if "node" in a.dims for n in np.unique(a.count("node")).tolist()}
    if len(found := max(sizes - {0}, counts - {0}, key=len)) > 1:
        argument = _BY_SIZE[attrs.metric]
        warn(
            DesignWarning,
            f"{attrs.metric} depends on the number of nodes, and the graphs have from "
            f"{min(found)} to {max(found)} nodes, which by itself makes them differ.",
            f"Compute it "
            f"{f'with {argument}' if argument else 'on the channels that all have'}, or "
            "interpolate the bad channels first.",
        )


def square(array: xr.DataArray) -> xr.DataArray:
    """Give the seeds and the targets the same nodes."""
    same = "seed" not in array.dims or is_square(array)
    return array if same else array.reindex(common_nodes([array]))
