"""Frenzel and Pompe's counts, for one target against a vector of seeds.

Only a row that is near in the target's own past and present can be a neighbour, whatever the seed.
So for each instant and target, the few such rows are listed, and each then costs a handful of
vector operations for a whole tile of seeds: first to find the radii, and then to count within them.

Many targets share a table of the seeds' distances. So that it stays in the cache, long signals are
swept block by block, once for each of the two steps.
"""

from typing import NamedTuple

import numpy as np

from ..._definitions import Transfer
from ..jit import Array, Lanes, helper, inline, kernel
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
    splat,
    store,
    store_rows,
    store_where,
    sum_lanes,
    where,
)

PADDING = RUN = 32  # rows whose distances from the instant are computed together
# These steer the lists, and change no result.
_FIRST_REACH, _LEARNING = 1.5, 0.05  # the first list's radius, over that of about 32 rows
_UNDERSHOOT = 0.8  # of the largest radius, at which the first list aims
_GROWTH, _FARTHEST = 2.0, 1e4  # of the radius from one list to the next; beyond any z-score
MOST_TILES = 1.02  # times the mean of the tiles' radii, within which most of them lie


class Seeds(NamedTuple):
    """All seeds, side by side."""

    tiles: Array  # (tiles, samples, lanes)
    table: Array  # their distances to the block, as (tiles, rows, lanes); or those of one tile
    kept: bool  # whether the table holds all, for all targets
    delay: int
    dim: int
    lag: int


class Targets(NamedTuple):
    """All targets, and which samples are rows."""

    x: Array
    rows: Array  # of x
    wanted: Array  # (targets, tiles)
    floors: Array  # by sample: 0 where it is a row, else inf
    first: int  # row
    n_times: int  # of an epoch


class Keys(NamedTuple):
    """The same memory as int32 if it is float32: of those, AMD compares twice as many a cycle."""

    table: Array
    past: Array
    joint: Array
    best: Array


class Scratch(NamedTuple):
    """The state of one instant."""

    past: Array  # one target's distances to the block, in C
    joint: Array  # and in B and C
    listed: Array
    best: Array  # (targets, tiles, k, lanes): the smallest distances in the whole space
    widest: Array  # (targets, tiles): the largest radius so far; -1 if it is not wanted
    counts: Array  # (targets, tiles, 3, lanes): in C, AC and BC
    keys: Keys


Sizes = tuple[tuple[int], tuple[int]]  # their lengths are the lanes, and the ranks in registers
_Block = tuple[int, int, int]  # the instant, and the start and the stop of its rows


@kernel
def sum_instants(
    seeds: Seeds,
    targets: Targets,
    instants: Array,
    spec: Transfer,
    sizes: Sizes,
    psi: Array,
    scratch: Scratch,
    sums: Array,
) -> None:
    """Add the instants' terms to ``sums``, which is (targets, seeds)."""
    keep_loops()
    end, size, reach = len(targets.floors) - PADDING, len(scratch.past), _FIRST_REACH
    last_sweep = int(end - targets.first > size)
    for instant in instants:
        _reset(targets.wanted, sizes[0], scratch)
        for sweep in range(last_sweep + 1):
            for start in range(targets.first, end, size):
                block = instant, start, min(start + size, end)
                _fill_table(seeds, block, sizes[0])
                for target in range(len(targets.rows)):
                    near = _fill_rows(targets, target, block, spec, scratch)
                    if sweep == 0:
                        top = _find_radii(seeds, target, block, near * reach, sizes, scratch)
                        if start == targets.first:
                            reach += _LEARNING * (min(top / near, 8.0) * _UNDERSHOOT - reach)
                    if sweep == last_sweep:
                        _count_tiles(seeds, target, block, sizes[0], scratch)
        _add_terms(targets.wanted, scratch.counts, psi, sums)


@helper
def _reset(wanted: Array, lanes: tuple[int], scratch: Scratch) -> None:
    keep_loops()
    best, counts = scratch.best, scratch.counts
    for target in range(len(wanted)):
        for tile in range(wanted.shape[1]):
            scratch.widest[target, tile] = np.inf if wanted[target, tile] else -1
            for rank in range(best.shape[2] * wanted[target, tile]):
                store(best[target, tile, rank], 0, splat(best.dtype.type(np.inf), lanes))
            for space in range(3 * wanted[target, tile]):
                store(counts[target, tile, space], 0, splat(counts.dtype.type(0), lanes))


