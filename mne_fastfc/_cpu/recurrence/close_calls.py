"""Decide in float64 the candidates whose keys are too close to the threshold to call."""

from typing import NamedTuple

import numpy as np

from ..._definitions import TIE_TOLERANCE
from ..arrays import aligned
from ..jit import Array, helper, spliced
from ..simd import (
    bits,
    fma,
    keep_loops,
    load,
    max_lane,
    maximum,
    min_lane,
    minimum,
    popcount,
    splat,
    store,
    trailing_zeros,
    view,
    where,
)
from .keys import KEY_MIN

_GROUP_BITS = 0b110001  # of a bit's number: its half of the word, of that half, and odd or even
_EVERY_OTHER = 0x5555  # of sixteen bits
_UNDERFLOWING = 2.0**-900  # a threshold below this is measured again, with the gain
_TINY = 2.0**-400  # no difference from a larger sample underflows when it is squared
_GAIN = 2.0**600  # of the differences, so that even the smallest has a normal square


class Doubts(NamedTuple):
    """Scratch arrays."""

    words: np.ndarray  # the words of the mask that hold doubtful candidates
    masks: np.ndarray  # those candidates
    positions: np.ndarray  # their bits
    distances: np.ndarray  # their distances, then those of the last eight computed

    @classmethod
    def allocate(cls, n_words: int) -> "Doubts":
        words, masks = np.empty((2, n_words), np.int64)
        return cls(words, masks, np.empty(64 * n_words, np.int64), aligned(64 * n_words + 16, "f8"))


@helper
def settle(
    x: Array,
    offsets: Array,
    instant: int,
    dim: int,
    lag: int,
    keys: Array,
    low: int,
    needed: int,
    mask: Array,
    doubts: Doubts,
) -> None:
    """Of a mask's candidates with keys from ``low`` up, keep only those that are recurrences."""
    keep_loops()
    n_words = np.int64(0)
    for word in range(len(offsets) >> 6):
        sure = bits(load(keys, 64 * word, 64) < max(low, KEY_MIN))
        doubtful = mask[word] & ~sure
        mask[word] = sure
        needed -= popcount(sure)
        doubts.words[np.uintp(n_words)] = word
        doubts.masks[np.uintp(n_words)] = doubtful
        n_words += doubtful != 0
    if needed <= 0:
        return
    for gain in 1.0, _GAIN:
        size, lowest, highest = _measure(x, offsets, instant, dim, lag, gain, n_words, doubts)
        limit = lowest
        if needed > 1:
            limit = _nth_smallest(doubts.distances, size, np.int64(needed), lowest, highest)
        if limit >= _UNDERFLOWING or not _has_tiny_sample(x, instant, dim, lag):
            break
    for entry in range(size):
        near = doubts.distances[entry] <= limit * (1 + TIE_TOLERANCE)
        position = doubts.positions[entry]
        mask[np.uintp(position >> 6)] |= near << (position & 63)


@spliced
def _has_tiny_sample(x: Array, instant: int, dim: int, lag: int) -> bool:
    keep_loops()
    is_tiny = False
    for term in range(dim):
        is_tiny |= abs(x[instant + term * lag]) < _TINY
    return is_tiny


@spliced
def _measure(
    x: Array,
    offsets: Array,
    instant: int,
    dim: int,
    lag: int,
    gain: float,
    n_words: int,
    doubts: Doubts,
) -> tuple[int, float, float]:
    """List the doubtful candidates' distances. Return their number and their extremes."""
    keep_loops()
    words, masks, positions, distances = doubts
    spare = len(distances) - 8
    size = 0
    lowest, highest = np.inf, 0.0
    for entry in range(n_words):
        pending = masks[entry]
        first_bit = 64 * words[entry]
        while pending:  # eight consecutive offsets at a time: every other bit of sixteen
            group = trailing_zeros(pending) & _GROUP_BITS
            chosen = pending & _EVERY_OTHER << group
            pending ^= chosen
            offset = offsets[first_bit + (group & 32)] + ((group & 1) << 4) + ((group & 16) >> 1)
            total = splat(0.0, 8)
            for term in range(dim):
                at = instant + term * lag
                difference = (load(x, at + offset, 8) - x[np.uintp(at)]) * gain
                total = fma(difference, difference, total)
            store(distances, spare, total)
            while chosen:
                bit = trailing_zeros(chosen)
                chosen &= chosen - 1
                distance = distances[spare + ((bit & 15) >> 1)]
                distances[size] = distance
                positions[size] = first_bit + bit
                size += 1
                lowest, highest = min(lowest, distance), max(highest, distance)
    return size, lowest, highest


@spliced
def _nth_smallest(values: Array, size: int, rank: int, low: float, high: float) -> float:
    """Bisect between the extremes of ``values[:size]``, moving the bounds onto values."""
    keep_loops()
    store(values, size, splat(np.inf, 8))
    while high > low * (1 + 1e-14):
        # The mean of the bits is always below high. That of the values can round up to it.
        low_bits, high_bits = view(low, np.int64), view(high, np.int64)
        middle = view(low_bits + (high_bits - low_bits) // 2, np.float64)
        count = 0
        above, below = splat(high, 8), splat(low, 8)
        for at in range(0, size, 8):
            block = load(values, at, 8)
            count += popcount(bits(block <= middle))
            above = minimum(above, where(block <= middle, high, block))
            below = maximum(below, where(block <= middle, block, low))
        if count >= rank:
            high = max_lane(below)
        else:
            low = min_lane(above)
    return high
