"""L for many seeds: rank every candidate once, so that a neighbour costs one vector addition.

A key is a float32 distance, spread over the bits that the candidate's number leaves. Few keys
then collide, and those are put in the order of their distances afterwards.
"""

from typing import NamedTuple

import numpy as np

from ..._definitions import Neighbourhood
from ..arrays import aligned, round_up
from ..jit import Array, Lanes, helper, inline, kernel
from ..simd import (
    bits,
    convert,
    fma,
    halves,
    keep_loops,
    load,
    maximum,
    minimum,
    splat,
    store,
    trailing_zeros,
    view,
)
from .nearest import Rows, RowScratch, allocate_row_scratch, fill_row, surely_above, take_exactly
from .sorting import UNUSED, allocate_keys, place_of, sort_lanes
from .tiles import BLOCK, BLOCK_LANES, LANES, block_distances, to_tiles

MOST_VECTORS = 1 << 14  # beyond, many keys collide, and rows outgrow the second-level cache
_WIDE = 2 * LANES  # seeds whose 16-bit ranks fill a vector
_WHOLE_STEPS = 1 << 22  # over a whole number: half the bits to the next, at least
_LEAST_KEY, _KEY_RANGE = 1 << 23, 0x7E000000  # the bits of normal, finite floats


class Seeds(NamedTuple):
    """One epoch's seeds in the lanes."""

    tiles: Array
    whole: Array  # by tile, a bit for each seed whose samples are whole numbers
    size: int


class _Scratch(NamedTuple):
    tiles: Array
    whole: Array
    distances: Array  # (vectors, lanes)
    keys: Array
    key_bits: Array  # the same memory
    index_bits: int
    narrow: Array  # (vectors, lanes): one tile's ranks, small enough to be written at random
    wide: Array  # (pairs of tiles, vectors, 2 * lanes): all ranks


def to_seeds(rows: Rows, seeds: Array) -> Seeds:
    """Lay some of the signals out."""
    tiles = to_tiles(rough := rows.rough[seeds, : rows.exact.shape[1]])
    whole = np.resize((rough == np.rint(rough)).all(axis=1), (len(tiles), LANES))
    return Seeds(tiles, whole @ (1 << np.arange(LANES)), len(seeds))


def rank_sums(
    rows: Rows, seeds: Seeds, near: Array | None, instants: range, spec: Neighbourhood
) -> Array:
    """Sum the L index of each instant, as (seeds, targets).

    If every signal is a seed and a target, ``near`` may be None: the ranks tell the neighbours.
    """
    scratch = _allocate(seeds, rows.exact.shape[1] - spec.span)
    finds, search = near is None, allocate_row_scratch(scratch.wide.shape[1], spec.k)
    near = np.empty((1, seeds.size, spec.k), np.uint32) if near is None else near
    sums = aligned((len(scratch.wide), near.shape[1], _WIDE), np.float64, 0)
    run = instants.start, instants.step, len(instants)
    _add_ranks(rows, run, spec, finds, near, scratch, search, sums)
    return sums.swapaxes(1, 2).reshape(-1, near.shape[1])[: seeds.size]


