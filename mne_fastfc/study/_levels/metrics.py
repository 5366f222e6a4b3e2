"""The graph metrics of a study."""

from typing import Any

import xarray as xr

from ... import graph
from ..._core.messages import collected_warnings
from ..._core.methods import traits

_TREE = ["leaf_fraction", "diameter", "kappa", "hierarchy"]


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
            **{f"tree_{name}": tree[name] for name in _TREE if name in tree},
        }
