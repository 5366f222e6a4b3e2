"""Frenzel and Pompe's counts for one target and one condition, against vectors of candidates.

The rows lie in the order of a k-d tree of the condition. For each query, only the leaves that can
hold a neighbour are measured, and only their near rows are compared with the candidates.
"""

from typing import NamedTuple

import numpy as np

from ..jit import Array, Lanes, helper, inline, kernel
from ..simd import (
    absolute,
    keep_loops,
    lane_numbers,
    load,
    load_rows,
    max_lane,
    maximum,
    splat,
    store,
    store_rows,
    store_where,
    view,
    where,
)
from .te_rows import MOST_TILES, Sizes, enter_distances

LEAF, RUN = 32, 16  # rows of a leaf; leaves or rows that are listed together
# These steer the lists, and change no result.
_UNDERSHOOT, _GROWTH, _FARTHEST = 0.9, 1.5, 1e4


class Tree(NamedTuple):
    """The rows in their order, padded to whole leaves with a clock of NaN."""

    points: Array  # (leaves, conditions and the present, LEAF)
    clocks: Array  # rows are no candidates unless these are more than ``theiler`` apart
    boxes: Array  # (runs of leaves, conditions, lowest and highest, RUN)
    theiler: int


class Scratch(NamedTuple):
    """The state of one query. The keys are the same memory, as int32 if it is float32."""

    gaps: Array  # to each leaf's box
    leaves: Array  # those that are measured
    past: Array  # the distances to their rows, in C
    joint: Array  # and in B and C
    near: Array  # the rows that are near in B and C
    listed: Array  # and in C
    best: Array  # (tiles, k, lanes)
    widest: Array  # each tile's largest radius
    counts: Array  # (3, lanes)
    past_keys: Array
    joint_keys: Array
    best_keys: Array


@kernel
def sum_queries(
    tree: Tree,
    terms: Array,
    queries: Array,
    sizes: Sizes,
    psi: Array,
    scratch: Scratch,
    sums: Array,
) -> None:
    """Add ``psi[n_C] - psi[n_AC] - psi[n_BC]``. ``terms`` are (tiles, rows, dimensions, lanes)."""
    keep_loops()
    top = 1.0
    for query in queries:
        _measure_boxes(tree, query, scratch.gaps)
        top, n_leaves, n_near = _find_radii(tree, terms, query, _UNDERSHOOT * top, sizes, scratch)
        _count_tiles(terms, query, n_leaves, n_near, sizes[0], psi, scratch, sums)


