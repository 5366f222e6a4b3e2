"""Whether results may be put side by side, and on which nodes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from ...exceptions import DesignWarning
from ..attrs import ASSUMED, CORRECTED_IN, MAY_DIFFER, Attrs
from ..messages import warn
from .names import shared_spellings

_NODE_DIMS = ("seed", "target", "node")
_SAME_TIMES = (
    "Compute all with the same tmin and tmax, or average each over its times, as in "
    "to_xarray(con).mean('times', keep_attrs=True)."
)


def on_common_nodes(arrays: Sequence[xr.DataArray]) -> list[xr.DataArray]:
    """Give comparable arrays the same nodes and order of axes. Each has a first axis of its own."""
    for other in arrays[1:]:
        require_comparable(arrays[0], other)
    warn_of_unequal_lengths(arrays)
    if implanted := implanted_of(arrays):
        arrays = [each.assign_attrs(Attrs(implanted=implanted)) for each in arrays]
    arrays = _spelled_alike(arrays, implanted)
    labels = common_nodes(arrays)
    return [_with_nodes(array, labels).transpose(*arrays[0].dims) for array in arrays]


def _with_nodes(array: xr.DataArray, labels: dict[str, list[Any]]) -> xr.DataArray:
    has_them = all(array.get_index(dim).tolist() == nodes for dim, nodes in labels.items())
    return array if has_them else array.reindex(labels, copy=False)


def differences(first: xr.DataArray, other: xr.DataArray) -> dict[str, tuple[Any, Any]]:
    """Return the parameters in which two results differ, the method first."""
    names = (first.attrs.keys() | other.attrs.keys()) - MAY_DIFFER
    differing = {}
    for name in sorted(names, key=lambda name: (name != "method", name)):
        ours, theirs = (a.attrs.get(name, ASSUMED.get(name, "none")) for a in (first, other))
        floats = isinstance(ours, float) and isinstance(theirs, float)
        if not (np.isclose(ours, theirs, 1e-6, 0) if floats else np.array_equal(ours, theirs)):
            differing[name] = ours, theirs
    return differing


def require_one_kind(array: xr.DataArray) -> None:
    """Refuse to pool the values of a list whose members differed in their parameters."""
    if differing := Attrs.of(array).differing:
        raise ValueError(
            f"The results differ in {differing}. Compute all with the same measure and parameters, "
            "or take one at a time."
        )


def require_comparable(first: xr.DataArray, other: xr.DataArray) -> None:
    """Refuse arrays that differ in more than their first axis and their nodes."""
    attrs = Attrs.of(first)
    require_one_rate(attrs.sfreq, Attrs.of(other).sfreq, "The results")
    for name, (ours, theirs) in differences(first, other).items():
        raise ValueError(
            f"The results differ in {name}: {ours!r} and {theirs!r}. Compute all groups with "
            "the same measure and parameters."
        )
    if attrs.is_outdated != Attrs.of(other).is_outdated:
        raise ValueError(
            f"Some results are from before {attrs.method} was corrected (fastfc_format below "
            f"{CORRECTED_IN[str(attrs.method)]}), and some are not. Compute the older ones again."
        )
    if set(first.dims) != set(other.dims):
        raise ValueError(f"The results have different axes: {first.dims[1:]} and {other.dims[1:]}.")
    for dim in set(first.dims[1:]) - set(_NODE_DIMS):
        a, b = first[dim].to_numpy(), other[dim].to_numpy()
        close = a.shape == b.shape and a.dtype.kind == "f" and np.allclose(a, b)
        if close or np.array_equal(a, b):
            continue
        remedy = _SAME_TIMES if dim == "times" else "Compute all groups alike."
        raise ValueError(f"The results differ in their {dim}. {remedy}")


def require_one_rate(first: float | None, other: float | None, what: str) -> None:
    """Refuse two sampling rates, if both are known."""
    if first and other and not np.isclose(first, other, rtol=1e-6, atol=0):
        raise ValueError(
            f"{what} differ in sfreq: {first:g} and {other:g} Hz. The sampling rate by itself "
            "changes the measures, so resample all recordings to one rate first."
        )


def warn_of_unequal_lengths(arrays: Sequence[xr.DataArray]) -> None:
    """Warn if results come from epochs of different lengths."""
    attrs = Attrs.of(arrays[0])
    if attrs.window is not None or attrs.across == "epochs":  # no value is of a whole epoch
        return
    if len({Attrs.of(array).n_times for array in arrays}) > 1:
        warn(
            DesignWarning,
            "The epochs differ in length, which by itself changes most measures.",
            "Crop them alike.",
        )


def graph_sizes(metrics: Sequence[xr.DataArray]) -> list[int]:
    """List the numbers of nodes that the graphs of some metrics had, each once."""
    sizes = np.hstack([Attrs.of(metric).graph_sizes for metric in metrics])
    return np.unique(sizes).astype(int).tolist()


def nodes_of(array: xr.DataArray) -> list[Any]:
    """List the seeds and the targets, or the nodes, each once."""
    dims = [dim for dim in _NODE_DIMS if dim in array.dims]
    return list(dict.fromkeys(name for dim in dims for name in array[dim].to_numpy().tolist()))


def implanted_of(arrays: Sequence[xr.DataArray]) -> list[str]:
    """List the nodes that are implanted in any of them."""
    return list(dict.fromkeys(name for each in arrays for name in Attrs.of(each).implanted_nodes))


def _spelled_alike(arrays: Sequence[xr.DataArray], implanted: list[str]) -> Sequence[xr.DataArray]:
    if not (spellings := shared_spellings(list(map(nodes_of, arrays)), implanted)):
        return arrays
    dims = [dim for dim in _NODE_DIMS if dim in arrays[0].dims]
    return [
        each.assign_coords(
            {d: [spellings.get(n, n) for n in each[d].values.tolist()] for d in dims}
        )
        for each in arrays
    ]


def common_nodes(arrays: Sequence[xr.DataArray]) -> dict[str, list[Any]]:
    """List every node of any array, in order of appearance; seeds and targets get one list."""
    dims, sets = [dim for dim in _NODE_DIMS if dim in arrays[0].dims], list(map(nodes_of, arrays))
    if dims and not set.intersection(*map(set, sets)):
        raise ValueError(
            "No node name occurs in all results. Give the same channels the same names."
        )
    return {dim: list(dict.fromkeys(name for names in sets for name in names)) for dim in dims}
