"""Nearest neighbours in long signals, without measuring the distance to every vector.

The delay vectors of a band fill only a few dimensions. They are turned onto their main axes, and
cut at medians into leaves. A distance along those axes is never more than the true one, so a leaf
whose box is too far away holds no neighbour. The neighbours of the instant before tell how far that
is. What is left is decided in float64, as in ``nearest``.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._definitions import DISTANCE_BITS, Neighbourhood
from ..jit import Array, helper, inline, kernel
from ..simd import bits, fma, keep_loops, load, maximum, splat, trailing_zeros, view
from .nearest import LAST_KEY, insert_key, mean_distance, sort_key, surely_above

_FEWEST_VECTORS, _AXES, _LEAF, _FAN = 10_000, 6, 32, 16
_PER_TERM = 1 / 14  # the work, as ``search`` counts it, that one term of a whole row is worth
_LARGEST_KEY = 0x7FE << 52  # that is a finite distance
_N_PROBES, _PROBE_LENGTH = 8, 6  # runs of instants, from which the gain is judged


class Boxes(NamedTuple):
    """One signal's tree, which has two levels."""

    groups: Array  # (vectors of groups, axes, low and high, _FAN)
    leaves: Array  # (groups, axes, low and high, _FAN)
    points: Array  # (leaves, axes, _LEAF), padded with inf
    numbers: Array  # (leaves, _LEAF)
    axes: Array  # (axes, dim)
    error: float  # of a length along them