@inline
def _seed_distances(seeds: Seeds, tile: int, instant: int, row: int, lanes: tuple[int]) -> Lanes:
    keep_loops()
    origin = tile * seeds.tiles.shape[1] - seeds.delay
    here, there = (origin + instant) * len(lanes), (origin + row) * len(lanes)
    distances = absolute(load(seeds.tiles, here, lanes) - load(seeds.tiles, there, lanes))
    for _ in range(seeds.dim - 1):
        here, there = here - seeds.lag * len(lanes), there - seeds.lag * len(lanes)
        further = load(seeds.tiles, here, lanes) - load(seeds.tiles, there, lanes)
        distances = maximum(distances, absolute(further))
    return distances


@helper
def _fill_table(seeds: Seeds, block: _Block, lanes: tuple[int]) -> None:
    keep_loops()
    instant, start, stop = block
    for tile in range(len(seeds.table) * seeds.kept):
        for row in range(stop - start):
            distances = _seed_distances(seeds, tile, instant, start + row, lanes)
            store(seeds.table[tile], row * len(lanes), distances)


@helper
def _table_of(seeds: Seeds, tile: int, block: _Block, rows: Array, lanes: tuple[int]) -> int:
    """Return the part of the table that holds a tile's distances to some rows."""
    keep_loops()
    if seeds.kept:
        return tile
    for row in rows:
        distances = _seed_distances(seeds, tile, block[0], block[1] + np.int64(row), lanes)
        store(seeds.table, np.int64(row) * len(lanes), distances)
    return 0


@helper
def _fill_rows(
    targets: Targets, target: int, block: _Block, spec: Transfer, scratch: Scratch
) -> float:
    """Write a target's distances, and return about the 32nd smallest of the joint ones."""
    keep_loops()
    x, (instant, start, stop) = targets.x[targets.rows[target]], block
    least = splat(x.dtype.type(np.inf), RUN)
    for row in range(start, stop, RUN):
        past, back = load(targets.floors, row, RUN), 1
        for _ in range(spec.dim):
            difference = x[np.uintp(instant - back)] - load(x, row - back, RUN)
            past, back = maximum(past, absolute(difference)), back + spec.lag
        joint = maximum(past, absolute(x[np.uintp(instant)] - load(x, row, RUN)))
        store(scratch.past, row - start, past)
        store(scratch.joint, row - start, joint)
        least = minimum(least, joint)
    begin = instant - instant % targets.n_times
    low, high = (
        max(instant - spec.theiler, begin),
        min(instant + spec.theiler + 1, begin + targets.n_times),
    )
    for near in range(max(low - start, 0), min(high, stop) - start):
        scratch.past[np.uintp(near)] = scratch.joint[np.uintp(near)] = np.inf
    return max(sum_lanes(minimum(least, 4)) / RUN, 1e-9)


@helper
def _list_between(distances: Array, block: _Block, low: float, high: float, listed: Array) -> int:
    """List the block's rows from ``low`` up to, but without, ``high``."""
    keep_loops()
    size, rows = 0, lane_numbers(splat(np.uint32(0), 16))
    for start in range(0, block[2] - block[1], 16):
        run = load(distances, start, 16)
        size += store_where(listed, size, (run >= low) & (run < high), rows)
        rows += 16
    return size


@helper
def _find_radii(
    seeds: Seeds, target: int, block: _Block, guess: float, sizes: Sizes, scratch: Scratch
) -> float:
    """Widen the list until no other row of the block can be a neighbour; return the top radius."""
    keep_loops()
    widest, keys, low, top = scratch.widest[target], scratch.keys, 0.0, 0.0
    for radius in widest:
        top = max(top, radius)
    high = top if top < np.inf else np.float64(widest.dtype.type(guess))
    while True:
        size, top = _list_between(scratch.joint, block, low, high, scratch.listed), 0.0
        for tile in range(len(widest)):
            if widest[tile] > low:
                rows = scratch.listed[:size]
                table = keys.table[_table_of(seeds, tile, block, rows, sizes[0])]
                _keep_nearest(table, keys.joint, rows, sizes, keys.best[target, tile])
                widest[tile] = max_lane(load(scratch.best[target, tile, -1], 0, sizes[0]))
            top = max(top, widest[tile])
        if top <= high:
            return top
        low, high = high, min(top, _GROWTH * high) if high < _FARTHEST else top


