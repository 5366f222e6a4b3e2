"""Count the matches in long signals, in a time that grows more slowly than the square of a length.

By their ranks, the target's templates are points and a seed's template is a box. Each axis is cut
into slabs of equally many points. The whole cells within a box are counted by running sums. What is
left lies in the two slabs at the box's ends on each axis, and is counted in those slabs' bit sets.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import aligned, round_up
from ..jit import Array, helper, inline, kernel
from ..simd import bits, keep_loops, lane_numbers, load, popcount, splat, store, sum_lanes, where
from .sweeps import Rule, add_score

_Axes = tuple[int, ...]  # so that Numba knows their number when it compiles
_WORDS = 8
_FEWEST_SAMPLES = {2: 70_000, 3: 60_000}  # by dim; with more, the cells are too wide
_MOST_CELLS = 1 << 22
_PER_WORD, _PER_CELL = 2e-10, 1e-10  # seconds


class Seeds(NamedTuple):
    """Each seed's samples, sorted."""

    values: Array
    orders: Array
    dim: int


class _Scratch(NamedTuple):
    ranks: Array  # of the target's samples, and then one that is beyond all
    edges: Array  # (samples, 2): the ranks that begin and cease to match each of the seed's
    counts: Array  # (samples, 2): the short and long matches of the templates that start there
    boxes: Array  # (samples, axes, 2): the templates' edges, in their order along one axis
    found: Array  # their counts in that order
    firsts: Array  # and their first samples
    bit_of: Array  # the slab's points in their order along an axis
    points: Array  # (axes, points): the ranks of one slab's templates
    tables: Array  # (axes, points + 1, words): bit sets of the slab's lowest points on each axis
    members: Array  # (axes, words, 2): a bit for each rank in the slab, and how many come before
    rows: Array  # (axes, 2): where a box's sides are in the tables
    sums: Array  # of the slabs so far: the points below each corner of the grid, on the other axes
    added: Array  # the same for one slab
    shift: int  # a slab has 2**shift points
    side: int  # the corners along an axis, rounded up


def suits(dim: int, r: float, n_times: int) -> bool:
    """Tell whether this is quicker than a sweep, whose cost falls with ``r``."""
    return n_times * min(r / 0.2, 1) >= _FEWEST_SAMPLES.get(dim, np.inf)


def _side(n_times: int, shift: int) -> int:
    return round_up((n_times >> shift) + 2, 16)


def _pair_seconds(n_times: int, dim: int, shift: int) -> float:
    cells, words = _side(n_times, shift) ** dim, 4 * (dim + 1) ** 2 << shift - 6
    seconds = n_times * words * _PER_WORD + (n_times >> shift) * cells * dim * _PER_CELL
    return seconds if cells <= _MOST_CELLS else np.inf


def pair_seconds(n_times: int, dim: int) -> float:
    """Return the rough cost of one pair."""
    return 1.5e-7 * dim * n_times + _pair_seconds(n_times, dim, _shift(n_times, dim))


def _shift(n_times: int, dim: int) -> int:
    return min(range(9, 32), key=lambda shift: _pair_seconds(n_times, dim, shift))


