"""Groups of results as one table: observations by tests."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._core.messages import warn
from .._core.output.containers import CORRECTED_IN
from .._core.output.labelled import is_square
from ._groups import Group

_NODE_DIMS = ("seed", "target", "node")
_MAY_DIFFER = {
    "tmin",
    "tmax",
    "n_times",
    "times_used",
    "n_instants",
    "random_state",
    "n_surrogates",
    "graph_sizes",
    "fastfc_format",
}
#: The graph metrics that grow with the number of nodes, and how to stop that.
_SUMS = {"strength": "normalize=True", "betweenness": "normalized=True"}
#: What a result means that was saved before it had these attrs.
_DEFAULTS = {"decim": 1, "filtered": 0, "theiler": 0}


def gather(groups: Sequence[Group]) -> tuple[list[np.ndarray], xr.DataArray]:
    """Return each group as (observations, ...), and a template with the common labels."""
    members = [group.arrays for group in groups]
    everyone = [member for group in members for member in group]
    for other in everyone[1:]:
        require_comparable(everyone[0], other)
    warn_of_unequal_lengths(everyone)
    _warn_of_unequal_graphs(everyone)
    labels = _common_nodes(everyone)
    aligned = [
        [each.reindex(labels).transpose(*everyone[0].dims) for each in group] for group in members
    ]
    template = aligned[0][0].isel(observation=0, drop=True)
    return [np.concatenate(group, dtype=np.float64) for group in aligned], template


def require_comparable(first: xr.DataArray, other: xr.DataArray) -> None:
    """Refuse arrays that differ in more than their first axis and their nodes."""
    for name in sorted(
        (first.attrs.keys() | other.attrs.keys()) - _MAY_DIFFER, key=lambda n: (n != "method", n)
    ):
        ours, theirs = (
            each.attrs.get(name, _DEFAULTS.get(name, "none")) for each in (first, other)
        )
        close = all(isinstance(v, float) for v in (ours, theirs)) and np.isclose(
            ours, theirs, rtol=1e-6, atol=0
        )
        if not (close or np.array_equal(ours, theirs)):
            raise ValueError(
                f"The results differ in {name}: {ours!r} and {theirs!r}. Compute all groups with "
                "the same measure and parameters."
            )
    since = CORRECTED_IN.get(str(first.attrs.get("method")), 0)
    if len({each.attrs.get("fastfc_format", since) < since for each in (first, other)}) > 1:
        raise ValueError(
            f"Some results are from before {first.attrs['method']} was corrected (fastfc_format "
            f"below {since}), and some are not. Compute the older ones again."
        )
    if set(first.dims) != set(other.dims):
        raise ValueError(f"The results have different axes: {first.dims[1:]} and {other.dims[1:]}.")
    for dim in set(first.dims[1:]) - set(_NODE_DIMS):
        a, b = first[dim].to_numpy(), other[dim].to_numpy()
        if a.shape != b.shape or not (
            np.array_equal(a, b) or (a.dtype.kind == "f" and np.allclose(a, b))
        ):
            raise ValueError(f"The results differ in their {dim}. Compute all groups alike.")


def warn_of_unequal_lengths(arrays: Sequence[xr.DataArray]) -> None:
    """Warn if results come from epochs of different lengths."""
    if len({each.attrs.get("n_times") for each in arrays}) > 1:
        warn("The epochs differ in length, which by itself changes most measures. Crop them alike.")


def _warn_of_unequal_graphs(arrays: Sequence[xr.DataArray]) -> None:
    attrs = arrays[0].attrs
    if attrs.get("metric") not in _SUMS or attrs.get("normalized"):
        return
    sizes = {size for a in arrays for size in np.ravel(a.attrs.get("graph_sizes", [])).tolist()}
    # Joining subjects keeps only the first one's attrs.
    counts = {n for a in arrays if "node" in a.dims for n in np.unique(a.count("node")).tolist()}
    if len(found := max(sizes - {0}, counts - {0}, key=len)) > 1:
        warn(
            f"{attrs['metric']} is a sum over the other nodes, and the graphs have from "
            f"{min(found)} to {max(found)} nodes, which by itself makes them differ. Compute it "
            f"with {_SUMS[attrs['metric']]}, or interpolate the bad channels first."
        )


def _common_nodes(arrays: Sequence[xr.DataArray]) -> dict[str, list[Any]]:
    """List every node of any array, in order of appearance; seeds and targets get one list."""
    dims = [dim for dim in _NODE_DIMS if dim in arrays[0].dims]
    sets = [[name for dim in dims for name in array[dim].to_numpy().tolist()] for array in arrays]
    if dims and not set.intersection(*map(set, sets)):
        raise ValueError(
            "No node name occurs in all results. Give the same channels the same names."
        )
    return {dim: list(dict.fromkeys(name for names in sets for name in names)) for dim in dims}


def square(array: xr.DataArray) -> xr.DataArray:
    """Give the seeds and the targets the same nodes."""
    same = "seed" not in array.dims or is_square(array)
    return array if same else array.reindex(_common_nodes([array]))
