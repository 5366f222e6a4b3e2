"""L for few seeds or very long rows: count what lies before each neighbour, in float32.

A histogram of the row tells how many distances lie in lower buckets. Only the buckets that hold a
neighbour are marked, and have their distances gathered and compared.
"""

from typing import NamedTuple

import numpy as np

from ..._definitions import Neighbourhood
from ..arrays import aligned, round_up
from ..jit import Array, Lanes, helper, inline, kernel
from ..simd import (
    bits,
    convert,
    keep_loops,
    lane_numbers,
    load,
    minimum,
    popcount,
    splat,
    store,
    sum_lanes,
    trailing_zeros,
    view,
    where,
)
from .nearest import PADDING, fill_row

_FEWEST_QUERIES = 8  # fewer ranks per row are cheaper to count directly
_OCTAVES, _FINEST = 4, 12
_MANTISSA_BITS, _MARK, _COUNT = 23, -(1 << 31), (1 << 31) - 1
_BLOCK, _LARGE = 1024, 1e30


class _Scratch(NamedTuple):
    row: Array
    sizes: Array  # of the buckets, with their marks
    sums: Array  # the sizes in earlier vectors, lane by lane
    starts: Array  # of the marked buckets in ``ordered``
    ordered: Array  # their distances
    buckets: Array  # of a block of the row
    seen: Array  # the size of each one's bucket when it came
    marked: Array  # (candidates, 3): the number, bucket and place in it of those in marked buckets
    places: Array  # in ``ordered``, by candidate
    shift: int  # from the bits of a distance to its bucket


def rank_sums(
    rough: Array, seeds: Array, near: Array, instants: range, spec: Neighbourhood
) -> Array:
    """Sum the L index of each instant, as (seeds, targets)."""
    n = rough.shape[1] - PADDING - spec.span
    width, sums = round_up(n, 64), np.zeros((len(seeds), near.shape[1]))
    fineness = min(max(n.bit_length() - 2, 2), _FINEST)  # 2**fineness buckets to an octave
    n_buckets = _OCTAVES << fineness
    sizes, earlier, starts = (aligned(n_buckets, np.int32, 0) for _ in range(3))
    scratch = _Scratch(
        aligned(width + 64, np.float32),
        sizes,
        earlier,
        starts,
        aligned(width + 16, np.float32, 0),
        aligned(_BLOCK, np.uint32),
        aligned(_BLOCK, np.int32),
        np.empty((width, 3), np.uint32),
        np.empty(width, np.uint32),
        _MANTISSA_BITS - fineness,
    )
    _add_ranks(rough, seeds, near, instants.start, instants.step, spec, scratch, sums)
    return sums


def rank_seconds(n_seeds: int, n_targets: int, n: int, spec: Neighbourhood) -> float:
    """Return the rough cost of one instant."""
    queries = n_targets * spec.k
    counting = 2e-10 * n * queries if queries < _FEWEST_QUERIES else 2e-9 * n + 3e-8 * queries
    return n_seeds * (5e-11 * n * spec.dim + counting)


@kernel
def _add_ranks(
    rough: Array,
    seeds: Array,
    near: Array,
    first: int,
    step: int,
    spec: Neighbourhood,
    scratch: _Scratch,
    sums: Array,
) -> None:
    keep_loops()
    row, (dim, lag, k, theiler) = scratch.row, spec
    n, directly = rough.shape[1] - PADDING - (dim - 1) * lag, near[0].size < _FEWEST_QUERIES
    for position, seed in enumerate(seeds):
        for slot in range(len(near)):
            instant = first + slot * step
            n_candidates = max(instant - theiler, 0) + max(n - 1 - instant - theiler, 0)
            fill_row(rough[seed], instant, spec, row)
            offset = np.float32(0) if directly else _gather(near[slot], scratch)
            scale = 2 / (k * (n_candidates - k))
            for target in range(near.shape[1]):
                total = k  # ranks start at 1
                for j in near[slot, target]:
                    if directly:
                        total += _count_before(row, 0, n, np.int64(j), row[j])
                    else:
                        total += _rank(j, offset, scratch)
                sums[position, target] += (0.5 * k * (n_candidates + 1) - total) * scale


@inline
def _buckets(distances: Lanes, offset: float, scratch: _Scratch) -> Lanes:
    """They are equally wide below the offset, and grow with the distance above it."""
    steps = view(distances + offset, np.int32) - view(offset, np.int32) >> scratch.shift
    return minimum(steps, len(scratch.sizes) - 1)


