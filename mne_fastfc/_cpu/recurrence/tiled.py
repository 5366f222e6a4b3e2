"""Count the bits that all pairs of masks share, four by four, where vectors have a popcount."""

import numpy as np

from ..jit import HAS_POPCOUNT, Array, Lanes, inline, kernel
from ..simd import keep_loops, lane_numbers, load, popcount, splat, sum_lanes, where

_LANES, _TILE = 8, 4
_CHUNK = 512  # words, whose count fits in 16 bits
_MOST_SIGNALS = 200  # beyond, the cost per signal of ``all_pairs`` is lower
_Four = tuple[Lanes, Lanes, Lanes, Lanes]


def suits(n_signals: int, n_pairs: int, n_words: int) -> bool:
    """Tell whether this is the quickest way for windows of so many words."""
    most_are_wanted = _TILE <= n_signals <= _MOST_SIGNALS and 8 * n_pairs > n_signals**2
    return HAS_POPCOUNT and most_are_wanted and n_words >= 8 * _LANES


@kernel
def add_shared_bits(
    masks: Array, seeds: Array, targets: Array, edges: Array, matrix: Array, counts: Array
) -> None:
    """Add to ``counts[epoch, pair, window]`` the bits that (epochs, signals, words) share there."""
    keep_loops()
    for epoch in range(len(masks)):
        for window in range(len(edges) - 1):
            start, stop = max(edges[window], 0), min(edges[window + 1], masks.shape[2])
            if start < stop:
                _count(masks[epoch], start, stop, matrix)
                for pair in range(len(seeds)):
                    a, b = max(seeds[pair], targets[pair]), min(seeds[pair], targets[pair])
                    counts[epoch, pair, window] += matrix[np.uintp(a), np.uintp(b)]


@inline
def _count(masks: Array, start: int, stop: int, counts: Array) -> None:
    """Fill the lower triangle."""
    keep_loops()
    n_signals, stride = masks.shape
    for first in range(start, stop, _CHUNK):
        for row in range(0, n_signals, _TILE):
            for column in range(0, row + 1, _TILE):
                # The last tile overlaps the one before, and adds only what is new.
                a, b = min(row, n_signals - _TILE), min(column, n_signals - _TILE)
                found = _tile(masks, a * stride, b * stride, first, min(first + _CHUNK, stop))
                for seed in range(row, a + _TILE):
                    for target in range(column, b + _TILE):
                        at = (np.uintp(seed), np.uintp(target))
                        shared = found[seed - a] >> 16 * (target - b)
                        counts[at] = counts[at] * (first > start) + (shared & 0xFFFF)


@inline
def _tile(masks: Array, a: int, b: int, start: int, stop: int) -> tuple[int, int, int, int]:
    """Return a word for each of four seeds, with 16 bits for each of four targets."""
    keep_loops()
    stride, zero = masks.shape[1], splat(np.int64(0), _LANES)
    one = two = three = four = zero, zero, zero, zero
    for word in range(start, stop, _LANES):
        at = word
        if word + _LANES <= stop:
            others = _four(masks, b + at, stride)
        else:
            at = max(stop - _LANES, 0)
            new = (lane_numbers(zero) >= word - at) & (lane_numbers(zero) < stop - at)
            p, q, r, s = _four(masks, b + at, stride)
            others = where(new, p, 0), where(new, q, 0), where(new, r, 0), where(new, s, 0)
        p, q, r, s = _four(masks, a + at, stride)
        one, two = _add(one, p, others), _add(two, q, others)
        three, four = _add(three, r, others), _add(four, s, others)
    return _packed(one), _packed(two), _packed(three), _packed(four)


@inline
def _four(masks: Array, at: int, stride: int) -> _Four:
    first, second = load(masks, at, _LANES), load(masks, at + stride, _LANES)
    return first, second, load(masks, at + 2 * stride, _LANES), load(masks, at + 3 * stride, _LANES)


@inline
def _add(sums: _Four, own: Lanes, others: _Four) -> _Four:
    first, second = sums[0] + popcount(own & others[0]), sums[1] + popcount(own & others[1])
    return first, second, sums[2] + popcount(own & others[2]), sums[3] + popcount(own & others[3])


@inline
def _packed(sums: _Four) -> int:
    return sum_lanes(sums[0] | sums[1] << 16 | sums[2] << 32 | sums[3] << 48)
