"""Kraskov's neighbour counts for scalar samples, by scanning outward in one signal's order."""

from typing import NamedTuple

import numpy as np

from ..._definitions import Neighbourhood
from ..jit import Array, Lanes, helper, inline, kernel
from ..simd import (
    absolute,
    bits,
    insert_sorted,
    keep_loops,
    lane_numbers,
    load,
    maximum,
    pick,
    popcount,
    repeat,
    splat,
    store,
    view,
    where,
)

_LANES = 8  # references
_STRIDE = 4  # offsets scanned between checks
_MARGIN = 2 * _LANES + 2 * _STRIDE
_FAR = 1e300


class Sorted(NamedTuple):
    """One epoch's signals, and their sorted values between margins."""

    signals: Array
    orders: Array
    values: Array


class _Window(NamedTuple):
    """A Theiler window, and the pair at hand. Without one, the kernel is compiled without it."""

    theiler: int
    times: Array  # the sample number of each sorted value
    signals: Array  # both signals in the order of time


def sort_signals(x: Array) -> Sorted:
    """Sort each of (signals, times)."""
    orders = np.argsort(x, axis=1)
    values = np.full((len(x), x.shape[1] + 2 * _MARGIN), _FAR)
    values[:, :_MARGIN], values[:, _MARGIN:-_MARGIN] = -_FAR, np.take_along_axis(x, orders, axis=1)
    return Sorted(x, orders.astype(np.uint32), values)


def digamma_sums(
    epoch: Sorted, seeds: Array, targets: Array, spec: Neighbourhood, estimator: int, psi: Array
) -> Array:
    """Return, for each pair, the sum over samples of ``psi[count_x] + psi[count_y]``."""
    (y, times), radii = np.zeros((2, epoch.values.shape[1])), np.empty((2, epoch.values.shape[1]))
    window = _Window(spec.theiler, times, np.full(radii.shape, _FAR)) if spec.theiler else None
    sums = np.empty(len(seeds))
    _sum_pairs(epoch, seeds, targets, (0,) * spec.k, estimator, psi, window, y, radii, sums)
    return sums


@kernel
def _sum_pairs(
    epoch: Sorted,
    seeds: Array,
    targets: Array,
    slots: tuple[int],
    estimator: int,
    psi: Array,
    window: _Window | None,
    y: Array,
    radii: Array,
    sums: Array,
) -> None:
    """``slots`` is a tuple of length k, so that the k smallest distances stay in registers."""
    keep_loops()
    signals, orders, values = epoch
    n = signals.shape[1]
    for pair in range(len(seeds)):
        x, other, order = values[seeds[pair]], signals[targets[pair]], orders[seeds[pair]]
        for place in range(n):
            y[_MARGIN + place] = other[order[place]]
        if window is not None:
            _load_window(window, signals[seeds[pair]], other, order)
        for start in range(_MARGIN, _MARGIN + n, _LANES):
            radius, below, above = _scan(x, y, window, start, slots)
            if estimator == 1:
                store(radii[0], start, radius)
                store(radii[1], start, radius)
            else:
                _enclose(x, y, window, start, below, above, radius, radii)
        sums[pair] = _sum_counts(x, values[targets[pair]], y, window, radii, n, psi)


@inline
def _load_window(window: _Window, x: Array, y: Array, order: Array) -> None:
    for at in range(len(order)):
        window.times[_MARGIN + at] = order[at]
        window.signals[0, at], window.signals[1, at] = x[at], y[at]


@inline
def _outside(window: _Window | None, start: int, at: int, distances: Lanes) -> Lanes:
    """Move the candidates at ``at`` out of reach where they are too near in time."""
    if window is None:
        return distances
    apart = absolute(load(window.times, start, _LANES) - load(window.times, at, _LANES))
    return where(apart > window.theiler, distances, _FAR)


