"""Decide in float64 the candidates whose keys are too close to the threshold to call."""

from typing import NamedTuple

import numpy as np

from ..._definitions import TIE_TOLERANCE
from ..arrays import aligned
from ..jit import Array, helper, inline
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
    where,
)
from .keys import KEY_MIN

_GROUP_BITS = 0b110001  # of a bit's number: its half of the word, of that half, and odd or even
_EVERY_OTHER = 0x5555  # of sixteen bits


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
    words, masks, positions, distances = doubts
    n_words = size = np.int64(0)
    for word in range(len(offsets) >> 6):
        sure = bits(load(keys, 64 * word, 64) < max(low, KEY_MIN))
        at = np.uintp(n_words)
        words[at], masks[at], mask[word] = word, mask[word] & ~sure, sure
        n_words, needed = n_words + (masks[at] != 0), needed - popcount(sure)
    if needed <= 0:
        return
    spare, lowest, highest = len(distances) - 8, np.float64(np.inf), np.float64(0)
    for entry in range(n_words):
        pending = masks[entry]
        while pending:  # eight consecutive offsets at a time: every other bit of sixteen
            group = trailing_zeros(pending) & _GROUP_BITS
            chosen, bit = pending & _EVERY_OTHER << group, 64 * words[entry]
            offset = offsets[bit + (group & 32)] + ((group & 1) << 4) + ((group & 16) >> 1)
            total, at, pending = splat(0.0, 8), instant, pending ^ chosen
            for _ in range(dim):
                difference = load(x, at + offset, 8) - x[np.uintp(at)]
                total, at = fma(difference, difference, total), at + lag
            store(distances, spare, total)
            while chosen:
                distance = distances[spare + ((trailing_zeros(chosen) & 15) >> 1)]
                distances[size], positions[size] = distance, bit + trailing_zeros(chosen)
                lowest, highest = min(lowest, distance), max(highest, distance)
                size, chosen = size + 1, chosen & chosen - 1
    limit = _nth_smallest(
        distances, size, np.int64(needed), lowest, lowest if needed == 1 else highest
    )
    for entry in range(size):
        near = distances[entry] <= limit * (1 + TIE_TOLERANCE)
        mask[np.uintp(positions[entry] >> 6)] |= near << (positions[entry] & 63)


@inline
def _nth_smallest(values: Array, size: int, rank: int, low: float, high: float) -> float:
    """Bisect between the extremes of ``values[:size]``, moving the bounds onto values."""
    keep_loops()
    store(values, size, splat(np.inf, 8))
    while high > low * (1 + 1e-14):
        middle, count = 0.5 * (low + high), 0
        above, below = splat(high, 8), splat(low, 8)
        for at in range(0, size, 8):
            block = load(values, at, 8)
            count += popcount(bits(block <= middle))
            above = minimum(above, where(block <= middle, high, block))
            below = maximum(below, where(block <= middle, block, low))
        low, high = (low, max_lane(below)) if count >= rank else (min_lane(above), high)
    return high
