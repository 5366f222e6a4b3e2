"""Frenzel and Pompe's counts of one query, for tiles of seeds side by side.

A is a seed's past, B the target's present, and C the condition, such as the target's past. Only a
row that is near in B and C can be a neighbour, whatever the seed. So the few such rows are listed,
and each then costs a handful of vector operations for a whole tile of seeds: first to find the
radii, and then to count within them. The callers measure the distances in B and C, leaf by leaf.

Distances are kept as *keys*: float32 as int32, of which AMD compares twice as many a cycle, and
float64 as it is.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import aligned
from ..jit import Array, Lanes, helper, inline
from ..simd import (
    absolute,
    insert_sorted,
    keep_loops,
    lane_numbers,
    load,
    load_rows,
    max_lane,
    maximum,
    minimum,
    opaque,
    splat,
    store,
    store_rows,
    store_where,
    view,
    where,
)

LEAF = 32  # rows whose distances in B and C are measured together
RUN = 16  # numbers that are listed together
SHORTEST_REACH = 1e-9  # SD, of a first search
_FARTHEST = 1e4  # SD, beyond any z-score
_MOST_RANKS = 8  # that stay in registers
_MOST_TILES = 1.02  # times the mean of the tiles' radii, within which most of them lie

Shell = tuple[float, float]  # distances in B and C: from one up to, but without, the other
Table = Array | None  # (tiles, rows, lanes): the keys in A, if many targets share them


class Seeds(NamedTuple):
    """All seeds, side by side. The vector of a row is ``dim`` samples, ``lag`` apart."""

    tiles: Array  # (tiles, samples, lanes)
    origin: int  # the sample at which the vector of row 0 starts
    stride: int  # samples from one row to the next
    dim: int
    lag: int


class Query(NamedTuple):
    """The row whose neighbours are counted."""

    target: int
    row: int
    start: int  # the row with which the keys begin


class Scratch(NamedTuple):
    """The state of one query."""

    past: Array  # by row: the key in C
    joint: Array  # and in B and C
    leaves: Array  # those that are measured; at first, all in their order
    near: Array  # the rows that are near in B and C
    listed: Array  # and in C
    best: Array  # (targets, tiles, k, lanes): the smallest keys in the whole space
    widest: Array  # (targets, tiles): the largest radius so far; -1 if it is not wanted
    counts: Array  # (targets, tiles, 3, lanes): in C, AC and BC
    lanes: tuple[int, ...]  # Numba knows the length of a tuple when it compiles
    ranks: tuple[int, ...]  # as many as stay in registers


def lanes_of(dtype: DTypeLike) -> int:
    """Return the seeds of a tile, which fill a cache line."""
    return 64 // np.dtype(dtype).itemsize


def allocate_scratch(n_rows: int, wanted: Array, k: int, lanes: int, kind: np.dtype) -> Scratch:
    """Return room for whole leaves of rows, and for the ``wanted`` of (targets, tiles)."""
    key = np.int32 if kind == np.float32 else kind
    past, joint = aligned((2, n_rows), key)
    leaves = np.arange(n_rows // LEAF + RUN, dtype=np.uint32)
    near, listed = aligned((2, n_rows + RUN), np.uint32)
    best = aligned((*wanted.shape, k, lanes), key)
    widest = np.where(wanted, np.inf, -1).astype(kind)
    counts = aligned((*wanted.shape, 3, lanes), f"i{kind.itemsize}")
    ranks = (0,) * (k if k <= _MOST_RANKS else 1)
    return Scratch(past, joint, leaves, near, listed, best, widest, counts, (0,) * lanes, ranks)


@inline
def key_of(distance: float, scratch: Scratch) -> float:
    """Round a distance to the signals' precision, and return its key."""
    return view(scratch.widest.dtype.type(distance), scratch.past.dtype.type)


@helper
def start_query(scratch: Scratch) -> None:
    """Forget the radii and the counts of the query before."""
    keep_loops()
    best, widest, counts, lanes = scratch.best, scratch.widest, scratch.counts, scratch.lanes
    far = splat(key_of(np.inf, scratch), lanes)
    for target in range(len(widest)):
        for tile in range(widest.shape[1]):
            if widest[target, tile] >= 0:
                widest[target, tile] = np.inf
                for rank in range(best.shape[2]):
                    store(best[target, tile, rank], 0, far)
                for space in range(3):
                    store(counts[target, tile, space], 0, splat(counts.dtype.type(0), lanes))


@inline
def store_leaf(row: int, past: Lanes, present: Lanes, scratch: Scratch) -> Lanes:
    """Write the keys of the leaf that starts at a row. Return its distances in B and C."""
    joint = maximum(past, absolute(present))
    store(scratch.past, row, view(past, scratch.past.dtype.type))
    store(scratch.joint, row, view(joint, scratch.past.dtype.type))
    return joint


@inline
def first_shell(reach: float, scratch: Scratch) -> Shell:
    return 0.0, np.float64(scratch.widest.dtype.type(max(reach, SHORTEST_REACH)))


@inline
def next_shell(shell: Shell, top: float, growth: float, scratch: Scratch) -> Shell:
    """Return where to search next, if the largest radius ``top`` lies beyond this shell."""
    reach = shell[1]
    wider = min(top, growth * reach) if reach < _FARTHEST else top
    return reach, np.float64(scratch.widest.dtype.type(wider))