def plant(x: Array, error: float, spec: Neighbourhood) -> Boxes | None:
    """Return a signal's tree, unless a trial shows that measuring all distances is quicker."""
    if (n := len(x) - spec.span) < _FEWEST_VECTORS:
        return None
    vectors = sliding_window_view(x, spec.span + 1)[:, :: spec.lag]
    some = vectors[:: n // 1000 + 1]
    axes = np.linalg.eigh((some - some.mean(axis=0)).T @ some)[1][:, ::-1][:, :_AXES].T.copy()
    points = np.array([np.correlate(x, _spaced(axis, spec.lag)) for axis in axes], np.float32)
    boxes = _build(points, axes, 4 * error)
    near, none = np.empty((_PROBE_LENGTH, 1, spec.k), np.uint32), np.empty((0, 1))
    starts = np.linspace(0, n - _PROBE_LENGTH, _N_PROBES).astype(int)
    work = sum(search(x, boxes, 0, range(at, n), spec, near, none) for at in starts)
    return boxes if work / (_N_PROBES * _PROBE_LENGTH) < n * (spec.dim + 2) * _PER_TERM else None


def _spaced(weights: Array, lag: int) -> Array:
    taps = np.zeros((len(weights) - 1) * lag + 1)
    taps[::lag] = weights
    return taps


def _build(points: Array, axes: Array, error: float) -> Boxes:
    n_axes, n = points.shape
    depth = ((n - 1) // _LEAF).bit_length()
    order: Array = np.arange(-(-n >> depth) << depth)  # those from n on stand in for early ones
    for level in range(depth):
        order = order.reshape(1 << level, -1)
        widest = points[:, order[:, :: max(order.shape[1] // 16, 1)] % n].var(axis=2).argmax(axis=0)
        halves = np.argpartition(points[widest[:, None], order % n], order.shape[1] // 2, axis=1)
        order = np.take_along_axis(order, halves, axis=1)
    order = order.reshape(1 << depth, -1)
    own = points[:, order % n].swapaxes(0, 1)
    padded = np.full((len(own), n_axes, _LEAF), np.inf, np.float32)
    padded[..., : own.shape[2]] = np.where(order[:, None] < n, own, np.inf)
    numbers = np.zeros((len(own), _LEAF), np.uint32)
    numbers[:, : own.shape[2]] = order
    leaves = _side_by_side(own.min(axis=2), own.max(axis=2))
    groups = _side_by_side(leaves[:, :, 0].min(axis=2), leaves[:, :, 1].max(axis=2))
    return Boxes(groups, leaves, padded, numbers, axes, error)


def _side_by_side(low: Array, high: Array) -> Array:
    """Put the corners (boxes, axes) into vectors. The last is filled with boxes at infinity."""
    corners = np.full((len(low) + -len(low) % _FAN, low.shape[1], 2), np.inf, np.float32)
    corners[: len(low)] = np.stack([low, high], axis=-1)
    return np.moveaxis(corners.reshape(-1, _FAN, *corners.shape[1:]), 1, -1).copy()


def search(
    x: Array,
    boxes: Boxes,
    signal: int,
    instants: range,
    spec: Neighbourhood,
    near: Array,
    own: Array,
) -> int:
    """Fill in one signal as ``search_rows`` does. Return the work, in instructions."""
    scratch = np.empty(len(boxes.axes), np.float32), np.empty(spec.k, np.int64)
    return int(_search(x, boxes, signal, instants.start, instants.step, spec, *scratch, near, own))


@kernel
def _search(
    x: Array,
    boxes: Boxes,
    signal: int,
    first: int,
    step: int,
    spec: Neighbourhood,
    here: Array,
    best: Array,
    near: Array,
    own: Array,
) -> int:
    keep_loops()
    work, n = 0, len(x) - (spec.dim - 1) * spec.lag
    for slot in range(len(near)):
        instant, found, bound = first + slot * step, near[slot, signal], LAST_KEY * (slot == 0)
        for other in near[max(slot - 1, 0), signal, : spec.k * (slot > 0)]:
            moved = np.int64(other) + step
            key = sort_key(x, instant, moved, spec.dim, spec.lag) if moved < n else LAST_KEY
            bound = max(bound, key)
        for axis in range(len(here)):
            total = 0.0
            for term in range(spec.dim):
                total += boxes.axes[axis, term] * x[np.uintp(instant + term * spec.lag)]
            here[axis] = total
        work += _take_nearest(x, boxes, instant, spec, here, bound, best) * (slot > 0)
        for rank in range(spec.k):
            found[rank] = best[rank] & ~DISTANCE_BITS
        if len(own):
            own[slot, signal] = mean_distance(x, instant, spec, found)
    return work


@helper
def _take_nearest(
    x: Array, boxes: Boxes, instant: int, spec: Neighbourhood, here: Array, bound: int, best: Array
) -> int:
    """Find the smallest keys, of which at least as many are known to be at most ``bound``."""
    keep_loops()
    for rank in range(spec.k):
        best[rank] = LAST_KEY
    work, limit = 0, _limit(bound, boxes.error, spec.dim)
    for vector in range(len(boxes.groups)):
        groups = _within(boxes.groups, vector, here, limit)
        while groups:
            group, groups = _FAN * vector + trailing_zeros(groups), groups & groups - 1
            leaves, work = _within(boxes.leaves, group, here, limit), work + 12 * len(here)
            while leaves:
                leaf, leaves = _FAN * group + trailing_zeros(leaves), leaves & leaves - 1
                points, work = _near_points(boxes.points, leaf, here, limit), work + 12 * len(here)
                while points:
                    other = np.int64(boxes.numbers[leaf, trailing_zeros(points)])
                    points, work = points & points - 1, work + 30 + 5 * spec.dim
                    if abs(other - instant) > spec.theiler:
                        key = sort_key(x, instant, other, spec.dim, spec.lag)
                        if key <= bound:
                            insert_key(best, key)
                            bound = min(bound, best[spec.k - 1])
                            limit = _limit(bound, boxes.error, spec.dim)
    return work


@inline
def _limit(key: int, error: float, dim: int) -> float:
    return surely_above(view(min(key, _LARGEST_KEY), np.float64), error, dim)


@inline
def _within(corners: Array, vector: int, here: Array, limit: float) -> int:
    """Return a bit for each of a vector of boxes that comes near enough."""
    keep_loops()
    total, at = splat(np.float32(0), _FAN), vector * len(here) * 2 * _FAN
    for value in here:
        gap = maximum(load(corners, at, _FAN) - value, value - load(corners, at + _FAN, _FAN))
        gap, at = maximum(gap, 0), at + 2 * _FAN
        total = fma(gap, gap, total)
    return bits(total <= limit)


@inline
def _near_points(points: Array, leaf: int, here: Array, limit: float) -> int:
    keep_loops()
    total, at = splat(np.float32(0), _LEAF), leaf * len(here) * _LEAF
    for value in here:
        gap, at = load(points, at, _LEAF) - value, at + _LEAF
        total = fma(gap, gap, total)
    return bits(total <= limit)
