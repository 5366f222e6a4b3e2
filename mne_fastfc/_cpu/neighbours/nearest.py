"""Nearest neighbours and ranks of delay vectors, one row of distances at a time.

Rows are float32. They only shortlist neighbours, which are then ordered in float64.
"""

import math

import numpy as np

from ..._definitions import DISTANCE_BITS, INDEX_BITS, Neighbourhood
from ..arrays import aligned, round_up
from ..jit import Array, helper, inline, kernel
from ..simd import (
    bits,
    convert,
    fma,
    keep_loops,
    lane_numbers,
    load,
    max_lane,
    maximum,
    min_lane,
    minimum,
    popcount,
    splat,
    store,
    trailing_zeros,
    view,
    where,
)
from .buckets import bucket_sort

PADDING = 64  # samples of inf after each float32 signal
_LARGEST = 0x7F7FFFFF  # the bits of the largest float32
_QUERIES_TO_SORT = 16  # fewer ranks per row are cheaper to count directly


def nearest_neighbours(
    exact: Array, rough: Array, instants: range, spec: Neighbourhood
) -> tuple[Array, Array]:
    """Return the neighbours, as (instants, signals, k), and their mean distances."""
    width = round_up(exact.shape[1] - spec.span, 64)
    near, own = (
        np.empty((len(instants), len(exact), spec.k), np.uint32),
        np.empty((len(instants), len(exact))),
    )
    # Rounding samples to float32 moves the length of a difference by at most this.
    errors = 2.0**-23 * math.sqrt(spec.dim) * np.maximum(exact.max(axis=1), -exact.min(axis=1))
    row, best = aligned(width + 64, np.float32), np.empty(spec.k, np.int64)
    _find_nearest(exact, rough, errors, instants.start, instants.step, *spec, row, best, near, own)
    return near, own


def rank_sums(
    rough: Array,
    means: Array,
    near: Array,
    seeds: Array,
    targets: Array,
    instants: range,
    spec: Neighbourhood,
) -> Array:
    """Sum, as (seeds, targets), the L index of each instant."""
    n_vectors = rough.shape[1] - PADDING - spec.span
    width, sums = round_up(n_vectors, 64), np.zeros((len(seeds), len(targets)))
    row, ordered = aligned(width + 64, np.float32), aligned(width + 16, np.float32, np.inf)
    buckets, places = aligned(width, np.uint32, 0), np.arange(width, dtype=np.uint32)
    fineness = max(n_vectors.bit_length() - 5, 0)  # 2**fineness buckets for each of 16 octaves
    ends = np.zeros((16 << fineness) + 2, np.uint32)
    sorts = len(targets) * spec.k >= _QUERIES_TO_SORT
    if not sorts:
        ordered, ends[1] = row, width
    scratch = (sorts, fineness, row, ordered, buckets, places, ends)
    _add_ranks(
        rough, means, near, seeds, targets, instants.start, instants.step, *spec, *scratch, sums
    )
    return sums


@helper
def _fill_row(x: Array, instant: int, dim: int, lag: int, theiler: int, row: Array) -> None:
    """Write the squared distances, inf for non-candidates; then 64 minima over every 64th."""
    keep_loops()
    width, smallest = len(row) - 64, splat(np.float32(np.inf), 64)
    for start in range(0, width, 64):
        total, at = splat(np.float32(0), 64), 0
        for _ in range(dim):
            difference = x[np.uintp(instant + at)] - load(x, start + at, 64)
            total, at = fma(difference, difference, total), at + lag
        if start - theiler <= instant < start + 64 + theiler:
            offsets = lane_numbers(view(total, np.int32)) + (start - instant)
            total = where((offsets >= -theiler) & (offsets <= theiler), np.inf, total)
        store(row, start, total)
        smallest = minimum(smallest, total)
    store(row, width, smallest)


@helper
def _bound_of_nearest(row: Array, k: int) -> float:
    """Return a distance that at least ``k``, and usually few more, of the row do not exceed."""
    keep_loops()
    width = len(row) - 64
    minima = view(load(row, width, 64), np.int32)
    start, stop = (width, width + 64) if k <= 32 else (0, width)
    low, high = np.int64(min_lane(minima)) - 1, np.int64(max_lane(minima) if k <= 32 else _LARGEST)
    high = high if high < _LARGEST else _LARGEST
    while high - low > 1:
        middle, count = (low + high) >> 1, 0
        for at in range(start, stop, 64):
            count += popcount(bits(view(load(row, at, 64), np.int32) <= middle))
        low, high = (middle, high) if count < k else (low, middle)
        if k <= count <= k + 1:
            break
    return view(np.int32(high), np.float32)


