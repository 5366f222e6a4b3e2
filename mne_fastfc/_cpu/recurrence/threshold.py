"""Find the N-th smallest of many rows of 16-bit keys, without sorting.

Each row is counted against a trial threshold in one vector pass; the next trial is
interpolated on the logarithm of the counts. A row that is one short takes its next key. Rows are
searched together, one per lane, so that the passes of different rows overlap in the processor and
the bookkeeping does not branch.
(Searching each lane's four smallest keys is no quicker, and slower for periodic signals.)
"""

import numpy as np

from ..jit import REGISTER_BYTES, Array, Lanes, helper, inline
from ..simd import (
    absolute,
    bits,
    convert,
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
    sum_lanes,
    trailing_zeros,
    view,
    where,
)
from .keys import KEY_MAX, KEY_MIN

MAX_ROWS = 32
_PLAIN_ROUNDS = 6  # then ties are likely: bisect, and move the bounds onto keys that occur


@inline
def _count_above(keys: Array, start: int, width: int, limit: int) -> int:
    keep_loops()
    count, counts, at = 0, splat(np.int16(0), 32), start + width
    while at != start:
        at -= 64
        if REGISTER_BYTES == 64:  # comparisons give bits, and there are no lanes to add up
            count += popcount(bits(load(keys, at, 64) > limit))
        else:
            counts = where(load(keys, at, 32) > limit, counts + 1, counts)
            counts = where(load(keys, at + 32, 32) > limit, counts + 1, counts)
    pairs = view(counts, np.int32)
    return count + sum_lanes((pairs & 0xFFFF) + (pairs >> 16))


@helper
def keys_around(keys: Array, start: int, width: int, low: int, high: int) -> tuple[int, int]:
    """Return the smallest key of a row above ``low``, and the largest up to ``high``."""
    keep_loops()
    above, below = splat(np.int16(KEY_MAX), 32), splat(np.int16(KEY_MIN), 32)
    for at in range(start, start + width, 32):
        block = load(keys, at, 32)
        above = minimum(above, where(block >= low + 1, block, KEY_MAX))
        below = maximum(below, where(block > high, KEY_MIN, block))
    return min_lane(above), max_lane(below)


@inline
def _take_next_keys(keys: Array, width: int, rows: int, trials: Array) -> None:
    """Move each of some rows' trial to the smallest key above it; the others wrap around."""
    keep_loops()
    while rows:
        row = trailing_zeros(rows)
        rows &= rows - 1
        least, smallest = trials[np.uintp(row)] + 1, splat(np.uint16(0xFFFF), 64)
        for at in range(row * width, (row + 1) * width, 64):
            smallest = minimum(smallest, view(load(keys, at, 64) - least, np.uint16))
        trials[np.uintp(row)] = least + min_lane(smallest)


@helper
def find_thresholds(
    keys: Array,
    width: int,
    n_rows: int,
    needed: Array,
    trials: Array,
    counts: Array,
    bounds: Array,
    shift: float,
    slope: float,
) -> tuple[float, float]:
    """Set ``trials[row]`` to a key from the ``needed[row]``-th smallest to the next one.

    ``shift`` (from the first estimate to the threshold) and ``slope`` (keys per doubling of the
    count) only steer the search; their updated values are returned for the next rows.
    """
    keep_loops()
    for row in range(n_rows):  # the mean of each lane's minimum estimates a low quantile
        smallest = splat(np.int16(KEY_MAX), 32)
        for at in range(row * width, (row + 1) * width, 64):
            smallest = minimum(smallest, minimum(load(keys, at, 32), load(keys, at + 32, 32)))
        trials[np.uintp(row)] = sum_lanes(convert(smallest, np.int32)) >> 5
    first = trial = convert(load(trials, 0, MAX_ROWS), np.float32) + shift
    wanted = convert(load(needed, 0, MAX_ROWS), np.float32)
    goal = _log2(wanted - 0.5)
    zero = low_miss = high_miss = first_miss = splat(np.float32(0), MAX_ROWS)
    low, high = zero + (KEY_MIN - 1), zero + KEY_MAX
    used = active = lane_numbers(zero) < n_rows
    n_rounds, stride, one_short = 0, slope, used & ~used
    while bits(active):
        whole = convert(minimum(maximum(trial, low + 1), high - 1), np.int32)
        store(trials, 0, whole)
        rows = bits(active)
        while rows:
            row = trailing_zeros(rows)
            rows &= rows - 1
            limit = trials[np.uintp(row)]
            counts[np.uintp(row)] = width - _count_above(keys, row * width, width, limit)
        trial, count = convert(whole, np.float32), convert(load(counts, 0, MAX_ROWS), np.float32)
        miss = goal - _log2(count)
        first_miss = miss if n_rounds == 0 else first_miss
        few, enough = active & (miss > 0), active & (miss <= 0)
        low, low_miss = where(few, trial, low), where(few, miss, low_miss)
        high, high_miss = where(enough, trial, high), where(enough, miss, high_miss)
        one_short = one_short | active & (count == wanted - 1)
        active = active & ~(count == wanted) & ~one_short & (high - low > 1)
        n_rounds, stride = n_rounds + 1, stride * 1.5
        between = low + low_miss / (low_miss - high_miss) * (high - low)
        trial = where((low >= KEY_MIN) & (high < KEY_MAX), between, trial + miss * stride)
        if n_rounds >= _PLAIN_ROUNDS:
            store(bounds, 0, low)
            store(bounds, MAX_ROWS, high)
            _tighten(keys, width, bits(active), bounds)
            low, high = load(bounds, 0, MAX_ROWS), load(bounds, MAX_ROWS, MAX_ROWS)
            active, trial = active & (high - low > 1), 0.5 * (low + high)
    found = where(one_short, low, high)
    store(trials, 0, convert(found, np.int32))
    _take_next_keys(keys, width, bits(one_short), trials)
    moved = where(used, found - first, 0)
    missed = sum_lanes(where(used, absolute(first_miss), 0))
    measured = min(max(sum_lanes(absolute(moved)) / (missed + 1e-3), 32.0), 4096.0)
    return shift + 0.5 * sum_lanes(moved) / n_rows, 0.5 * (slope + measured)


@inline
def _log2(counts: Lanes) -> Lanes:
    """Approximate log2(counts + 1/2), less a constant, from the bits of the float."""
    exponents = view(counts + 0.5, np.int32) - (127 << 23)
    return convert(exponents, np.float32) * (1.0 / (1 << 23))


@inline
def _tighten(keys: Array, width: int, rows: int, bounds: Array) -> None:
    keep_loops()
    while rows:
        row = trailing_zeros(rows)
        rows &= rows - 1
        low, high = np.int64(bounds[row]), np.int64(bounds[MAX_ROWS + row])
        above, below = keys_around(keys, row * width, width, low, high)
        bounds[row], bounds[MAX_ROWS + row] = above - 1, below
