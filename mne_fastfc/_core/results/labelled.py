"""Results as labelled arrays."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from ..attrs import BOOKKEEPING, Attrs
from ..memory import require_memory
from ..messages import listing
from ..methods import traits
from .containers import TRIANGLES, Result, is_result
from .metadata import exact_metadata
from .trials import trial_coords

#: The axes of results and metrics. A metadata column of such a name gets the prefix.
AXES, PREFIX = ("epoch", "seed", "target", "node", "pair", "freqs", "delays", "times"), "metadata_"


def to_xarray(con: Result, *, drop: bool = False) -> xr.DataArray:
    """Turn a connectivity result into a dense, labelled array.

    Parameters
    ----------
    con : instance of Connectivity
        Any bivariate mne-connectivity result.
    drop : bool
        For a result of chosen ``indices``, keep only the seeds and targets that occur.

    Returns
    -------
    array : xarray.DataArray
        A copy with the dimensions ``epoch``, ``seed``, ``target``, ``freqs`` (``delays`` for the
        measures by delay) and ``times``, as far as the result has them. Pairs that were not
        computed are NaN. The ``condition`` and the metadata's columns are coordinates of
        ``epoch``. For our own results, so is the ``onset``, unless the metadata has a column of
        that name. It is the time of each epoch's event, in seconds since the measurement began.
        The parameters are in the attrs. A result across trials has their number as the coordinate
        ``n_trials``. The triangle that mne-connectivity's own measures leave at 0 stays so here;
        tables, graphs, tests and plots fill it in.

    Examples
    --------
    >>> from mne_fastfc import datasets, synchronization_likelihood
    >>> con = synchronization_likelihood(datasets.coupled_henon(0.9, n_epochs=3, random_state=0))
    >>> to_xarray(con).sel(seed="x", target="y").to_dataframe().columns.tolist()
    ['seed', 'target', 'condition', 'onset', 'sl']
    """
    array = dense(con, drop=drop, copy=True)
    attrs = Attrs.of(con)
    rate = attrs.event_sfreq or attrs.sfreq
    if "condition" in array.coords and rate and "onset" not in array.coords:
        events = epoch_labels(con)[0]
        if len(events):
            array.coords["onset"] = "epoch", events[:, 0] / rate
    return array


def dense(con: Result, *, drop: bool = False, copy: bool = False) -> xr.DataArray:
    """Do the work of :func:`to_xarray`, sharing the result's memory where it can."""
    require_result(con)
    full = con.indices is None or (isinstance(con.indices, str) and con.indices == "all")
    full = full and not traits(con).transposed
    names, values = node_names(con), con.get_data("raveled")
    seeds, targets = (np.arange(len(names)),) * 2 if full else pair_positions(con)
    lead = values.shape[: int(con.is_epoched)]
    rows, columns = (
        np.unique(each) if drop and not isinstance(con.indices, str) else np.arange(len(names))
        for each in (seeds, targets)
    )
    shape = (*lead, len(rows), len(columns), *values.shape[len(lead) + 1 :])
    if full:
        array = np.array(values.reshape(shape), copy=copy or None)
    else:
        kind = np.result_type(values, np.float32)
        require_memory(math.prod(shape) * kind.itemsize, "The dense array", "Pass drop=True.")
        array = np.full(shape, np.nan, kind)
        index: Any = (slice(None),) * len(lead)
        array[*index, np.searchsorted(rows, seeds), np.searchsorted(columns, targets)] = values
        if isinstance(con.indices, str) and con.indices == "symmetric":
            array[*index, targets, seeds] = values
    axes = extra_axes(con)
    coords = {"seed": names[rows], "target": names[columns], **axes}
    coords |= epoch_coords(con) | trial_coords(con)
    dims = [*("epoch",) * len(lead), "seed", "target", *axes]
    return label(array, dims, coords, str(con.method), parameters(con))