@helper
def _measure_boxes(tree: Tree, query: int, gaps: Array) -> None:
    keep_loops()
    own, n_conditions = tree.points[query // LEAF], tree.boxes.shape[1]
    for run in range(len(tree.boxes)):
        gap = splat(gaps.dtype.type(0), RUN)
        for axis in range(n_conditions):
            at, value = 2 * RUN * (run * n_conditions + axis), own[axis, query % LEAF]
            gap = maximum(gap, load(tree.boxes, at, RUN) - value)
            gap = maximum(gap, value - load(tree.boxes, at + RUN, RUN))
        store(gaps, run * RUN, gap)
    for leaf in range(len(tree.points), len(tree.boxes) * RUN):
        gaps[leaf] = np.inf


@helper
def _measure_leaves(
    tree: Tree, query: int, low: float, high: float, first: int, scratch: Scratch
) -> int:
    """Append and measure the leaves from ``low`` to ``high``. Return their new number."""
    keep_loops()
    size, numbers = first, lane_numbers(splat(np.uint32(0), RUN))
    for start in range(0, len(scratch.gaps), RUN):
        gaps = load(scratch.gaps, start, RUN)
        size += store_where(scratch.leaves, size, (gaps >= low) & (gaps < high), numbers)
        numbers += RUN
    own, last, clock = tree.points[query // LEAF], tree.points.shape[1] - 1, tree.clocks[query]
    for position in range(first, size):
        leaf, zero = np.int64(scratch.leaves[position]), splat(scratch.past.dtype.type(0), LEAF)
        clocks = load(tree.clocks, leaf * LEAF, LEAF)
        past = where(absolute(clocks - clock) > tree.theiler, zero, np.inf)
        at = leaf * (last + 1) * LEAF
        for axis in range(last):
            difference = load(tree.points, at + axis * LEAF, LEAF) - own[axis, query % LEAF]
            past = maximum(past, absolute(difference))
        difference = load(tree.points, at + last * LEAF, LEAF) - own[last, query % LEAF]
        store(scratch.past, leaf * LEAF, past)
        store(scratch.joint, leaf * LEAF, maximum(past, absolute(difference)))
    return size


@helper
def _list_rows(
    distances: Array, leaves: Array, low: float, high: float, first: int, listed: Array
) -> int:
    """Append the leaves' rows from ``low`` up to, but without, ``high``. Return the new length."""
    keep_loops()
    size, numbers = first, lane_numbers(splat(np.uint32(0), RUN))
    for leaf in leaves:
        for start in range(np.int64(leaf) * LEAF, (np.int64(leaf) + 1) * LEAF, RUN):
            run = load(distances, start, RUN)
            size += store_where(listed, size, (run >= low) & (run < high), numbers + start)
    return size


@helper
def _find_radii(
    tree: Tree, terms: Array, query: int, guess: float, sizes: Sizes, scratch: Scratch
) -> tuple[float, int, int]:
    """Widen the search until no other row can be a neighbour."""
    keep_loops()
    best, widest, lanes = scratch.best, scratch.widest, sizes[0]
    for at in range(0, best.size, len(lanes)):
        store(best, at, splat(best.dtype.type(np.inf), lanes))
    low, high, n_leaves, n_near = 0.0, np.float64(best.dtype.type(max(guess, 1e-9))), 0, 0
    while True:
        n_leaves, first, top = (
            _measure_leaves(tree, query, low, high, n_leaves, scratch),
            n_near,
            0.0,
        )
        n_near = _list_rows(
            scratch.joint, scratch.leaves[:n_leaves], low, high, first, scratch.near
        )
        for tile in range(len(widest)):
            if low == 0 or widest[tile] > low:
                rows, keys = scratch.near[first:n_near], scratch.best_keys[tile]
                _keep_nearest(terms[tile], query, scratch.joint_keys, rows, sizes, keys)
                widest[tile] = max_lane(load(best[tile, -1], 0, lanes))
            top = max(top, widest[tile])
        if top <= high:
            return top, n_leaves, n_near
        low, high = high, min(top, _GROWTH * high) if high < _FARTHEST else top
        high = np.float64(best.dtype.type(high))


@inline
def _distances(tile: Array, query: int, row: int, keys: Array, lanes: tuple[int]) -> Lanes:
    """Return those of a tile's candidates, as keys."""
    keep_loops()
    width, kind = tile.shape[1] * len(lanes), keys.dtype.type
    here, there = query * width, np.int64(row) * width
    found = view(absolute(load(tile, here, lanes) - load(tile, there, lanes)), kind)
    for at in range(len(lanes), width, len(lanes)):
        further = absolute(load(tile, here + at, lanes) - load(tile, there + at, lanes))
        found = maximum(found, view(further, kind))
    return found


@helper
def _keep_nearest(
    tile: Array, query: int, joint: Array, rows: Array, sizes: Sizes, best: Array
) -> None:
    keep_loops()
    lanes, ranks = sizes
    rising = load_rows(best, 0, len(lanes), best.size, lanes, ranks)
    for row in rows:
        distances = maximum(_distances(tile, query, row, joint, lanes), joint[row])
        rising = enter_distances(rising, distances, best, sizes)
    store_rows(best, 0, len(lanes), rising)


@helper
def _count_tiles(
    terms: Array,
    query: int,
    n_leaves: int,
    n_near: int,
    lanes: tuple[int],
    psi: Array,
    scratch: Scratch,
    sums: Array,
) -> None:
    """Count within the radii. Tiles with small ones need only the first part of the list."""
    keep_loops()
    widest, leaves, counts = scratch.widest, scratch.leaves[:n_leaves], scratch.counts
    top = total = 0.0
    for radius in widest:
        top, total = max(top, radius), total + radius
    middle = np.float64(widest.dtype.type(min(MOST_TILES * total / len(widest), top)))
    few = size = _list_rows(scratch.past, leaves, 0.0, middle, 0, scratch.listed)
    if middle < top:
        size = _list_rows(scratch.past, leaves, middle, top, few, scratch.listed)
    for tile in range(len(widest)):
        rows = scratch.listed[: few if widest[tile] <= middle else size]
        _count(
            terms[tile],
            query,
            rows,
            scratch.near[:n_near],
            scratch.best_keys[tile, -1],
            lanes,
            scratch,
        )
        for lane in range(len(lanes)):
            term = psi[np.uintp(counts[0, lane])] - psi[np.uintp(counts[1, lane])]
            sums[tile, lane] += term - psi[np.uintp(counts[2, lane])]


@helper
def _count(
    tile: Array,
    query: int,
    rows: Array,
    near: Array,
    radii: Array,
    lanes: tuple[int],
    scratch: Scratch,
) -> None:
    """Count the rows that are within each candidate's radius in C, in AC and in BC."""
    keep_loops()
    limits, past, joint = load(radii, 0, lanes), scratch.past_keys, scratch.joint_keys
    own = with_term = with_present = splat(scratch.counts.dtype.type(0), lanes)
    for row in rows:
        within = limits > past[row]
        own = where(within, own + 1, own)
        within &= limits > _distances(tile, query, row, past, lanes)
        with_term = where(within, with_term + 1, with_term)
    for row in near:
        with_present = where(limits > joint[row], with_present + 1, with_present)
    store_rows(scratch.counts, 0, len(lanes), (own, with_term, with_present))
