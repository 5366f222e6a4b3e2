"""Phase transfer entropy: histograms of one target against a vector of seeds.

A target's samples are sorted by their own two bins. Within each such cell, one comparison counts a
bin of 32 seeds at once.
"""

from functools import lru_cache

import numpy as np
import scipy.special

from ..arrays import aligned, round_up
from ..jit import Array, helper, inline, kernel
from ..phase.hilbert import analytic_signals
from ..simd import bits, convert, keep_loops, load, splat, store, where

_LANES, _FULL = 32, 255  # seeds; the samples that a byte can count
MOST_BINS = 256


def bin_phases(x: Array, *, n_bins: int) -> Array:
    """Return the bins of the Hilbert phases, counted from -pi, as uint8."""
    edges = 2 * np.pi * np.arange(1, n_bins) / n_bins - np.pi
    limits = np.copysign(1 - np.cos(edges) / (abs(np.cos(edges)) + abs(np.sin(edges))), edges)
    bins = np.zeros(x.shape, np.uint8)
    for rows, real, imaginary in analytic_signals(x):
        _count_edges(real, imaginary, limits, bins.reshape(-1, x.shape[2])[rows])
    return bins


@kernel
def _count_edges(real: Array, imaginary: Array, limits: Array, bins: Array) -> None:
    """Count the edges below each phase, on a scale that rises with it and needs no arctangent."""
    for row in range(len(real)):
        angles, height, out = real[row], imaginary[row], bins[row]
        for at in range(len(angles)):
            size = max(abs(angles[at]) + abs(height[at]), 1e-300)
            angles[at] = np.copysign(1 - angles[at] / size, height[at])
        for limit in limits:
            for at in range(len(angles)):
                out[at] += angles[at] >= limit


@lru_cache(maxsize=4)
def _n_log_n(largest: int) -> Array:
    return np.asarray(scipy.special.xlogy(*[np.arange(largest + 1.0)] * 2))


def transfer(
    bins: Array, *, seeds: Array, targets: Array, delay: int, n_bins: int
) -> tuple[Array, Array]:
    """Return PTE as (epochs, seeds, targets), and each target's H(y' | y)."""
    n, width = bins.shape[2] - delay, round_up(len(seeds), _LANES)
    found, steps = np.empty((len(bins), len(targets), width)), np.empty((len(bins), len(targets)))
    by_time, ordered = aligned((n, width), np.uint8, 0), aligned((n, _LANES), np.uint8)
    scratch = (
        np.empty(n_bins**2 + 2, np.int32),
        np.empty(n, np.int32),
        ordered,
        aligned((1, _LANES), np.int32),
    )
    for epoch, out, own in zip(bins, found, steps, strict=True):
        by_time[:, : len(seeds)] = epoch[seeds, :n].T
        _sum_targets(epoch, targets, by_time, n_bins, _n_log_n(n), scratch, out, own)
    return found[..., : len(seeds)].swapaxes(1, 2) / n, steps / n


@kernel
def _sum_targets(
    bins: Array,
    targets: Array,
    by_time: Array,
    n_bins: int,
    table: Array,
    scratch: tuple[Array, Array, Array, Array],
    out: Array,
    steps: Array,
) -> None:
    keep_loops()
    ends, order, ordered, counts = scratch
    for number in range(len(targets)):
        steps[number] = _sort_cells(bins[targets[number]], n_bins, table, ends, order)
        for first in range(0, by_time.shape[1], _LANES):
            for at in range(len(order)):
                store(
                    ordered,
                    at * _LANES,
                    load(by_time, order[at] * by_time.shape[1] + first, _LANES),
                )
            sums = out[number, first : first + _LANES]
            for lane in range(_LANES):
                sums[lane] = steps[number]
            _add_cells(ordered, ends, n_bins, table, counts, sums)


@helper
def _sort_cells(target: Array, n_bins: int, table: Array, ends: Array, order: Array) -> float:
    """Order the samples by the bin now and the bin later. Return n times H(y' | y)."""
    keep_loops()
    delay, total = len(target) - len(order), 0.0
    for cell in range(len(ends)):
        ends[cell] = 0
    for at in range(len(order)):
        ends[np.uintp(2 + target[at] * n_bins + target[at + delay])] += 1
    for cell in range(2, len(ends)):
        total -= table[np.uintp(ends[cell])]
        ends[cell] += ends[cell - 1]
    for at in range(len(order)):
        cell = np.uintp(1 + target[at] * n_bins + target[at + delay])
        order[np.uintp(ends[cell])] = at
        ends[cell] += 1
    for now in range(n_bins):
        total += table[np.uintp(ends[(now + 1) * n_bins] - ends[now * n_bins])]
    return total


@helper
def _add_cells(
    ordered: Array, ends: Array, n_bins: int, table: Array, counts: Array, sums: Array
) -> None:
    """Subtract n times H(y' | y, x)."""
    keep_loops()
    zero = splat(np.int32(0), _LANES)
    for now in range(n_bins):
        for code in range(n_bins):
            both, wanted = zero, splat(np.uint8(code), _LANES)
            for cell in range(now * n_bins, (now + 1) * n_bins):
                triple = zero
                for start in range(ends[cell], ends[cell + 1], _FULL):
                    some = splat(np.uint8(0), _LANES)
                    for at in range(start, min(start + _FULL, ends[cell + 1])):
                        some = where(load(ordered, at * _LANES, _LANES) == wanted, some + 1, some)
                    triple += convert(some, np.int32)
                both += triple
                if bits(triple > 1):  # 0 and 1 add nothing
                    store(counts, 0, triple)
                    _look_up(table, counts[0], 1.0, sums)
            store(counts, 0, both)
            _look_up(table, counts[0], -1.0, sums)


@inline
def _look_up(table: Array, counts: Array, sign: float, sums: Array) -> None:
    for lane in range(_LANES):
        sums[lane] += sign * table[np.uintp(counts[lane])]


def epoch_seconds(n_seeds: int, n_targets: int, n_times: int) -> float:
    """Return the rough cost of one epoch."""
    return n_times * n_targets * (round_up(n_seeds, _LANES) * 8e-10 + 2e-8)