def require_result(con: Any) -> None:
    """Refuse anything but one mne-connectivity result."""
    if not is_result(con):
        hint = " Take one result from the list." * isinstance(con, list)
        raise TypeError(f"Expected an mne-connectivity result, got {type(con).__name__}.{hint}")


def node_names(con: Result) -> np.ndarray:
    """Return the names of the nodes, whatever saving did to their type."""
    return np.atleast_1d(con.names).astype(str)


def pair_positions(con: Result) -> tuple[np.ndarray, np.ndarray]:
    """Return the seed and the target of each connection."""
    require_result(con)
    if isinstance(con.indices, str) and con.indices in TRIANGLES:
        triangle, offset = TRIANGLES[con.indices]
        seeds, targets = triangle(con.n_nodes, offset)
    elif con.indices is None or isinstance(con.indices, str):
        seeds, targets = np.divmod(np.arange(con.n_nodes**2), con.n_nodes)
    elif np.ndim(con.indices[0][0]):
        raise ValueError("The result is multivariate, so it has no value per pair of nodes.")
    else:
        seeds, targets = np.array(con.indices, np.int64)
    return (targets, seeds) if traits(con).transposed else (seeds, targets)


def extra_axes(con: Result) -> dict[str, np.ndarray]:
    """Return the axes after that of the connections."""
    attrs = Attrs.of(con)
    has_delays = traits(con).onsets or (
        attrs.method in ("te", "mi") and attrs.max_delay is not None
    )
    renamed = {"freqs": "delays"} if has_delays else {}
    dims = con.dims[1 + con.is_epoched :]
    return {renamed.get(dim, dim): con.xarray.get_index(dim).to_numpy() for dim in dims}


def epoch_coords(con: Result) -> dict[str, Any]:
    """Return each epoch's number, condition and metadata."""
    if not con.is_epoched:
        return {}
    return event_coords(con.n_epochs, *epoch_labels(con), str(con.method))


def epoch_labels(con: Result) -> tuple[np.ndarray, dict[str, int], Any]:
    """Return the events, their names and the metadata, each only if it surely fits the epochs.

    mne-connectivity's ``append`` leaves the metadata, and the events that are saved, as they were.
    """
    size, events, event_id = con.n_epochs, np.asarray(con.events), con.event_id
    n_used = Attrs.of(con).n_epochs_used
    twice = len(events) == 2 and np.array_equal(*events) and n_used == 1
    events = events[:1] if twice else events  # as a lone event is saved
    appended = n_used != size
    if len(events) != size or (appended and len(set(event_id.values())) < len(event_id)):
        events, event_id = np.empty((0, 3), int), {}
    fits = con.metadata is not None and len(con.metadata) == size
    return events, event_id, exact_metadata(con) if fits else None


def event_coords(
    n_epochs: int, events: Any, event_id: dict[str, int], metadata: Any, *reserved: str
) -> dict[str, Any]:
    """Return the coordinates of an epoch axis. A column whose name is taken gets a prefix."""
    coords: dict[str, Any] = {"epoch": np.arange(n_epochs)}
    if len(events) == n_epochs:
        conditions = {code: name for name, code in event_id.items()}
        coords["condition"] = ("epoch", [conditions.get(code, str(code)) for code in events[:, 2]])
    taken = {*coords, *reserved, *AXES}
    for column, values in () if metadata is None else metadata.items():
        name = str(column)
        while name in taken or (name != str(column) and name in metadata):
            name = PREFIX + name
        levels = getattr(values.dtype, "categories", None)
        order = Attrs()
        if levels is not None and levels.dtype.kind not in "mMb":  # which files cannot hold
            order.categories = levels.tolist()
        coords[name] = ("epoch", values.to_numpy(), order)
    return coords


def make_room(data: Any, names: Iterable[Any]) -> Any:
    """Give the prefix to the metadata columns that are named like some quantities."""
    for name in set(names) & {*data.coords} - {*data.dims}:
        renamed = PREFIX + name
        while renamed in data.coords:
            renamed = PREFIX + renamed
        data = data.assign_coords({renamed: data.coords[name].variable}).drop_vars(name)
    return data


