"""Which tests lie next to each other: in time, in delay, and on neighbouring sensors."""

import numpy as np
import scipy.sparse

from .layout import Layout

_ORDERED = "times", "delays"


def is_ordered(layout: Layout) -> bool:
    """Tell whether the tests lie along times, delays or neighbouring sensors."""
    return layout.adjacent is not None or any(dim in layout.template.dims for dim in _ORDERED)


def neighbours(layout: Layout) -> np.ndarray:
    """Return all pairs of neighbouring tests, each once, as (2, pairs)."""
    shape, cells = layout.template.shape, layout.cells
    pairs = [] if layout.adjacent is None else [layout.adjacent]
    for axis in (axis for axis, dim in enumerate(layout.template.dims) if dim in _ORDERED):
        stride = np.prod(shape[axis + 1 :], dtype=int)
        following = np.minimum(np.searchsorted(cells, cells + stride), len(cells) - 1)
        is_last = cells // stride % shape[axis] == shape[axis] - 1
        joined = (cells[following] == cells + stride) & ~is_last
        pairs.append(np.array([np.flatnonzero(joined), following[joined]]))
    return np.hstack(pairs)


def on_adjacent_sensors(
    sensors: np.ndarray, maps: np.ndarray, adjacency: scipy.sparse.csr_array
) -> np.ndarray:
    """Pair the tests that belong to one map, and whose sensors are neighbours."""
    maps = np.unique(maps, return_inverse=True)[1]
    tests = np.full((maps.max() + 1, adjacency.shape[0]), -1)
    tests[maps, sensors] = range(len(sensors))
    edges = scipy.sparse.triu(adjacency + adjacency.T, 1).nonzero()
    pairs = np.array([tests[:, side].ravel() for side in edges])
    return np.asarray(pairs[:, (pairs >= 0).all(axis=0)])
