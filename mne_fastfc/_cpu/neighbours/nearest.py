"""Nearest neighbours of delay vectors, one row of distances at a time.

Rows are float32. Where their rounding could change which are the nearest, float64 decides.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._definitions import DISTANCE_BITS, INDEX_BITS, Neighbourhood
from ..._scaling import float32_errors
from ..arrays import aligned, round_up
from ..jit import Array, helper, inline, kernel
from ..simd import (
    bits,
    fma,
    keep_loops,
    lane_numbers,
    load,
    max_lane,
    min_lane,
    minimum,
    popcount,
    splat,
    store,
    trailing_zeros,
    view,
    where,
)

PADDING = 64  # samples of inf after each float32 signal
_FINITE, _LARGEST = 3e38, 0x7F7FFFFF  # near the largest float32, and its bits
LAST_KEY = 0x7FFFFFFFFFFFFFFF
_SUM_ERROR = 2.0**-21  # relative, per term, of two float32 distances together
_SHORTLIST = 32  # distances that are ranked within registers


class Rows(NamedTuple):
    """One epoch's signals."""

    exact: Array
    rough: Array  # in float32, padded
    errors: Array


class RowScratch(NamedTuple):
    """Room to find the nearest in one row of distances."""

    row: Array
    distances: Array  # of the shortlist
    numbers: Array  # of the shortlist
    best: Array  # the smallest keys so far


def to_rows(exact: Array, dim: int) -> Rows:
    """Add the float32 form of (signals, times)."""
    rough = np.full((len(exact), exact.shape[1] + PADDING), np.inf, np.float32)
    rough[:, :-PADDING] = exact
    return Rows(exact, rough, float32_errors(exact, dim))


def search_rows(
    rows: Rows, signals: Array, instants: range, spec: Neighbourhood, near: Array, own: Array
) -> None:
    """Fill in some signals of ``near``, as (instants, signals, k), and their mean distances.

    ``own`` is (instants, signals), or empty.
    """
    scratch = allocate_row_scratch(rows.exact.shape[1] - spec.span, spec.k)
    _find_nearest(rows, signals, instants.start, instants.step, spec, scratch, near, own)


def allocate_row_scratch(n: int, k: int) -> RowScratch:
    """Return room to find ``k`` among ``n`` vectors."""
    shortlist = aligned(_SHORTLIST, np.float32), aligned(_SHORTLIST, np.uint32)
    return RowScratch(aligned(round_up(n, 64) + 64, np.float32), *shortlist, np.empty(k, np.int64))


def nearest_seconds(n: int, spec: Neighbourhood) -> float:
    """Return the rough cost of one signal at one instant, among ``n`` vectors."""
    return 5e-11 * n * (spec.dim + 2) + 5e-8 * spec.k


@helper
def fill_row(x: Array, instant: int, spec: Neighbourhood, row: Array) -> None:
    """Write the squared distances, inf for non-candidates; then 64 minima over every 64th."""
    keep_loops()
    dim, lag, _, theiler = spec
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
def sort_key(x: Array, instant: int, other: int, dim: int, lag: int) -> int:
    """Pack a float64 distance, rounded so that ties stay ties, and the candidate's number."""
    keep_loops()
    total = 0.0
    for _ in range(dim):
        difference = x[np.uintp(instant)] - x[np.uintp(other)]
        total, instant, other = total + difference * difference, instant + lag, other + lag
    return (view(total, np.int64) + (1 << INDEX_BITS - 1)) & DISTANCE_BITS | other - dim * lag


@kernel
def _find_nearest(
    rows: Rows,
    signals: Array,
    first: int,
    step: int,
    spec: Neighbourhood,
    scratch: RowScratch,
    near: Array,
    own: Array,
) -> None:
    keep_loops()
    for signal in signals:
        x, error = rows.exact[signal], rows.errors[signal]
        for slot in range(len(near)):
            instant, found = first + slot * step, near[slot, signal]
            fill_row(rows.rough[signal], instant, spec, scratch.row)
            limit = surely_above(_bound_of_nearest(scratch.row, spec.k), error, spec.dim)
            if not _take_if_clear(scratch, limit, error, spec.dim, found):
                take_exactly(x, instant, spec, scratch, limit, found)
            if len(own):
                own[slot, signal] = mean_distance(x, instant, spec, found)


@inline
def surely_above(distance: float, error: float, dim: int) -> float:
    """Return a float32 distance beyond which the float64 one is larger too."""
    length = math.sqrt(distance) + 2 * error
    return np.float32(min(length * length * (1 + dim * _SUM_ERROR), _FINITE))


@helper
def _take_if_clear(scratch: RowScratch, limit: float, error: float, dim: int, found: Array) -> bool:
    """Write the nearest, if few are within the limit and float32 leaves no doubt which."""
    keep_loops()
    row, distances, numbers, _ = scratch
    k, size = len(found), np.uintp(0)
    store(distances, 0, splat(np.float32(np.inf), _SHORTLIST))
    for start in range(0, len(row) - 64, 64):
        pending = bits(load(row, start, 64) <= limit)
        if np.int64(size) + popcount(pending) > _SHORTLIST:
            return False
        while pending:
            j = np.uintp(start + trailing_zeros(pending))
            distances[size], numbers[size] = row[j], j
            pending, size = pending & pending - 1, size + np.uintp(1)
    listed, nearer = load(distances, 0, _SHORTLIST), splat(np.int32(0), _SHORTLIST)
    for at in range(size):
        nearer = where(listed > distances[at], nearer + 1, nearer)
    chosen = bits(listed <= surely_above(max_lane(where(nearer < k, listed, 0)), error, dim))
    if popcount(chosen) != k:
        return False
    for rank in range(k):
        found[rank], chosen = numbers[np.uintp(trailing_zeros(chosen))], chosen & chosen - 1
    return True


@helper
def take_exactly(
    x: Array, instant: int, spec: Neighbourhood, scratch: RowScratch, limit: float, found: Array
) -> None:
    """Write the nearest by float64 among those of the row that are within the limit."""
    keep_loops()
    row, best, k = scratch.row, scratch.best, spec.k
    for rank in range(k):
        best[rank] = LAST_KEY
    for start in range(0, len(row) - 64, 64):
        pending = bits(load(row, start, 64) <= limit)
        while pending and best[k - 1] & DISTANCE_BITS:  # nothing is nearer than 0
            key = sort_key(x, instant, start + trailing_zeros(pending), spec.dim, spec.lag)
            pending &= pending - 1
            if key < best[k - 1]:
                insert_key(best, key)
    for rank in range(k):
        found[rank] = best[rank] & ~DISTANCE_BITS


@inline
def insert_key(best: Array, key: int) -> None:
    """Put a key among the rising ``best``, whose largest drops out."""
    keep_loops()
    for rank in range(np.uintp(len(best))):
        best[rank], key = min(best[rank], key), max(best[rank], key)


@inline
def mean_distance(x: Array, instant: int, spec: Neighbourhood, neighbours: Array) -> float:
    keep_loops()
    total, at = 0.0, 0
    for _ in range(spec.dim):
        reference, later, part = x[np.uintp(instant + at)], x[at:], 0.0
        for j in neighbours:
            part += (reference - later[j]) * (reference - later[j])
        total, at = total + part, at + spec.lag
    return total / spec.k