def grid_sums(seeds: Seeds, ordered: Array, orders: Array, rule: Rule, out: Array) -> None:
    """Add to (targets, rows, 4) the short and long sums, and their numbers of zeros."""
    n, n_axes = orders.shape[1], seeds.dim + 1
    side = _side(n, shift := _shift(n, seeds.dim))
    scratch = _Scratch(
        np.empty(n + 1, np.int32),
        np.zeros((n + 1, 2), np.int32),
        np.empty((n, 2), np.int32),
        np.empty((n, n_axes, 2), np.int32),
        np.empty((n, 2), np.int32),
        np.empty(n, np.int32),
        np.empty(1 << shift, np.int64),
        np.empty((n_axes, 1 << shift), np.int32),
        aligned((n_axes, (1 << shift) + 1, 1 << shift - 6), np.int64, 0),
        np.empty((n_axes, n // 64 + 1, 2), np.int64),
        np.empty((n_axes, 2), np.int64),
        aligned(side**seeds.dim, np.int32),
        aligned(side**seeds.dim, np.int32),
        shift,
        side,
    )
    axes = (0,) * n_axes
    for values, order, sums in zip(ordered, orders, out, strict=True):
        scratch.ranks[order], scratch.ranks[n] = np.arange(n), n
        for seed, own in enumerate(seeds.orders):
            _find_edges(seeds.values[seed], own, values, rule.r, scratch)
            _count(own, order, rule.n_short, axes, scratch)
            _score(scratch.counts[: n - seeds.dim + 1], rule, seed, len(seeds.orders), sums)


@kernel
def _find_edges(seed: Array, order: Array, target: Array, r: float, scratch: _Scratch) -> None:
    keep_loops()
    low = high = 0
    for place, sample in enumerate(order):
        passed = 4
        while passed & 4:
            below = popcount(bits(load(target, low, 4) + r <= seed[place]))
            within = popcount(bits(load(target, high, 4) - r <= seed[place]))
            low, high, passed = low + below, high + within, below | within
        scratch.edges[np.uintp(sample), 0], scratch.edges[np.uintp(sample), 1] = low, high


@kernel
def _count(own: Array, order: Array, n_short: int, axes: _Axes, scratch: _Scratch) -> None:
    """Memory is read and written at random in loops of their own, in which the waits overlap."""
    keep_loops()
    scratch.sums[:], scratch.counts[:] = 0, 0
    firsts, n_boxes = scratch.firsts, len(order) - len(axes) + 2
    for axis in range(len(axes)):
        size = 0
        for sample in own:
            if 0 <= sample - axis < n_boxes:
                firsts[size], size = sample - axis, size + 1
        for box in range(size):
            for step in range(len(axes)):
                edges = load(scratch.edges, 2 * (firsts[box] + step), 2)
                store(scratch.boxes, 2 * (len(axes) * box + step), edges)
        scratch.found[:] = 0
        _count_along(axis, size, order, n_short, axes, scratch)
        for box in range(size):
            at = 2 * np.int64(firsts[box])
            store(scratch.counts, at, load(scratch.counts, at, 2) + load(scratch.found, 2 * box, 2))


@inline
def _count_along(
    axis: int, size: int, order: Array, n_short: int, axes: _Axes, scratch: _Scratch
) -> None:
    """Count a box as its part below its upper end on an axis, less that below its lower end."""
    keep_loops()
    shift, lower, upper = scratch.shift, 0, 0
    for start in range(0, len(order) + 1, 1 << shift):
        stop, n_points = start + (1 << shift), 0
        for sample in order[start:stop]:
            if 0 <= sample - axis < n_short:
                for step in range(len(axes)):
                    scratch.points[step, n_points] = scratch.ranks[np.uintp(sample - axis + step)]
                n_points += 1
        _fill_tables(n_points, scratch)
        for end in range(2):
            box, sign = np.uintp(upper if end else lower), 2 * end - 1
            while box < size and scratch.boxes[box, axis, end] < stop:
                short, long = _in_slab(scratch.boxes[box], axis, end, axes, scratch)
                if axis == 0:
                    short, long = _add_cells(scratch.boxes[box], axes, scratch, short, long)
                scratch.found[box, 0] += sign * short * (axis < len(axes) - 1)
                scratch.found[box, 1] += sign * long
                box += np.uintp(1)
            lower, upper = (lower, np.int64(box)) if end else (np.int64(box), upper)
        if axis == 0:
            _add_slab(n_points, scratch)


@inline
def _lower(members: Array, axis: int, rank: int) -> int:
    """Count the slab's points below a rank."""
    word = np.uintp(rank >> 6)
    below = members[np.uintp(axis), word, 0] & ~(-1 << (rank & 63))
    return members[np.uintp(axis), word, 1] + popcount(below)


@helper
def _fill_tables(n_points: int, scratch: _Scratch) -> None:
    keep_loops()
    members, bit_of, words = scratch.members, scratch.bit_of, scratch.tables.shape[2]
    members[:] = 0
    for axis in range(len(members)):
        table, ranks, count = scratch.tables[axis], scratch.points[axis, :n_points], 0
        for rank in ranks:
            members[axis, np.uintp(rank >> 6), 0] |= 1 << (rank & 63)
        for word in range(members.shape[1]):
            members[axis, word, 1] = count
            count += popcount(members[axis, word, 0])
        for bit, rank in enumerate(ranks):
            bit_of[np.uintp(_lower(members, axis, np.int64(rank)))] = bit
        for at in range(0, words, _WORDS):
            lowest = splat(np.int64(0), _WORDS)
            for row in range(n_points):
                is_its = lane_numbers(lowest) == (bit_of[row] >> 6) - at
                lowest = where(is_its, lowest | 1 << (bit_of[row] & 63), lowest)
                store(table, (row + 1) * words + at, lowest)


@inline
def _in_slab(
    box: Array, own_axis: int, end: int, axes: _Axes, scratch: _Scratch
) -> tuple[int, int]:
    """Count what lies below one end of a box. On earlier axes, only its whole cells count."""
    tables, rows, (_, n_rows, words) = scratch.tables, scratch.rows, scratch.tables.shape
    for axis in range(len(axes)):
        low, high, whole = np.int64(box[axis, 0]), np.int64(box[axis, 1]), -1 << scratch.shift
        if axis <= own_axis:
            low, high = (
                (low & whole, high & whole) if axis < own_axis else (0, high if end else low)
            )
        rows[axis, 0] = (axis * n_rows + _lower(scratch.members, axis, low)) * words
        rows[axis, 1] = (axis * n_rows + _lower(scratch.members, axis, high)) * words
    counts = splat(np.int64(0), _WORDS)
    for at in range(0, words, _WORDS):
        short = inside = splat(np.int64(-1), _WORDS)
        for axis in range(len(axes)):
            between = load(tables, rows[axis, 0] + at, _WORDS) ^ load(
                tables, rows[axis, 1] + at, _WORDS
            )
            short, inside = inside, inside & between
        counts += popcount(short) + (popcount(inside) << 32)
    both = sum_lanes(counts)
    return both & 0xFFFFFFFF, both >> 32


@inline
def _add_cells(
    box: Array, axes: _Axes, scratch: _Scratch, short: int, long: int
) -> tuple[int, int]:
    """Add what earlier slabs have in a box's whole cells. A short one spans the last axis."""
    sums, shift, side = scratch.sums, scratch.shift, scratch.side
    low, high = box[len(axes) - 1, 0] >> shift, box[len(axes) - 1, 1] >> shift
    for corner in range(1 << len(axes) - 2):
        at, sign = 0, 1
        for axis in range(1, len(axes) - 1):
            end = corner >> axis - 1 & 1
            at, sign = (at + (box[axis, end] >> shift)) * side, sign * (2 * end - 1)
        short += sign * sums[np.uintp(at + side - 1)]
        long += sign * (sums[np.uintp(at + high)] - sums[np.uintp(at + low)])
    return short, long


@helper
def _add_slab(n_points: int, scratch: _Scratch) -> None:
    keep_loops()
    points, added, shift, side = scratch.points, scratch.added, scratch.shift, scratch.side
    dim, added[:] = len(points) - 1, 0
    for point in range(n_points):
        row, cell = 0, points[dim, point] >> shift
        for axis in range(1, dim):
            row = (row + (points[axis, point] >> shift) + 1) * side
        for at in range(cell & -16, side, 16):
            old = load(added, row + at, 16)
            store(added, row + at, where(lane_numbers(old) > cell - at, old + 1, old))
    stride = side
    for _ in range(dim - 1):
        for start in range(0, len(added), stride * side):
            for at in range(start + stride, start + stride * side, 16):
                store(added, at, load(added, at, 16) + load(added, at - stride, 16))
        stride *= side
    for at in range(0, len(added), 16):
        store(scratch.sums, at, load(scratch.sums, at, 16) + load(added, at, 16))


@kernel
def _score(counts: Array, rule: Rule, seed: int, n_seeds: int, sums: Array) -> None:
    """Add the counts to the seed's row. Its last template has a row of its own."""
    keep_loops()
    for first in range(len(counts)):
        short, long = counts[first, 0], counts[first, 1]
        score = load(rule.scores[0], 4 * short, 4) + load(rule.scores[1], 4 * long, 4)
        add_score(sums, 4 * (seed + n_seeds * (first == len(counts) - 1)), score)