@helper
def _keep_nearest(table: Array, joint: Array, rows: Array, sizes: Sizes, best: Array) -> None:
    """Enter some rows among a tile's nearest."""
    keep_loops()
    lanes, ranks = sizes
    rising = load_rows(best, 0, len(lanes), best.size, lanes, ranks)
    for row in rows:
        distances = maximum(load(table, np.int64(row) * len(lanes), lanes), joint[row])
        rising = enter_distances(rising, distances, best, sizes)
    store_rows(best, 0, len(lanes), rising)


@inline
def enter_distances(rising: Lanes, distances: Lanes, best: Array, sizes: Sizes) -> Lanes:
    """Return the ranks in registers with these distances among them, and update the others."""
    keep_loops()
    lanes, ranks = sizes
    if len(ranks) == 1:  # the further ranks, if there are any, stay in memory
        carried = maximum(rising[0], distances)
        for at in range(len(lanes), best.size, len(lanes)):
            old = load(best, at, lanes)
            store(best, at, minimum(old, carried))
            carried = maximum(old, carried)
    return insert_sorted(rising, distances)


@helper
def _count_tiles(
    seeds: Seeds, target: int, block: _Block, lanes: tuple[int], scratch: Scratch
) -> None:
    """Count within one target's radii. Tiles with small ones need only the list's first part."""
    keep_loops()
    past, widest, listed, keys = scratch.past, scratch.widest[target], scratch.listed, scratch.keys
    top = total = n_wanted = 0.0
    for radius in widest:
        top, total, n_wanted = max(top, radius), total + max(radius, 0), n_wanted + (radius >= 0)
    middle = np.float64(past.dtype.type(min(MOST_TILES * total / n_wanted, top)))
    few = size = _list_between(past, block, 0.0, middle, listed)
    if middle < top:
        size += _list_between(past, block, middle, top, listed[few:])
    for tile in range(len(widest)):
        if widest[tile] >= 0:
            rows = listed[: few if widest[tile] <= middle else size]
            table = keys.table[_table_of(seeds, tile, block, rows, lanes)]
            _count(
                table, keys, rows, keys.best[target, tile, -1], lanes, scratch.counts[target, tile]
            )


@helper
def _count(
    table: Array, keys: Keys, rows: Array, radii: Array, lanes: tuple[int], out: Array
) -> None:
    """Count the rows that are within each seed's radius in C, in AC and in BC."""
    keep_loops()
    limits, past, joint = load(radii, 0, lanes), keys.past, keys.joint
    own, with_seed, with_present = load_rows(out, 0, len(lanes), out.size, lanes, 3)
    for row in rows:
        both = maximum(load(table, np.int64(row) * len(lanes), lanes), past[row])
        own = where(limits > past[row], own + 1, own)
        with_seed = where(limits > both, with_seed + 1, with_seed)
        with_present = where(limits > joint[row], with_present + 1, with_present)
    store_rows(out, 0, len(lanes), (own, with_seed, with_present))


@helper
def _add_terms(wanted: Array, counts: Array, psi: Array, sums: Array) -> None:
    keep_loops()
    n_targets, n_tiles, _, n_lanes = counts.shape
    for target in range(n_targets):
        for tile in range(n_tiles):
            own, with_seed, with_present = (
                counts[target, tile, 0],
                counts[target, tile, 1],
                counts[target, tile, 2],
            )
            for lane in range(n_lanes * wanted[target, tile]):
                term = psi[np.uintp(own[lane])] - psi[np.uintp(with_seed[lane])]
                sums[target, np.uintp(tile * n_lanes + lane)] += (
                    term - psi[np.uintp(with_present[lane])]
                )
