"""Count the matches of templates of one and two samples, for many seeds and targets at once.

A seed's template is a point in the plane of its two values, and a target's is a box around such a
point. The points are cut into strips by their first value, and sorted by the second within each.
A box that spans a strip then covers a run of its points, and costs two additions. Only the strips
at a box's two ends compare the points themselves. A running sum, with a target in each lane, turns
the runs into counts, whose logarithms are summed as one product.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import aligned, round_up
from ..jit import REGISTER_BYTES, Array, Lanes, helper, inline, kernel
from ..simd import (
    bits,
    convert,
    keep_loops,
    lane_numbers,
    load,
    load_rows,
    maximum,
    popcount,
    splat,
    store,
    store_rows,
    transpose_lanes,
    view,
    where,
)

LANES = REGISTER_BYTES // 4
_STRIP, _ROW = 2048, 2048 + 64  # points, and the room for their changes
_MOST_TARGETS = 32  # whose sums stay in the cache
# Pairs times samples, from which the strips repay their layout. With AVX2 and 200 to 8000 samples,
# they were 0.9 to 1.1 times as fast as the sweep below this, and up to 1.5 times above it.
_LEAST_WORK = 1 << 22
_FEWEST_SEEDS = 8  # that share the cost of each target's boxes
_ONE, _MANTISSA, _HUGE = 0x3FF << 52, (1 << 52) - 1, 2.0**1000


class Strips(NamedTuple):
    """The templates of all seeds. A place is a position among their sorted samples."""

    values: Array  # sorted, and ending in 17 times 128 inf
    eighths: Array  # every 8th of those
    coarse: Array  # every 128th
    rows: Array  # by place: the template's seed, or a row of its own if it is the seed's last
    # The same templates, within each strip by their second value:
    firsts: Array  # the place within the strip
    seconds: Array  # the place of the second sample
    strip_rows: Array


class _Sums(NamedTuple):
    """Each is (short and long, groups of targets, rows, lanes)."""

    products: Array  # or sums
    exponents: Array
    zeros: Array


class _Scratch(NamedTuple):
    boxes: Array  # (targets, samples, 4): the places that each begins and ceases to match, twice
    active: Array  # (targets, 4): the ends of the boxes that touch the strip, and that span it
    members: Array  # a bit for each place that is a second sample in the strip
    before: Array  # how many those are, before each word
    changes: Array  # (short and long, lanes, points): from each count to the next
    paired: Array  # the same memory as int32
    compared: Array  # the counts of the boxes that end within the strip, after one vector of zeros
    turned: Array


def suits(dim: int, n_times: int, n_seeds: int, n_targets: int) -> bool:
    """Tell whether this is quicker than a sweep. Counts must fit in 16 bits."""
    if dim > 1 or n_times >= 1 << 13 or n_seeds < _FEWEST_SEEDS:
        return False
    return n_seeds * n_targets * n_times >= _LEAST_WORK


def to_strips(values: Array, later: Array, rows: Array, spare: int) -> Strips:
    """Lay out sorted samples, given the place of each one's successor."""
    size = round_up(len(rows), _STRIP)
    own = np.full(size, spare, np.uint16)
    own[: len(rows)] = rows
    arrays = aligned(size + 64, np.uint16, 0), np.full(size, len(rows), np.uint32), own.copy()
    strips = Strips(values, values[7::8].copy(), values[127::128].copy(), own, *arrays)
    _arrange(later, np.full(len(rows) + 1, -1, np.int32), np.arange(0, size, _STRIP), strips)
    return strips


@kernel
def _arrange(later: Array, earlier: Array, cursors: Array, strips: Strips) -> None:
    keep_loops()
    for place in range(len(later)):
        earlier[later[place]] = place
    for second in range(2 * len(later)):  # and then those that have no successor
        place = earlier[second] if second < len(later) else second - len(later)
        if place >= 0 and (second < len(later) or later[np.uintp(place)] == len(later)):
            strip = np.uintp(place) // np.uintp(_STRIP)
            at, cursors[strip] = np.uintp(cursors[strip]), cursors[strip] + 1
            strips.firsts[at], strips.seconds[at] = place & _STRIP - 1, min(second, len(later))
            strips.strip_rows[at] = strips.rows[np.uintp(place)]