def by_pair(con: Result) -> xr.DataArray:
    """Label the result as it is stored, with one ``pair`` dimension."""
    seeds, targets = (node_names(con)[side] for side in pair_positions(con))
    pairs = {"pair": seeds + " → " + targets, "seed": ("pair", seeds), "target": ("pair", targets)}
    axes = extra_axes(con)
    dims = [*("epoch",) * con.is_epoched, "pair", *axes]
    coords = {**pairs, **axes, **epoch_coords(con), **trial_coords(con)}
    return xr.DataArray(con.get_data("raveled"), coords, dims, str(con.method), parameters(con))


def known_pairs(*arrays: xr.DataArray) -> tuple[np.ndarray, ...]:
    """Return the positions of the seeds and targets at which any of the arrays has a value."""
    known = [a.notnull().any([d for d in a.dims if d not in ("seed", "target")]) for a in arrays]
    return np.nonzero(np.any([each.transpose("seed", "target") for each in known], axis=0))


def unstack_pairs(array: xr.DataArray) -> xr.DataArray:
    """Turn the ``pair`` dimension into the seeds and the targets that occur, in their order."""
    order = {side: list(dict.fromkeys(array[side].to_numpy())) for side in ("seed", "target")}
    dims = [new for dim in array.dims for new in (order if dim == "pair" else [dim])]
    unique = array.drop_duplicates("pair").drop_vars("pair").set_index(pair=list(order))
    return unique.unstack("pair").sel(order).transpose(*dims)


def parameters(con: Result) -> dict[str, Any]:
    """Return the method and its parameters, as plain Python values."""
    return {
        name: value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        for name, value in con.attrs.items()
        if name not in BOOKKEEPING and value is not None
    } | Attrs(method=str(con.method)).data


def as_labelled(data: Any) -> xr.DataArray:
    """Label a result, or an array (..., nodes, nodes); a labelled array passes through."""
    if is_result(data):
        return dense(data)
    if isinstance(data, xr.DataArray) and {"seed", "target"} <= set(data.dims):
        return data
    if isinstance(data, xr.Dataset):
        raise TypeError(f"Got a Dataset. Choose one of its variables: {listing(list(data))}.")
    array = np.asarray(data)
    if array.dtype.kind not in "biufc":
        raise TypeError(
            f"Expected a connectivity result or an array of numbers, got {type(data).__name__}."
        )
    if array.ndim < 2 or array.shape[-1] != array.shape[-2] or not array.size:
        raise ValueError(
            f"An array must have the shape (..., nodes, nodes), got {array.shape}. Pass a graph "
            "metric as it is, with its labels."
        )
    lead = ["epoch"] if array.ndim == 3 else [f"dim_{axis}" for axis in range(array.ndim - 2)]
    nodes = dict.fromkeys(["seed", "target"], np.arange(array.shape[-1]).astype(str))
    return label(array, [*lead, *nodes], nodes)


def label(
    values: np.ndarray,
    dims: Sequence[Any],
    coords: Mapping[Any, Any],
    name: str | None = None,
    attrs: Any = (),
) -> xr.DataArray:
    """Build a DataArray from a cached blank: xarray takes milliseconds to index its labels."""
    indexed = tuple((dim, tuple(np.asarray(coords[dim]).tolist())) for dim in dims if dim in coords)
    array = _blank(values.shape, tuple(dims), indexed).copy(deep=False, data=values)
    array.name, array.attrs = name, dict(attrs)
    others = {key: coord for key, coord in coords.items() if key not in dims}
    return array.assign_coords(others) if others else array


@lru_cache(maxsize=16)
def _blank(shape: tuple[int, ...], dims: tuple[Any, ...], indexed: tuple[Any, ...]) -> xr.DataArray:
    return xr.DataArray(np.broadcast_to(0.0, shape), {dim: list(at) for dim, at in indexed}, dims)
