"""L for few seeds or very long rows: count what lies before each neighbour, in float32."""

from typing import NamedTuple

import numpy as np

from ..._definitions import Neighbourhood
from ..arrays import aligned, round_up
from ..jit import Array, inline, kernel
from ..simd import (
    bits,
    convert,
    keep_loops,
    lane_numbers,
    load,
    maximum,
    minimum,
    popcount,
    splat,
    store,
    sum_lanes,
    view,
    where,
)
from .buckets import bucket_sort
from .nearest import PADDING, fill_row

_QUERIES_TO_SORT = 16  # fewer ranks per row are cheaper to count directly
_OCTAVES, _OCTAVES_BELOW = 16, 13  # of the buckets: in all, and below the row's mean
_MANTISSA_BITS = 23


class _Scratch(NamedTuple):
    row: Array
    ordered: Array  # the row, bucket by bucket
    buckets: Array  # of each distance
    places: Array  # of each distance in ``ordered``
    ends: Array  # of the buckets


def rank_sums(
    rough: Array, seeds: Array, near: Array, instants: range, spec: Neighbourhood
) -> Array:
    """Sum the L index of each instant, as (seeds, targets)."""
    n = rough.shape[1] - PADDING - spec.span
    width, sums = round_up(n, 64), np.zeros((len(seeds), near.shape[1]))
    row, ordered = aligned(width + 64, np.float32), aligned(width + 16, np.float32, np.inf)
    fineness = max(n.bit_length() - 5, 0)  # 2**fineness buckets to an octave: about two each
    ends = np.zeros((_OCTAVES << fineness) + 2, np.uint32)
    if near[0].size < _QUERIES_TO_SORT:  # the row is one bucket
        ordered, ends[1], fineness = row, width, -1
    scratch = _Scratch(
        row, ordered, aligned(width, np.uint32, 0), np.arange(width, dtype=np.uint32), ends
    )
    _add_ranks(rough, seeds, near, instants.start, instants.step, spec, fineness, scratch, sums)
    return sums


def rank_seconds(n_seeds: int, n_targets: int, n: int, spec: Neighbourhood) -> float:
    """Return the rough cost of one instant."""
    queries = n_targets * spec.k
    counting = 2e-10 * n * queries if queries < _QUERIES_TO_SORT else 5e-9 * n + 1.2e-8 * queries
    return n_seeds * (5e-11 * n * spec.dim + counting)


@kernel
def _add_ranks(
    rough: Array,
    seeds: Array,
    near: Array,
    first: int,
    step: int,
    spec: Neighbourhood,
    fineness: int,
    scratch: _Scratch,
    sums: Array,
) -> None:
    keep_loops()
    row, ordered, buckets, places, ends = scratch
    dim, lag, k, theiler = spec
    n = rough.shape[1] - PADDING - (dim - 1) * lag
    for position, seed in enumerate(seeds):
        for slot in range(len(near)):
            instant = first + slot * step
            n_candidates = max(instant - theiler, 0) + max(n - 1 - instant - theiler, 0)
            fill_row(rough[seed], instant, spec, row)
            if fineness >= 0:
                _fill_buckets(row, n, n_candidates, fineness, buckets)
                bucket_sort(row, buckets, n, ends, ordered, places)
            scale = 2 / (k * (n_candidates - k))
            for target in range(near.shape[1]):
                total = k  # ranks start at 1
                for j in near[slot, target]:
                    total += _count_before(ordered, ends, buckets[j], np.int64(places[j]), row[j])
                sums[position, target] += (0.5 * k * (n_candidates + 1) - total) * scale


@inline
def _fill_buckets(row: Array, n: int, n_candidates: int, fineness: int, buckets: Array) -> None:
    keep_loops()
    total, shift = splat(np.float32(0), 64), _MANTISSA_BITS - fineness
    for at in range(0, n, 64):
        total += where(load(row, at, 64) < np.inf, load(row, at, 64), 0)
    mean = view(np.float32(sum_lanes(total) / n_candidates), np.int32)
    base, last = (mean >> shift) - (_OCTAVES_BELOW << fineness), (_OCTAVES << fineness) - 1
    for at in range(0, n, 32):
        keys = (view(load(row, at, 32), np.int32) >> shift) - base
        store(buckets, at, view(minimum(maximum(keys, 0), last), np.uint32))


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
