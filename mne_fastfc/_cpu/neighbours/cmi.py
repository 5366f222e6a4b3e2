"""The ``counts`` of one target under any condition, with a k-d tree of the condition.

The rows lie in the order of the tree. For each query, only the leaves that can hold a neighbour
are measured.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import aligned, aligned_copy, round_up
from ..jit import Array, helper, kernel
from ..simd import (
    absolute,
    keep_loops,
    lane_numbers,
    load,
    maximum,
    splat,
    store,
    store_where,
    where,
)
from . import counts
from .counts import LEAF, RUN, Query, Scratch, Seeds, Shell
from .mi import digammas

_TERM_BYTES = 1 << 24  # of the candidates that are searched together
_QUERY_WORK = 1 << 32  # queries times values of one call, after which Ctrl-C is heard
# These steer the search, and change no result.
_UNDERSHOOT = 0.9  # of the last query's largest radius, at which the first reach aims
_GROWTH = 1.5  # of the reach, from one shell to the next


class _Tree(NamedTuple):
    """The rows in their order, padded to whole leaves with a clock of NaN."""

    points: Array  # (leaves, conditions and the present, LEAF)
    clocks: Array  # rows are no candidates unless these are more than ``theiler`` apart
    boxes: Array  # (runs of leaves, conditions, lowest and highest, RUN)
    gaps: Array  # room for the distance from the query to each box
    theiler: int


class TreeSearch:
    """The rows of one target and one condition. ``order`` is that in which terms must come."""

    def __init__(
        self, conditions: Array, present: Array, clocks: Array, theiler: int, k: int
    ) -> None:
        """Build the tree of (dimensions, rows). Rows whose clocks are near are no candidates."""
        self.order = _tree_order(conditions)
        self._k = k
        kind = present.dtype
        padded = np.append(self.order, self.order[-1:].repeat(-len(present) % LEAF))
        points = np.vstack([conditions, present])[:, padded].reshape(len(conditions) + 1, -1, LEAF)
        n_leaves = points.shape[1]
        gaps = aligned(round_up(n_leaves, RUN), kind)
        ends = np.zeros((len(conditions), 2, len(gaps)), kind)
        ends[:, 0, :n_leaves] = points[:-1].min(axis=2)
        ends[:, 1, :n_leaves] = points[:-1].max(axis=2)
        boxes = ends.reshape(len(ends), 2, len(gaps) // RUN, RUN).transpose(2, 0, 1, 3)
        ticks = aligned(len(padded), kind, np.nan)
        ticks[: len(present)] = clocks[self.order]
        by_leaf = aligned_copy(points.swapaxes(0, 1), kind)
        self._tree = _Tree(by_leaf, ticks, aligned_copy(boxes, kind), gaps, theiler)

    def sums(
        self, terms: Array, queries: Array, lanes: int, go_on: Callable[[], None] = lambda: None
    ) -> Array:
        """Sum the digamma terms of (rows, dimensions, candidates) over some places in the order."""
        _, dim, n_candidates = terms.shape
        psi = digammas(round_up(len(self.order), 1024))[1:]
        psi = np.append(psi, psi[-1])
        n_rows = len(self._tree.clocks)
        parts = []
        for tiles in _tiles(terms.reshape(-1, n_candidates), lanes):
            seeds = Seeds(tiles, origin=0, stride=dim, dim=dim, lag=1)
            wanted = np.ones((1, len(tiles)), bool)
            scratch = counts.allocate_scratch(n_rows, wanted, self._k, lanes, terms.dtype)
            sums = np.zeros((1, len(tiles), lanes))
            size = max(_QUERY_WORK // tiles.size, 1)
            for start in range(0, len(queries), size):
                go_on()
                rows = queries[start : start + size]
                _sum_queries(self._tree, seeds, rows, psi, scratch, sums)
            parts.append(sums.ravel())
        return np.concatenate(parts)[:n_candidates]


def _tiles(terms: Array, lanes: int) -> Iterator[Array]:
    """Cut (samples, candidates) into (tiles, samples, lanes). The last candidate fills up."""
    width = lanes * max(_TERM_BYTES // (terms[:, 0].nbytes * lanes), 1)
    for start in range(0, terms.shape[1], width):
        firsts = range(start, min(start + width, terms.shape[1]), lanes)
        tiles = aligned((len(firsts), len(terms), lanes), terms.dtype)
        for tile, first in zip(tiles, firsts, strict=True):
            columns = terms[:, first : first + lanes]
            tile[:, : columns.shape[1]] = columns
            tile[:, columns.shape[1] :] = columns[:, -1:]
        yield tiles


def _tree_order(points: Array) -> Array:
    """Halve the rows along one axis after the other, until the parts are leaves."""
    size = points.shape[1]
    depth = max((size - 1) // LEAF, 0).bit_length() if len(points) else 0
    order = np.arange(max(LEAF << depth, size))
    padded = np.hstack([points, np.full((len(points), len(order) - size), np.inf, points.dtype)])
    for level in range(depth):  # the padding is largest along every axis, and so stays last
        parts = order.reshape(1 << level, -1)[: -(-size // (len(order) >> level))]
        halves = np.argpartition(
            padded[level % len(points), parts], parts.shape[1] // 2 - 1, axis=1
        )
        parts[:] = np.take_along_axis(parts, halves, axis=1)
    return np.asarray(order[order < size])


@kernel
def _sum_queries(
    tree: _Tree, seeds: Seeds, rows: Array, psi: Array, scratch: Scratch, sums: Array
) -> None:
    """Add the terms of some rows to ``sums``, which is (1, tiles, lanes)."""
    keep_loops()
    top = 1.0
    for row in rows:
        query = Query(0, row, 0)
        counts.start_query(scratch)
        _measure_boxes(tree, row)
        shell = counts.first_shell(_UNDERSHOOT * top, scratch)
        n_leaves = n_near = np.int64(0)
        while True:
            n_leaves = _measure_leaves(tree, row, shell, n_leaves, scratch)
            leaves = scratch.leaves[:n_leaves]
            top, n_near = counts.search_shell(seeds, None, query, leaves, shell, n_near, scratch)
            if top <= shell[1]:
                break
            shell = counts.next_shell(shell, top, _GROWTH, scratch)
        counts.count_within(seeds, None, query, leaves, scratch.near[:n_near], scratch)
        counts.add_terms(psi, scratch, sums)


@helper
def _measure_boxes(tree: _Tree, row: int) -> None:
    keep_loops()
    point = tree.points[row // LEAF, :, row % LEAF]
    n_conditions = tree.boxes.shape[1]
    for run in range(len(tree.boxes)):
        gap = splat(tree.gaps.dtype.type(0), RUN)
        for axis in range(n_conditions):
            at = 2 * RUN * (run * n_conditions + axis)
            gap = maximum(gap, load(tree.boxes, at, RUN) - point[axis])
            gap = maximum(gap, point[axis] - load(tree.boxes, at + RUN, RUN))
        store(tree.gaps, run * RUN, gap)
    for leaf in range(len(tree.points), len(tree.gaps)):
        tree.gaps[leaf] = np.inf


@helper
def _measure_leaves(tree: _Tree, row: int, shell: Shell, n_before: int, scratch: Scratch) -> int:
    """Append and measure the leaves whose boxes begin in a shell. Return their new number."""
    keep_loops()
    low, high = shell
    n_leaves = n_before
    numbers = lane_numbers(splat(np.uint32(0), RUN))
    for start in range(0, len(tree.gaps), RUN):
        gaps = load(tree.gaps, start, RUN)
        n_leaves += store_where(scratch.leaves, n_leaves, (gaps >= low) & (gaps < high), numbers)
        numbers += RUN
    point = tree.points[row // LEAF, :, row % LEAF]
    clock = tree.clocks[row]
    n_conditions = tree.boxes.shape[1]
    for position in range(n_before, n_leaves):
        first_row = np.int64(scratch.leaves[position]) * LEAF
        apart = absolute(load(tree.clocks, first_row, LEAF) - clock) > tree.theiler
        past = where(apart, splat(tree.points.dtype.type(0), LEAF), np.inf)
        at = first_row * (n_conditions + 1)
        for axis in range(n_conditions):
            past = maximum(past, absolute(load(tree.points, at + axis * LEAF, LEAF) - point[axis]))
        present = load(tree.points, at + n_conditions * LEAF, LEAF) - point[n_conditions]
        counts.store_leaf(first_row, past, present, scratch)
    return n_leaves