@inline
def _count_inside(
    window: _Window | None, place: int, side: int, centre: float, radius: float, n: int
) -> int:
    """Count the samples of a Theiler window, its own included, that are nearer than the radius."""
    keep_loops()
    if window is None:
        return 1
    time, signal, count = np.int64(window.times[place]), window.signals[side], 0
    stop = min(time + window.theiler + 1, n)
    for at in range(max(time - window.theiler, 0), stop, _LANES):
        distances = absolute(load(signal, at, _LANES) - centre)
        count += popcount(bits((distances < radius) & (lane_numbers(distances) < stop - at)))
    return count


@inline
def _scan(
    x: Array, y: Array, window: _Window | None, start: int, slots: tuple[int]
) -> tuple[Lanes, int, int]:
    """Return the distances to the k-th neighbours of a vector of samples, and the offsets scanned.

    A side is done when no sample's next candidate there is nearer in x than its k-th so far.
    """
    keep_loops()
    x0, y0 = load(x, start, _LANES), load(y, start, _LANES)
    best, real = repeat(splat(1e100, _LANES), slots), x0 < _FAR
    below = above = start
    down = up = True
    while down or up:
        if down:
            for _ in range(_STRIDE):
                below -= 1
                gap = x0 - load(x, below, _LANES)
                joint = maximum(gap, absolute(y0 - load(y, below, _LANES)))
                best = insert_sorted(best, _outside(window, start, below, joint))
            down = bits(real & (x0 - load(x, below, _LANES) < best[-1])) != 0
        if up:
            for _ in range(_STRIDE):
                above += 1
                gap = load(x, above, _LANES) - x0
                joint = maximum(gap, absolute(y0 - load(y, above, _LANES)))
                best = insert_sorted(best, _outside(window, start, above, joint))
            up = bits(real & (load(x, above, _LANES) - x0 < best[-1])) != 0
    return best[-1], below, above


@helper
def _enclose(
    x: Array,
    y: Array,
    window: _Window | None,
    start: int,
    below: int,
    above: int,
    radius: Lanes,
    radii: Array,
) -> None:
    """Store the next floats above the half-widths of the box around the neighbours."""
    keep_loops()
    x0, y0 = load(x, start, _LANES), load(y, start, _LANES)
    wide = high = splat(0.0, _LANES)
    for at in range(below, above + 1):
        dx, dy = absolute(x0 - load(x, at, _LANES)), absolute(y0 - load(y, at, _LANES))
        near = _outside(window, start, at, maximum(dx, dy)) <= radius
        wide, high = where(near, maximum(wide, dx), wide), where(near, maximum(high, dy), high)
    store(radii[0], start, view(view(wide, np.int64) + 1, np.float64))
    store(radii[1], start, view(view(high, np.int64) + 1, np.float64))


@helper
def _sum_counts(
    x: Array, sorted_y: Array, y: Array, window: _Window | None, radii: Array, n: int, psi: Array
) -> float:
    """Count the other samples nearer than the radii, by four binary searches side by side."""
    keep_loops()
    total = 0.0
    for place in range(_MARGIN, _MARGIN + n):
        x0, y0, rx, ry = x[place], y[place], radii[0, place], radii[1, place]
        left = right = under = over = np.uintp(_MARGIN - 1)  # the last samples before each bound
        size = np.uintp(n + 1)
        while size > _LANES:
            half = size >> np.uintp(1)
            left = pick(x0 - x[left + half] >= rx, left + half, left)
            right = pick(x[right + half] - x0 < rx, right + half, right)
            under = pick(y0 - sorted_y[under + half] >= ry, under + half, under)
            over = pick(sorted_y[over + half] - y0 < ry, over + half, over)
            size -= half
        n_x = np.int64(right - left) - popcount(bits(x0 - load(x, left, _LANES) >= rx))
        n_x += popcount(bits(load(x, right, _LANES) - x0 < rx))
        n_y = np.int64(over - under) - popcount(bits(y0 - load(sorted_y, under, _LANES) >= ry))
        n_y += popcount(bits(load(sorted_y, over, _LANES) - y0 < ry))
        n_x -= _count_inside(window, place, 0, x0, rx, n)
        n_y -= _count_inside(window, place, 1, y0, ry, n)
        total += psi[np.uintp(max(n_x, 0))] + psi[np.uintp(max(n_y, 0))]
    return total