@inline
def _sort_key(x: Array, instant: int, other: int, dim: int, lag: int) -> int:
    """Pack a float64 distance, rounded so that ties stay ties, and the candidate's number."""
    keep_loops()
    total = 0.0
    for _ in range(dim):
        difference = x[np.uintp(instant)] - x[np.uintp(other)]
        total, instant, other = total + difference * difference, instant + lag, other + lag
    return (view(total, np.int64) + (1 << INDEX_BITS - 1)) & DISTANCE_BITS | other - dim * lag


@kernel
def _find_nearest(
    exact: Array,
    rough: Array,
    errors: Array,
    first: int,
    step: int,
    dim: int,
    lag: int,
    k: int,
    theiler: int,
    row: Array,
    best: Array,
    near: Array,
    own: Array,
) -> None:
    keep_loops()
    for signal in range(len(exact)):
        x, approximate = exact[signal], rough[signal]
        for slot in range(len(near)):
            instant = first + slot * step
            _fill_row(approximate, instant, dim, lag, theiler, row)
            length = math.sqrt(_bound_of_nearest(row, k)) + 2 * errors[signal]
            limit = np.float32(min(length * length * (1 + dim * 2.0**-21), 3e38))
            best[:] = 0x7FFFFFFFFFFFFFFF
            for start in range(0, len(row) - 64, 64):
                pending = bits(load(row, start, 64) <= limit)
                while pending and best[k - 1] & DISTANCE_BITS:  # nothing is nearer than 0
                    key = _sort_key(x, instant, start + trailing_zeros(pending), dim, lag)
                    pending &= pending - 1
                    for rank in range(np.uintp(k)):
                        best[rank], key = min(best[rank], key), max(best[rank], key)
            total = 0.0
            for rank in range(k):
                near[slot, signal, rank] = best[rank] & ~DISTANCE_BITS
                total += view(best[rank] & DISTANCE_BITS, np.float64)
            own[slot, signal] = total / k


@kernel
def _add_ranks(
    rough: Array,
    means: Array,
    near: Array,
    seeds: Array,
    targets: Array,
    first: int,
    step: int,
    dim: int,
    lag: int,
    k: int,
    theiler: int,
    sorts: bool,
    fineness: int,
    row: Array,
    ordered: Array,
    buckets: Array,
    places: Array,
    ends: Array,
    sums: Array,
) -> None:
    keep_loops()
    n_vectors, shift = rough.shape[1] - PADDING - (dim - 1) * lag, 23 - fineness
    for position, seed in enumerate(seeds):
        for slot in range(len(near)):
            instant = first + slot * step
            _fill_row(rough[seed], instant, dim, lag, theiler, row)
            if sorts:
                base = (view(np.float32(means[seed, instant]), np.int32) >> shift) - (
                    13 << fineness
                )
                for at in range(0, n_vectors, 32):
                    keys = (view(load(row, at, 32), np.int32) >> shift) - base
                    store(buckets, at, view(minimum(maximum(keys, 0), len(ends) - 3), np.uint32))
                bucket_sort(row, buckets, n_vectors, ends, ordered, places)
            n_candidates = max(instant - theiler, 0) + max(n_vectors - 1 - instant - theiler, 0)
            scale = 2 / (k * (n_candidates - k))
            for column, target in enumerate(targets):
                total = k  # ranks start at 1
                for j in near[slot, np.uintp(target)]:
                    total += _count_before(ordered, ends, buckets[j], np.int64(places[j]), row[j])
                sums[position, column] += (0.5 * k * (n_candidates + 1) - total) * scale


@inline
def _count_before(ordered: Array, ends: Array, bucket: int, place: int, distance: float) -> int:
    """Count the nearer candidates, and the equally near that come before ``place``.

    Reading past the bucket's end is harmless: what follows it is farther.
    """
    keep_loops()
    count = at = np.int64(ends[bucket])
    stop = np.int64(ends[np.uintp(bucket) + np.uintp(1)])
    while True:
        block = view(load(ordered, at, 16), np.int32)
        earlier = convert(lane_numbers(block) < place - at, np.int32)
        count += popcount(bits(block < earlier + view(distance, np.int32)))
        at += 16
        if at >= stop:
            return count