@inline
def _bucket(distance: float, offset: float, scratch: _Scratch) -> int:
    return np.uintp(sum_lanes(_buckets(splat(distance, 1), offset, scratch)))


@inline
def _offset(row: Array) -> float:
    """Return about the geometric mean of some distances, which outliers hardly move."""
    keep_loops()
    total, count = splat(np.int32(0), 16), 0
    for at in range(0, len(row) - 64, (len(row) >> 9) + 1 << 4):
        some = load(row, at, 16)
        counts = (some > 0) & (some < _LARGE)
        total += where(counts, view(some, np.int32) >> 16, 0)
        count += popcount(bits(counts))
    return view(np.int32(sum_lanes(total) // max(count, 1) << 16), np.float32)


@helper
def _gather(near: Array, scratch: _Scratch) -> float:
    """Count the row by buckets, and copy those that hold a neighbour. Return their offset."""
    keep_loops()
    row, sizes, starts, offset = scratch.row, scratch.sizes, scratch.starts, _offset(scratch.row)
    marked, sizes[:] = scratch.marked, 0
    for j in near.flat:
        sizes[_bucket(row[j], offset, scratch)] = _MARK
    n_marked, total, end = _count_row(offset, scratch), splat(np.int32(0), 16), 0
    for at in range(0, len(sizes), 16):
        store(scratch.sums, at, total)
        total += load(sizes, at, 16)
    for entry in range(n_marked):
        j, bucket, place = marked[entry, 0], marked[entry, 1], marked[entry, 2]
        start = starts[bucket] if place else end
        starts[bucket], end = start, end + (sizes[bucket] & _COUNT) * (place == 0)
        scratch.ordered[np.uintp(start + place)], scratch.places[j] = row[j], start + place
    return offset


@inline
def _count_row(offset: float, scratch: _Scratch) -> int:
    """Fill the histogram and the list of the marked. Return its length."""
    keep_loops()
    row, sizes, buckets, seen = scratch.row, scratch.sizes, scratch.buckets, scratch.seen
    marked, n_marked = scratch.marked, np.uintp(0)
    for start in range(0, len(row) - 64, _BLOCK):
        size = min(len(row) - 64 - start, _BLOCK)
        for at in range(0, size, 32):
            found = _buckets(load(row, start + at, 32), offset, scratch)
            store(buckets, at, view(found, np.uint32))
        _tally(buckets, size, sizes, seen)
        for at in range(0, size, 64):
            pending = bits(load(seen, at, 64) < 0)
            while pending:
                j, pending = np.uintp(at + trailing_zeros(pending)), pending & pending - 1
                marked[n_marked, 0] = start + np.int64(j)
                marked[n_marked, 1], marked[n_marked, 2] = buckets[j], seen[j] & _COUNT
                n_marked += np.uintp(1)
    return np.int64(n_marked)


@helper
def _tally(buckets: Array, size: int, sizes: Array, seen: Array) -> None:
    for first in range(0, size, 16):
        for at in range(16):
            bucket = buckets[np.uintp(first + at)]
            seen[np.uintp(first + at)] = before = sizes[bucket]
            sizes[bucket] = before + 1


@inline
def _rank(j: int, offset: float, scratch: _Scratch) -> int:
    """Count the candidates before a neighbour."""
    bucket = np.int64(_bucket(scratch.row[j], offset, scratch))
    sizes, lower = load(scratch.sizes, bucket & -16, 16), load(scratch.sums, bucket & -16, 16)
    count = sum_lanes(where(lane_numbers(sizes) < bucket & 15, lower + sizes, lower)) & _COUNT
    start = np.int64(scratch.starts[np.uintp(bucket)])
    stop, place = start + (scratch.sizes[np.uintp(bucket)] & _COUNT), np.int64(scratch.places[j])
    return count + _count_before(scratch.ordered, start, stop, place, scratch.row[j])


@inline
def _count_before(distances: Array, at: int, stop: int, place: int, distance: float) -> int:
    """Count the nearer ones in a run, and the equally near that come before ``place``."""
    keep_loops()
    count = 0
    while at < stop:
        block = view(load(distances, at, 16), np.int32)
        earlier = convert(lane_numbers(block) < place - at, np.int32)
        nearer = block < earlier + view(distance, np.int32)
        count, at = count + popcount(bits(nearer & (lane_numbers(block) < stop - at))), at + 16
    return count
