"""Symbolic mutual information: that between the orders in which a few samples rise and fall.

A symbol is numbered by how many later samples of its pattern lie below each one. The pattern that
is upside down then has the number that mirrors it. With up to six symbols, each has a bit mask over
time, and a joint count is a popcount. With more, the pairs of symbols are counted one by one.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import aligned, round_up
from ..jit import Array, inline, kernel
from ..simd import bits, convert, keep_loops, load, popcount, splat, store

_MOST_MASKS, _LANES = 6, 8
_PER_PAIR, _PER_MASKED, _PER_COUNTED, _PER_SIGNAL = 1e-7, 1e-10, 2e-9, 5e-9  # seconds


class Symbols(NamedTuple):
    """Those of (epochs, signals)."""

    numbers: Array  # (..., times), padded with a number that is none
    surprises: Array  # (..., symbols): minus the logarithm of each one's count
    counts: Array
    masks: Array  # (..., words, _LANES): a bit for each instant, and a lane for each symbol


@lru_cache(maxsize=4)
def _logarithms(n: int) -> Array:
    return np.log(np.maximum(np.arange(n + 1), 1))


def to_symbols(x: Array, *, size: int, lag: int) -> Symbols:
    """Give each pattern its number. Of equal samples, the earlier counts as the lower."""
    n, n_symbols, lead = x.shape[2] - (size - 1) * lag, math.factorial(size), x.shape[:2]
    numbers = np.full((*lead, round_up(n, 64)), -1, np.int16)
    masks = aligned(
        (*lead, numbers.shape[2] // 64 * (n_symbols <= _MOST_MASKS), _LANES), np.int64, 0
    )
    counts = np.zeros((*lead, n_symbols), np.int64)
    _fill(x, size, lag, numbers, counts, masks)
    return Symbols(numbers, -_logarithms(n)[counts], counts, masks)


@kernel
def _fill(x: Array, size: int, lag: int, numbers: Array, counts: Array, masks: Array) -> None:
    n = x.shape[2] - (size - 1) * lag
    for epoch, signal in np.ndindex(x.shape[:2]):
        row, own, weight = x[epoch, signal], numbers[epoch, signal], 1
        own[:n] = 0
        for first in range(size - 2, -1, -1):
            for later in range(first + 1, size):
                earlier, following = row[first * lag :], row[later * lag :]
                for at in range(np.uintp(n)):
                    own[at] += weight * (following[at] < earlier[at])
            weight *= size - first
        for word in range(masks.shape[2]):
            for symbol in range(counts.shape[2]):
                masks[epoch, signal, word, symbol] = found = bits(
                    load(own, 64 * word, 64) == symbol
                )
                counts[epoch, signal, symbol] += popcount(found)
        for at in range(0 if masks.shape[2] else n):
            counts[epoch, signal, np.uintp(own[at])] += 1


def information(symbols: Symbols, *, seeds: Array, targets: Array, weighted: bool) -> Array:
    """Return (1, epochs, pairs), as a share of the logarithm of the number of symbols."""
    n, n_symbols = int(symbols.counts[0, 0].sum()), symbols.counts.shape[2]
    values = np.empty((1, len(symbols.counts), len(seeds)))
    count = _by_masks if symbols.masks.shape[2] else _one_by_one
    joint = aligned(max(n_symbols, _LANES) ** 2, np.int32, 0)
    count(symbols, seeds, targets, weighted, _logarithms(n), joint, values[0])
    values /= n * math.log(n_symbols)
    return values


@inline
def _term(
    count: int, a: int, b: int, first: Array, second: Array, logs: Array, weighted: bool
) -> float:
    """Return what a pair of symbols adds. Equal and opposite ones have no weight."""
    counts = not (weighted and (a == b or a + b == len(first) - 1))
    ratio = logs[np.uintp(count)] + logs[len(logs) - 1] + first[np.uintp(a)] + second[np.uintp(b)]
    return counts * count * ratio


@kernel
def _by_masks(
    symbols: Symbols,
    seeds: Array,
    targets: Array,
    weighted: bool,
    logs: Array,
    joint: Array,
    out: Array,
) -> None:
    keep_loops()
    for epoch in range(len(out)):
        masks, surprises = symbols.masks[epoch], symbols.surprises[epoch]
        for pair in range(len(seeds)):
            one, other, total = masks[seeds[pair]], masks[targets[pair]], 0.0
            first, second = surprises[seeds[pair]], surprises[targets[pair]]
            for a in range(len(first)):
                counts = splat(np.int64(0), _LANES)
                for word in range(np.uintp(len(one))):
                    counts += popcount(load(other, word * _LANES, _LANES) & one[word, a])
                store(joint, a * _LANES, convert(counts, np.int32))
            for a in range(len(first)):
                for b in range(len(first)):
                    total += _term(
                        joint[np.uintp(a * _LANES + b)], a, b, first, second, logs, weighted
                    )
            out[epoch, pair] = total


@kernel
def _one_by_one(
    symbols: Symbols,
    seeds: Array,
    targets: Array,
    weighted: bool,
    logs: Array,
    joint: Array,
    out: Array,
) -> None:
    keep_loops()
    n, size = len(logs) - 1, symbols.counts.shape[2]
    for epoch in range(len(out)):
        numbers, surprises = symbols.numbers[epoch], symbols.surprises[epoch]
        for pair in range(len(seeds)):
            one, other, total = numbers[seeds[pair]], numbers[targets[pair]], 0.0
            first, second = surprises[seeds[pair]], surprises[targets[pair]]
            for at in range(np.uintp(n)):
                joint[np.uintp(one[at] * size + other[at])] += 1
            for at in range(min(n, size * size)):  # over the samples or the cells: the fewer
                a, b = (one[at], other[at]) if n < size * size else divmod(at, size)
                cell = np.uintp(a * size + b)
                total += _term(joint[cell], a, b, first, second, logs, weighted)
                joint[cell] = 0
            out[epoch, pair] = total


def epoch_seconds(n_signals: int, n_pairs: int, n_times: int, size: int) -> float:
    """Return the rough cost of one epoch."""
    per_sample = _PER_MASKED if math.factorial(size) <= _MOST_MASKS else _PER_COUNTED
    return n_pairs * (_PER_PAIR + n_times * per_sample) + n_signals * n_times * _PER_SIGNAL