@helper
def _list_rows(keys: Array, leaves: Array, low: float, high: float, listed: Array) -> int:
    """List the leaves' rows with keys from ``low`` up to, but without, ``high``. Count them."""
    numbers = lane_numbers(splat(np.uint32(0), RUN))
    size = 0
    for leaf in leaves:
        for part in range(LEAF // RUN):
            row = np.int64(leaf) * LEAF + part * RUN
            run = load(keys, row, RUN)
            # The same as two comparisons, but only one mask has to be packed into bits.
            inside = opaque(where(run < low, high, run)) < high
            size += store_where(listed, size, inside, opaque(numbers + row))
    return size


@inline
def seed_keys(
    seeds: Seeds, table: Table, tile: int, query: Query, row: int, scratch: Scratch
) -> Lanes:
    """Return a tile's keys in A, from the query to a row. Numba compiles one of the two ways."""
    keep_loops()
    lanes = scratch.lanes
    if table is not None:
        return load(table[tile], row * len(lanes), lanes)
    samples = seeds.tiles[tile]
    key = scratch.past.dtype.type
    here = (seeds.origin + query.row * seeds.stride) * len(lanes)
    there = (seeds.origin + (query.start + row) * seeds.stride) * len(lanes)
    keys = view(absolute(load(samples, here, lanes) - load(samples, there, lanes)), key)
    for _ in range(seeds.dim - 1):
        here += seeds.lag * len(lanes)
        there += seeds.lag * len(lanes)
        difference = load(samples, here, lanes) - load(samples, there, lanes)
        keys = maximum(keys, view(absolute(difference), key))
    return keys


@helper
def search_shell(
    seeds: Seeds,
    table: Table,
    query: Query,
    leaves: Array,
    shell: Shell,
    n_near: int,
    scratch: Scratch,
) -> tuple[float, int]:
    """Enter a shell's rows among each seed's nearest, and append them to the near rows.

    Return the largest radius, and the new number of near rows.
    """
    keep_loops()
    lanes, ranks = scratch.lanes, scratch.ranks
    low, high = shell
    rows = scratch.near[n_near:]
    size = _list_rows(scratch.joint, leaves, key_of(low, scratch), key_of(high, scratch), rows)
    widest = scratch.widest[query.target]
    top = 0.0
    for tile in range(len(widest)):
        if widest[tile] > low:
            best = scratch.best[query.target, tile]
            rising = load_rows(best, 0, len(lanes), best.size, lanes, ranks)
            for row in rows[:size]:
                keys = seed_keys(seeds, table, tile, query, np.int64(row), scratch)
                keys = maximum(keys, scratch.joint[row])
                if len(ranks) == 1:  # the further ranks, if there are any, stay in memory
                    carried = maximum(rising[0], keys)
                    for at in range(len(lanes), best.size, len(lanes)):
                        old = load(best, at, lanes)
                        store(best, at, minimum(old, carried))
                        carried = maximum(old, carried)
                rising = insert_sorted(rising, keys)
            store_rows(best, 0, len(lanes), rising)
            widest[tile] = max_lane(view(load(best[-1], 0, lanes), widest.dtype.type))
        top = max(top, np.float64(widest[tile]))
    return top, n_near + size


@helper
def count_within(
    seeds: Seeds, table: Table, query: Query, leaves: Array, near: Array | None, scratch: Scratch
) -> None:
    """Add the leaves' rows within each seed's radius to its counts.

    If the ``near`` rows are given, only they are counted in BC.
    """
    keep_loops()
    past, joint, listed, lanes = scratch.past, scratch.joint, scratch.listed, scratch.lanes
    widest = scratch.widest[query.target]
    top = total = n_wanted = 0.0
    for radius in widest:
        if radius >= 0:
            top = max(top, np.float64(radius))
            total += radius
            n_wanted += 1
    # Tiles with small radii need only the first part of the list.
    middle = np.float64(widest.dtype.type(min(_MOST_TILES * total / n_wanted, top)))
    border = key_of(middle, scratch)
    few = size = _list_rows(past, leaves, key_of(0.0, scratch), border, listed)
    if middle < top:
        size += _list_rows(past, leaves, border, key_of(top, scratch), listed[few:])
    for tile in range(len(widest)):
        if widest[tile] < 0:
            continue
        radii = load(scratch.best[query.target, tile, -1], 0, lanes)
        counts = scratch.counts[query.target, tile]
        n_c, n_ac, n_bc = load_rows(counts, 0, len(lanes), counts.size, lanes, 3)
        for row in listed[: few if widest[tile] <= middle else size]:
            keys = seed_keys(seeds, table, tile, query, np.int64(row), scratch)
            n_c = where(radii > past[row], n_c + 1, n_c)
            n_ac = where(radii > maximum(keys, past[row]), n_ac + 1, n_ac)
            if near is None:
                n_bc = where(radii > joint[row], n_bc + 1, n_bc)
        if near is not None:
            for row in near:
                n_bc = where(radii > joint[row], n_bc + 1, n_bc)
        store_rows(counts, 0, len(lanes), (n_c, n_ac, n_bc))


@helper
def add_terms(psi: Array, scratch: Scratch, sums: Array) -> None:
    """Add ``psi[n_C] - psi[n_AC] - psi[n_BC]`` to (targets, tiles, lanes)."""
    keep_loops()
    for target in range(len(sums)):
        for tile in range(sums.shape[1]):
            if scratch.widest[target, tile] >= 0:
                counts = scratch.counts[target, tile]
                for lane in range(sums.shape[2]):
                    term = psi[np.uintp(counts[0, lane])] - psi[np.uintp(counts[1, lane])]
                    sums[target, tile, lane] += term - psi[np.uintp(counts[2, lane])]
