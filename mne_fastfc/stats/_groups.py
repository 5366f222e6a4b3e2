"""Every form that a group may take, as labelled observations."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._core.messages import listing, warn
from .._core.output.containers import is_result
from .._core.output.labelled import as_labelled, dense, fill_undirected


class Group(NamedTuple):
    """Arrays whose first dimension is ``observation``, and the subject of each, if known."""

    arrays: list[xr.DataArray]
    subjects: list[Any] | None


def labelled(item: Any) -> xr.DataArray:
    """Label a result, an array of matrices or a metric, by its axes alone."""
    return _with_coords(item).reset_coords(drop=True)


def _with_coords(item: Any) -> xr.DataArray:
    if is_result(item):
        array = fill_undirected(dense(item, drop=True))
    else:
        array = item if isinstance(item, xr.DataArray) else as_labelled(item)
    if array.dtype.kind == "c":
        raise TypeError("The values are complex. Test their magnitude or imaginary part.")
    return array


def epoch_mean(array: xr.DataArray) -> xr.DataArray:
    """Average over the epochs that are not NaN, if there are epochs."""
    return array.mean("epoch", keep_attrs=True) if "epoch" in array.dims else array


def read_group(group: Any, number: int) -> Group:
    """Return the observations of a group, if it has two."""
    if isinstance(group, Mapping):
        found = Group([_one_subject(item) for item in group.values()], list(group))
    elif isinstance(group, list | tuple):
        labels = [_subjects_of(item, ()) for item in group]
        found = Group([_one_subject(item) for item in group], None if None in labels else labels)
    elif isinstance(group, np.ndarray) and group.ndim == 2 and len(group) == group.shape[1]:
        raise ValueError(
            f"Group {number} is one square matrix, and so fewer than two observations. Pass "
            "several matrices or, if its rows are the observations, list(group)."
        )
    else:
        found = _stacked(_plain(group, "epoch"))
    if sum(map(len, found.arrays)) < 2:
        raise ValueError(
            f"Group {number} has fewer than two observations. Pass a result with epochs "
            "(average=False), or a list with one result per subject."
        )
    return found


def _plain(item: Any, *lead: str) -> Any:
    """Label numbers that are no matrices: their axes after ``lead`` are nodes, or nameless."""
    if (
        is_result(item)
        or isinstance(item, xr.DataArray | list | tuple)
        or np.asarray(item).dtype.kind not in "biuf"
    ):
        return item
    array = np.asarray(item)
    inner = array.shape[len(lead) :]
    if array.ndim < len(lead) or (len(inner) > 1 and inner[-1] == inner[-2]):
        return array if array.ndim < 4 or not lead else as_labelled(array).rename(dim_0=lead[0])
    if len(inner) == 1:
        return xr.DataArray(array, {"node": np.arange(inner[0]).astype(str)}, [*lead, "node"])
    return xr.DataArray(array, dims=[*lead, *(f"dim_{axis + 1}" for axis in range(len(inner)))])


def _one_subject(item: Any) -> xr.DataArray:
    return epoch_mean(labelled(_plain(item))).expand_dims("observation")


def _stacked(group: Any) -> Group:
    full = _with_coords(group)
    array = labelled(full)
    dim = "subject" if "subject" in array.dims else "epoch"
    if dim not in array.dims:
        return Group([], None)
    array = epoch_mean(array) if dim == "subject" else array
    array = array.drop_vars(dim, errors="ignore").rename({dim: "observation"})
    subjects = _subjects_of(full, (dim,))
    repeated = dim == "epoch" and subjects and len(set(subjects)) < len(subjects)
    return Group([array.transpose("observation", ...)], None if repeated else subjects)


def _subjects_of(item: Any, dims: tuple[str, ...]) -> Any:
    if isinstance(item, xr.DataArray) and "subject" in item.coords and item.subject.dims == dims:
        return item.subject.to_numpy().tolist()
    return None


def pairing(first: list[Any] | None, second: list[Any] | None) -> Any:
    """Return the order that lines the second group up with the first."""
    if first is None or second is None or first == second:
        return slice(None)
    if set(first).isdisjoint(second):
        warn(
            "The paired groups share no subject label, so they are paired by position. Give the "
            "same subject the same label, or pass paired=False."
        )
        return slice(None)
    odd = [
        label for label in {*first, *second} if (first.count(label), second.count(label)) != (1, 1)
    ]
    if odd:
        raise ValueError(
            f"paired=True needs each subject once in each group, unlike "
            f"{listing(sorted(odd, key=str))}. Leave those out of both groups."
        )
    return [second.index(label) for label in first]