def _allocate(seeds: Seeds, n: int) -> _Scratch:
    return _Scratch(
        tiles := seeds.tiles,
        seeds.whole,
        aligned((n + BLOCK, LANES), np.float32),
        keys := allocate_keys(n),
        keys.view(np.int32),
        (n - 1).bit_length(),
        aligned((n, LANES), np.uint16, 0),
        aligned(((len(tiles) + 1) // 2, n, _WIDE), np.uint16),
    )


def rank_seconds(n_seeds: int, n_targets: int, n: int, spec: Neighbourhood) -> float:
    """Return the rough cost of one instant."""
    per_vector = 6e-11 * spec.dim + 2e-11 * n.bit_length() ** 2 + 1.2e-9
    return round_up(n_seeds, LANES) * (n * per_vector + 8e-11 * n_targets * spec.k)


@kernel
def _add_ranks(
    rows: Rows,
    run: tuple[int, int, int],
    spec: Neighbourhood,
    finds: bool,
    near: Array,
    scratch: _Scratch,
    search: RowScratch,
    sums: Array,
) -> None:
    keep_loops()
    (first, step, n_slots), n = run, len(scratch.narrow)
    for slot in range(n_slots):
        instant, neighbours = first + slot * step, near[0 if finds else slot]
        window = max(instant - spec.theiler, 0), min(instant + spec.theiler + 1, n)
        n_candidates = n - (window[1] - window[0])
        for tile in range(len(scratch.tiles)):
            low, high = _fill_distances(scratch, tile, instant, window, spec)
            doubtful = _fill_keys(scratch, window, low, high, scratch.whole[tile])
            sort_lanes(scratch.keys, n_candidates)
            _write_ranks(scratch, n_candidates, tile, doubtful)
            for signal in range(tile * LANES, min((tile + 1) * LANES, len(neighbours) * finds)):
                _take_first(rows, signal, instant, spec, scratch, search, neighbours[signal])
        for group in range(len(sums)):
            _add_neighbours(scratch.wide[group], neighbours, n_candidates, sums[group])


@inline
def _take_first(
    rows: Rows,
    signal: int,
    instant: int,
    spec: Neighbourhood,
    scratch: _Scratch,
    search: RowScratch,
    found: Array,
) -> None:
    """Take a signal's neighbours from its sorted keys, unless the next one is too close to call."""
    keep_loops()
    keys, lane, mask = scratch.key_bits, signal & LANES - 1, (1 << scratch.index_bits) - 1
    for rank in range(spec.k):
        found[rank] = keys[np.uintp(place_of(rank) + lane)] & mask
    limit = surely_above(scratch.distances[found[spec.k - 1], lane], rows.errors[signal], spec.dim)
    if scratch.distances[keys[place_of(spec.k) + lane] & mask, lane] <= limit:
        fill_row(rows.rough[signal], instant, spec, search.row)
        take_exactly(rows.exact[signal], instant, spec, search, limit, found)


@helper
def _fill_distances(
    scratch: _Scratch, tile: int, instant: int, window: tuple[int, int], spec: Neighbourhood
) -> tuple[Lanes, Lanes]:
    """Write the distances outside the window. Return bounds of those that are above 0."""
    keep_loops()
    # In their bits, 0 less one and inf plus an exponent wrap round, and so drop out.
    low, high = splat(np.uint32(UNUSED - 1), BLOCK_LANES), splat(np.int32(_LEAST_KEY), BLOCK_LANES)
    for start, stop in (0, window[0]), (window[1], len(scratch.narrow)):
        for first in range(start, stop, BLOCK):
            block = block_distances(scratch.tiles[tile], instant, first, spec)
            store(scratch.distances, first * LANES, block)
            low = minimum(low, view(block, np.uint32) - 1)
            high = maximum(high, view(block, np.int32) + _LEAST_KEY)
    least, most = minimum(*halves(minimum(*halves(low)))), maximum(*halves(maximum(*halves(high))))
    return view(least + 1, np.float32), view(most - _LEAST_KEY, np.float32)


@helper
def _fill_keys(
    scratch: _Scratch, window: tuple[int, int], low: Lanes, high: Lanes, whole: int
) -> int:
    """Spread the bits of each lane's distances from ``low`` to ``high``, and close up the window.

    Return a bit for each lane in which different distances may collide. Small whole ones cannot.
    """
    keep_loops()
    keys, index_bits, n = scratch.key_bits, scratch.index_bits, len(scratch.narrow)
    base, entry = view(minimum(low, high), np.int32), 0
    scale = (_KEY_RANGE >> index_bits) / convert(view(high, np.int32) - base + 1, np.float32)
    for start, stop in (0, window[0]), (window[1], n):
        numbers = splat(np.int32(_LEAST_KEY + start), LANES)
        for j in range(start, stop):
            above = view(load(scratch.distances, j * LANES, LANES), np.int32) - base
            steps = maximum(fma(convert(above, np.float32), scale, 1), 0)
            store(keys, place_of(entry), (convert(steps, np.int32) << index_bits) + numbers)
            entry, numbers = entry + 1, numbers + 1
    for unused in range(entry, n):
        store(keys, place_of(unused), splat(np.int32(UNUSED), LANES))
    return ~(whole & bits(high < scale * _WHOLE_STEPS))


@inline
def _sink(scratch: _Scratch, rank: int, lane: int) -> None:
    """Move a key, and its rank, below those that collide with it and are farther."""
    keep_loops()
    keys, distances, mask = scratch.key_bits, scratch.distances, (1 << scratch.index_bits) - 1
    key = keys[np.uintp(place_of(rank) + lane)]
    while rank:
        other = keys[np.uintp(place_of(rank - 1) + lane)]
        if distances[np.uintp(other & mask), lane] <= distances[np.uintp(key & mask), lane]:
            break
        scratch.narrow[np.uintp(other & mask), lane] = rank + 1
        keys[np.uintp(place_of(rank) + lane)], rank = other, rank - 1
    keys[np.uintp(place_of(rank) + lane)], scratch.narrow[np.uintp(key & mask), lane] = (
        key,
        rank + 1,
    )


@helper
def _write_ranks(scratch: _Scratch, n_candidates: int, tile: int, doubtful: int) -> None:
    """Look for collisions on the way, while the processor waits for its stores."""
    keys, narrow, wide = scratch.key_bits, scratch.narrow, scratch.wide[tile >> 1]
    mask, before = np.uint32((1 << scratch.index_bits) - 1), splat(np.int32(0), LANES)
    for rank in range(n_candidates):
        at, value = place_of(rank), splat(np.uint16(rank + 1), 1)
        for lane in range(LANES):
            store(
                narrow, np.int64(np.uint32(keys[np.uintp(at + lane)]) & mask) * LANES + lane, value
            )
        current = load(keys, at, LANES)
        colliding, before = bits((current ^ before) <= mask) & doubtful, current
        while colliding:
            _sink(scratch, rank, trailing_zeros(colliding))
            colliding &= colliding - 1
    for j in range(len(wide)):
        store(wide, j * _WIDE + (tile & 1) * LANES, load(narrow, j * LANES, LANES))


@helper
def _add_neighbours(ranks: Array, near: Array, n_candidates: int, sums: Array) -> None:
    """Add one instant's L, from the ranks of each target's neighbours."""
    keep_loops()
    n_targets, k = near.shape
    fitting = 0xFFFF // n_candidates  # ranks that one 16-bit sum can hold
    middle, scale = 0.5 * k * (n_candidates + 1), 2 / (k * (n_candidates - k))
    for target in range(n_targets):
        total, at = splat(np.int32(0), _WIDE), target * k
        while at < (target + 1) * k:
            part, stop = splat(np.uint16(0), _WIDE), min(at + fitting, (target + 1) * k)
            while at < stop:
                part += load(ranks, np.int64(near.flat[np.uintp(at)]) * _WIDE, _WIDE)
                at += 1
            total += convert(part, np.int32)
        value = fma(middle - convert(total, np.float64), scale, load(sums, target * _WIDE, _WIDE))
        store(sums, target * _WIDE, value)
