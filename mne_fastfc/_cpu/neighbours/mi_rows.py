"""Kraskov's neighbour counts for delay vectors, from rows of distances that all pairs share.

Each distance also gets a level: one byte, on a logarithmic scale common to all signals. A pair's
neighbours are shortlisted on the levels, 64 at a time, and decided on the float64 distances.
"""

from typing import NamedTuple

import numpy as np

from ..._definitions import Neighbourhood
from ..arrays import aligned, round_up
from ..jit import Array, helper, inline, kernel
from ..simd import (
    absolute,
    bits,
    convert,
    keep_loops,
    load,
    maximum,
    minimum,
    popcount,
    splat,
    store,
    trailing_zeros,
    view,
)
from .buckets import bucket_sort

_SHIFT, _BASE = 48, (1023 - 12) << 4  # 16 levels per octave, from 2**-12 SD up
_NEVER = 255  # the level of the Theiler window, and of padding
_TOP = _NEVER - 1


class _Scratch(NamedTuple):
    rows: Array  # each signal's distances from the instant
    levels: Array
    ordered: Array  # the rows, level by level
    ends: Array  # of the levels
    shortlist: Array  # the position and the bits of each word that has any
    best: Array  # the k nearest: their joint distance, and that in each signal


def pad_signals(x: Array) -> Array:
    """Append samples that are never near to (signals, times)."""
    return np.pad(x, ((0, 0), (0, 64)), constant_values=np.inf)


def digamma_sums(
    x: Array,
    seeds: Array,
    targets: Array,
    instants: range,
    spec: Neighbourhood,
    estimator: int,
    psi: Array,
) -> Array:
    """Return, for each pair, the sum over instants of ``psi[count_x] + psi[count_y]``."""
    n = x.shape[1] - 64 - spec.span
    shape = (len(x), round_up(n, 64) | 64)  # an odd multiple spreads the rows over the cache
    rows, ordered = aligned(shape, np.float64), aligned((len(x), n + 16), np.float64, np.inf)
    levels, ends = aligned(shape, np.uint8, _NEVER), np.empty((len(x), _NEVER + 3), np.uint32)
    best, sums = np.empty((spec.k, 3)), np.zeros(len(seeds))
    scratch = _Scratch(rows, levels, ordered, ends, np.empty((shape[1] // 64, 2), np.int64), best)
    run = instants.start, instants.stop, n
    _sum_instants(x, seeds, targets, run, spec, estimator, psi, scratch, sums)
    return sums


@kernel
def _sum_instants(
    x: Array,
    seeds: Array,
    targets: Array,
    run: tuple[int, int, int],
    spec: Neighbourhood,
    estimator: int,
    psi: Array,
    scratch: _Scratch,
    sums: Array,
) -> None:
    keep_loops()
    (start, stop, n), (dim, lag, _, theiler) = run, spec
    rows, levels, ordered, ends, shortlist, best = scratch
    for instant in range(start, stop):
        for signal in range(len(x)):
            _fill_row(x[signal], instant, n, dim, lag, theiler, rows[signal], levels[signal])
            bucket_sort(rows[signal], levels[signal], n, ends[signal], ordered[signal])
        for pair in range(len(seeds)):
            a, b = np.uintp(seeds[pair]), np.uintp(targets[pair])
            size = _shortlist(levels[a], levels[b], len(best), shortlist)
            wide, high = _radii(rows[a], rows[b], shortlist, size, estimator, best)
            sums[pair] += (
                psi[_count(ordered[a], ends[a], wide)] + psi[_count(ordered[b], ends[b], high)]
            )


@helper
def _fill_row(
    x: Array, instant: int, n: int, dim: int, lag: int, theiler: int, row: Array, levels: Array
) -> None:
    """Write the distances from one vector in the maximum norm, and their levels."""
    keep_loops()
    for start in range(0, n, 32):
        distances, at = splat(0.0, 32), 0
        for _ in range(dim):
            difference = x[np.uintp(instant + at)] - load(x, start + at, 32)
            distances, at = maximum(distances, absolute(difference)), at + lag
        store(row, start, distances)
        keys = convert(view(distances, np.int64) >> _SHIFT, np.int16) - _BASE
        store(levels, start, convert(minimum(maximum(keys, 0), _TOP), np.uint8))
    for near in range(max(instant - theiler, 0), min(instant + theiler + 1, n)):
        row[np.uintp(near)], levels[np.uintp(near)] = np.inf, _NEVER
    levels[n : (n + 31) & ~31] = _NEVER


@inline
def _shortlist(a: Array, b: Array, k: int, shortlist: Array) -> int:
    """List the words of a mask that holds the k nearest in the joint space, and few more."""
    keep_loops()
    minima = splat(np.uint8(_NEVER), 64)
    for at in range(0, len(a), 64):
        minima = minimum(minima, maximum(load(a, at, 64), load(b, at, 64)))
    level, jump = 0, 128  # the lowest level that k candidates do not exceed
    while jump:
        count = popcount(bits(minima < level + jump))
        if k > 32:
            count = 0
            for at in range(0, len(a), 64):
                count += popcount(bits(maximum(load(a, at, 64), load(b, at, 64)) < level + jump))
        level, jump = level + jump * (count < k), jump >> 1
    size = 0
    for at in range(0, len(a), 64):
        word = bits(maximum(load(a, at, 64), load(b, at, 64)) <= min(level, _TOP))
        shortlist[np.uintp(size), 0], shortlist[np.uintp(size), 1] = at, word
        size += word != 0
    return size


@inline
def _radii(
    a: Array, b: Array, shortlist: Array, size: int, estimator: int, best: Array
) -> tuple[float, float]:
    """Return the distances within which each signal's candidates are counted (not included)."""
    keep_loops()
    k = len(best)
    best[:, 0] = np.inf
    for entry in range(size):
        pending = shortlist[entry, 1]
        while pending:
            j = np.uintp(shortlist[entry, 0] + trailing_zeros(pending))
            distance, pending = max(a[j], b[j]), pending & pending - 1
            if estimator == 1:
                for rank in range(k):
                    old = best[rank, 0]
                    best[rank, 0], distance = min(old, distance), max(old, distance)
            elif distance < best[k - 1, 0]:
                rank = k - 1
                while rank and distance < best[rank - 1, 0]:
                    store(best, 3 * rank, load(best, 3 * rank - 3, 3))
                    rank -= 1
                best[rank, 0], best[rank, 1], best[rank, 2] = distance, a[j], b[j]
    if estimator == 1:
        return best[k - 1, 0], best[k - 1, 0]
    wide = high = 0.0
    for rank in range(k):
        wide, high = max(wide, best[rank, 1]), max(high, best[rank, 2])
    return view(view(wide, np.int64) + 1, np.float64), view(view(high, np.int64) + 1, np.float64)


@inline
def _count(ordered: Array, ends: Array, radius: float) -> int:
    """Count the distances below ``radius``: all of the lower levels, and some of its own."""
    keep_loops()
    level = np.uintp(min(max((view(radius, np.int64) >> _SHIFT) - _BASE, 0), _TOP))
    count = at = np.int64(ends[level])
    while True:
        count += popcount(bits(load(ordered, at, 16) < radius))
        at += 16
        if at >= ends[level + np.uintp(1)]:
            return np.uintp(count)