def strip_sums(
    strips: Strips, ordered: Array, orders: Array, r: float, logs: bool, out: Array
) -> None:
    """Fill (targets, rows, 4) with the short and long sums, and their numbers of zeros."""
    n_words = len(strips.rows) // 64 + 1
    for first in range(0, len(orders), _MOST_TARGETS):
        some = slice(first, first + _MOST_TARGETS)
        n_targets, n_times = orders[some].shape
        shape = 2, -(-n_targets // LANES), out.shape[1], LANES
        sums = _Sums(
            aligned(shape, np.float64, logs), np.zeros(shape, np.int64), aligned(shape, np.int32, 0)
        )
        scratch = _Scratch(
            np.empty((n_targets, n_times, 4), np.int32),
            np.zeros((n_targets, 4), np.int64),
            np.empty(n_words, np.int64),
            np.empty(n_words, np.int16),
            changes := aligned((2, LANES, _ROW), np.int16, 0),
            changes.view(np.int32),
            aligned(32 + _ROW, np.int16, 0),
            aligned(max(LANES * LANES, 2 * n_times), np.int32),
        )
        lasts = np.full(n_targets, -1) if logs else orders[some].argmax(axis=1)
        _sweep(strips, ordered[some], orders[some], lasts, r, logs, scratch, sums)
        totals = np.log(sums.products) + math.log(2) * sums.exponents if logs else sums.products
        both = np.concatenate([totals, sums.zeros]).transpose(1, 3, 2, 0)
        out[some] = both.reshape(-1, *out.shape[1:])[:n_targets]


@kernel
def _sweep(
    strips: Strips,
    ordered: Array,
    orders: Array,
    lasts: Array,
    r: float,
    logs: bool,
    scratch: _Scratch,
    sums: _Sums,
) -> None:
    keep_loops()
    for target in range(len(orders)):
        _find_boxes(
            strips, ordered[target], orders[target], r, scratch.turned, scratch.boxes[target]
        )
    for start in range(0, len(strips.rows), _STRIP):
        _index_strip(strips.seconds[start : start + _STRIP], scratch.members, scratch.before)
        for group in range(sums.products.shape[1]):
            for target in range(group * LANES, min((group + 1) * LANES, len(orders))):
                _add_boxes(strips.firsts, start, target, lasts[target], scratch)
            for long in range(2):
                rows = strips.strip_rows if long else strips.rows
                at = (long * sums.products.shape[1] + group) * sums.products.shape[2]
                _add_counts(scratch.paired[long], rows[start:], logs, at, scratch.turned, sums)


@helper
def _find_boxes(
    strips: Strips, target: Array, order: Array, r: float, by_time: Array, boxes: Array
) -> None:
    keep_loops()
    for side in range(2):
        block = 0
        for rank in range(len(order)):
            edge, passed = target[rank] + (r if side else -r), 8
            while passed == 8:
                passed = popcount(bits(load(strips.coarse, block, 8) < edge))
                block += passed
            fine = popcount(bits(load(strips.eighths, 16 * block, 16) < edge))
            boxes[rank, side] = 8 * (16 * block + fine)
        for rank in range(len(order)):  # in a loop of their own, the cache's misses overlap
            edge, place = target[rank] + (r if side else -r), np.int64(boxes[rank, side])
            place += popcount(bits(load(strips.values, place, 8) < edge))
            boxes[rank, side] = by_time[np.uintp(2 * order[rank] + side)] = place
    for rank in range(len(order)):
        has_next = order[rank] + 1 < len(order)
        at = np.uintp(2 * (order[rank] + has_next))
        boxes[rank, 2], boxes[rank, 3] = (
            by_time[at] * has_next,
            by_time[at + np.uintp(1)] * has_next,
        )


@helper
def _index_strip(seconds: Array, members: Array, before: Array) -> None:
    members[:] = 0
    for place in seconds:
        members[place >> np.uint32(6)] |= 1 << (np.int64(place) & 63)
    count = 0
    for word in range(len(members)):
        before[word] = count
        count += popcount(members[word])


@inline
def _rank(members: Array, before: Array, place: int) -> int:
    """Count the strip's second samples before a place."""
    word = np.uintp(place >> 6)
    return before[word] + popcount(members[word] & ~(-1 << (place & 63)))


@helper
def _add_boxes(firsts: Array, start: int, target: int, last: int, scratch: _Scratch) -> None:
    """Write one target's changes. The box number ``last`` is no short template."""
    keep_loops()
    boxes, ends = scratch.boxes[target], scratch.active[target]
    members, before, compared = scratch.members, scratch.before, scratch.compared
    short, long = scratch.changes[0, target & LANES - 1], scratch.changes[1, target & LANES - 1]
    first, stop = _pass(boxes, ends, 0, 1, start + 1), _pass(boxes, ends, 1, 0, start + _STRIP)
    inner = _pass(boxes, ends, 2, 1, start + _STRIP)  # the boxes from here reach the strip's end
    outer = max(_pass(boxes, ends, 3, 0, start + 1), inner)  # and those up to here its start
    for box in range(inner, outer):
        long[np.uintp(_rank(members, before, boxes[np.uintp(box), 2]))] += 1
        long[np.uintp(_rank(members, before, boxes[np.uintp(box), 3]))] -= 1
    short[0] += outer - inner - (inner <= last < outer)
    box = first if first < inner else outer
    while box < stop:
        low, high = max(boxes[box, 0] - start, 0), min(boxes[box, 1] - start, _STRIP)
        begin, end = _rank(members, before, boxes[box, 2]), _rank(members, before, boxes[box, 3])
        short[np.uintp(low)] += box != last
        short[np.uintp(high)] -= box != last
        _compare(firsts, start, low, high, begin, end, compared)
        box = box + 1 if box + 1 != inner else outer
    for at in range(_STRIP - 32, -32, -32):
        change = load(compared, at + 32, 32) - load(compared, at + 31, 32)
        store(long, at, load(long, at, 32) + change)
        store(compared, at + 32, splat(np.int16(0), 32))


@inline
def _pass(boxes: Array, ends: Array, which: int, side: int, place: int) -> int:
    """Move one of the ends on, past the boxes whose side lies before a place."""
    keep_loops()
    at = ends[which]
    while at < len(boxes) and boxes[np.uintp(at), side] < place:
        at += 1
    ends[which] = at
    return at


@inline
def _compare(
    firsts: Array, start: int, low: int, high: int, begin: int, end: int, counts: Array
) -> None:
    """Count the points from ``begin`` to ``end`` whose first place is from ``low`` to ``high``."""
    keep_loops()
    at = begin & -32
    numbers = lane_numbers(splat(np.uint16(0), 32)) + (at - begin)
    while at < end:
        inside = (load(firsts, start + at, 32) - low < high - low) & (numbers < end - begin)
        old = load(counts, at + 32, 32)
        store(counts, at + 32, where(inside, old + 1, old))
        at, numbers = at + 32, numbers + 32


@helper
def _add_counts(
    changes: Array, rows: Array, logs: bool, first_row: int, turned: Array, sums: _Sums
) -> None:
    """Sum (lanes, pairs of points) up to counts, add those to their rows, and clear them."""
    keep_loops()
    counts, stride = splat(np.int32(0), LANES), _ROW // 2
    for at in range(0, _STRIP // 2, LANES):
        block = load_rows(changes, at, stride, changes.size, LANES, LANES)
        store_rows(turned, 0, LANES, transpose_lanes(block))
        for number in range(LANES):
            store(changes, number * stride + at, splat(np.int32(0), LANES))
            pair, point = load(turned, number * LANES, LANES), np.uintp(2 * (at + number))
            counts += pair << 16 >> 16
            _add_count(sums, (first_row + rows[point]) * LANES, counts, logs)
            counts += pair >> 16
            _add_count(sums, (first_row + rows[point + np.uintp(1)]) * LANES, counts, logs)


@inline
def _add_count(sums: _Sums, at: int, counts: Lanes, logs: bool) -> None:
    total = load(sums.products, at, LANES)
    if bits(counts == 0):
        store(sums.zeros, at, load(sums.zeros, at, LANES) + convert(counts == 0, np.int32))
        counts = maximum(counts, np.int32(logs))
    if not logs:
        store(sums.products, at, total + convert(counts, np.float64))
        return
    total *= convert(counts, np.float64)
    if bits(total > _HUGE):  # moving the exponents out is exact, so it does not matter when
        raw = view(total, np.int64)
        store(sums.exponents, at, load(sums.exponents, at, LANES) + (raw >> 52) - 1023)
        total = view(raw & _MANTISSA | _ONE, np.float64)
    store(sums.products, at, total)
