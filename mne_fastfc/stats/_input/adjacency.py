"""Which sensors are neighbours, matched to the nodes of the observations."""

from collections.abc import Iterator, Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd
import scipy.sparse
import xarray as xr

from ..._core.attrs import Attrs
from ..._core.messages import listing, warn
from ..._core.results.containers import is_result
from ..._core.results.labelled import node_names, pair_positions
from ..._core.results.names import spelled_as_in
from ..._core.results.subjects import is_group, members_of
from ...exceptions import DesignWarning
from .._inference.layout import Layout
from .._inference.neighbours import on_adjacent_sensors
from .sensors import adjacency_of

_NODE_DIMS = "node", "seed", "target"
_WITH_NAMES = "Pass (matrix, names), as mne.channels.find_ch_adjacency returns it, or the info."


def join_sensors(layout: Layout, adjacency: Any, correction: Any, groups: Sequence[Any]) -> None:
    """Tell the layout which of its tests lie on neighbouring sensors."""
    if adjacency is None:
        return
    if correction not in ("cluster", "tfce"):
        raise ValueError(
            f"adjacency is of no use to correction={correction!r}. Pass correction='cluster' or "
            "'tfce' too."
        )
    nodes, maps = _sensors_of(layout)
    used, which = np.unique(nodes, return_inverse=True)
    matrix, names = _read(adjacency, used.tolist(), groups)
    spelled = spelled_as_in(names, used.tolist(), Attrs.of(layout.template).implanted_nodes)
    if unknown := [name for name in spelled if name not in names]:
        raise ValueError(
            f"adjacency has no sensor {listing(unknown)}. Its sensors are {listing(names)}. Pass "
            "one that covers all nodes, under the same names."
        )
    sensors = np.array([names.index(name) for name in spelled])[which]
    layout.adjacent = on_adjacent_sensors(sensors, maps, matrix)
    if not layout.adjacent.size:
        warn(
            DesignWarning,
            "No two of the nodes are neighbours in adjacency, so no cluster spans several.",
            "Check that it belongs to these sensors.",
        )


def _sensors_of(layout: Layout) -> tuple[np.ndarray, np.ndarray]:
    """Return the name of each test's sensor, and a number for its map, such as a band or a time."""
    template = layout.template
    dims = [dim for dim in _NODE_DIMS if dim in template.dims]
    if not dims:
        raise ValueError(
            f"adjacency needs a value for each node, but the tests lie along {template.dims}. Test "
            "one metric of nodes, such as graph.strength. Give a plain array the axis 'node', "
            "with xarray."
        )
    index = dict(zip(template.dims, np.unravel_index(layout.cells, template.shape), strict=True))
    maps = np.zeros(len(layout.cells), int)
    for dim in (dim for dim in index if dim not in dims):
        maps = maps * template.sizes[dim] + index[dim]
    ends = [template[dim].to_numpy().astype(str)[index[dim]] for dim in dims]
    if len(ends) == 1:
        return ends[0], maps
    seeds, targets = ends
    for hub in seeds[0], targets[0]:
        if np.all((seeds == hub) | (targets == hub)):
            incoming = (targets == hub) & (not layout.is_mirrored)  # a map of its own
            return np.where(seeds == hub, targets, seeds), 2 * maps + incoming
    raise ValueError(
        "adjacency is for a metric of nodes, or for the links of one seed, but these links have "
        "several seeds. Choose one, as in to_xarray(con).sel(seed='Cz'). Or leave adjacency out, "
        "and join the links by correction='nbs' or 'tfce'."
    )


def _read(
    adjacency: Any, nodes: list[str], groups: Sequence[Any]
) -> tuple[scipy.sparse.csr_array, list[str]]:
    """Return a matrix, and the names of its rows."""
    info = (
        adjacency if isinstance(adjacency, pd.DataFrame) else getattr(adjacency, "info", adjacency)
    )
    if isinstance(info, mne.Info):
        return adjacency_of(info, nodes)
    names = None
    if isinstance(adjacency, pd.DataFrame):
        if set(adjacency.index) != set(adjacency.columns):
            raise ValueError("The rows and the columns of adjacency must have the same names.")
        adjacency, names = adjacency[adjacency.index].to_numpy(), adjacency.index
    elif isinstance(adjacency, tuple | list) and len(adjacency) == 2:
        adjacency, names = adjacency
    if not (scipy.sparse.issparse(adjacency) or isinstance(adjacency, np.ndarray)):
        raise TypeError(
            "adjacency must be an mne.Info, a matrix, or a matrix with its names; got "
            f"{type(adjacency).__name__}."
        )
    size = len(names) if names is not None else max(adjacency.shape, default=0)
    if adjacency.shape != (size, size):
        raise ValueError(
            f"adjacency must have a row and a column for each of {size} sensors, but it has the "
            f"shape {adjacency.shape}."
        )
    matrix = scipy.sparse.csr_array(adjacency)
    if not np.isin(matrix.data, [0, 1]).all():
        raise ValueError("adjacency must be 1 for neighbours and 0 elsewhere, and no distance.")
    return matrix.astype(int), _order(size, groups) if names is None else list(map(str, names))


def _order(size: int, groups: Sequence[Any]) -> list[str]:
    """Name the rows of a matrix by the nodes of those observations that have as many."""
    listed = {tuple(nodes) for group in groups for nodes in _listed_nodes(group)}
    orders = [list(nodes) for nodes in listed if len(nodes) == size]
    if not orders:
        counts = listing(sorted({len(nodes) for nodes in listed}))
        raise ValueError(
            f"adjacency has {size} rows and no names, but the observations have {counts} nodes. "
            f"Bad channels are no nodes, and times and bands need no rows. {_WITH_NAMES}"
        )
    if any(spelled_as_in(orders[0], other) != orders[0] for other in orders):
        raise ValueError(
            f"adjacency has no names, and the observations differ in their nodes or in the order "
            f"of those. {_WITH_NAMES}"
        )
    return orders[0]


def _listed_nodes(data: Any) -> Iterator[list[str]]:
    """Yield the nodes of each observation in their own order."""
    if is_group(data):
        for member in members_of(data)[0]:
            yield from _listed_nodes(member)
    elif is_result(data):
        names = node_names(data)
        yield names.tolist()
        yield names[max(map(np.unique, pair_positions(data)), key=len)].tolist()
    elif isinstance(data, xr.DataArray | xr.Dataset):
        dims = [dim for dim in _NODE_DIMS if dim in data.dims]
        yield data[max(dims, key=data.sizes.__getitem__)].to_numpy().astype(str).tolist()
    else:
        yield [str(number) for number in range(np.shape(data)[-1])]
