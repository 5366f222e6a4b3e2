"""Time-shifted SL: the overlap of two recurrence masks, for every delay and onset."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..._definitions import Embedding, ShiftGrid
from ..arrays import aligned, round_up
from ..jit import Array, Lanes, inline, kernel
from ..simd import bits, convert, keep_loops, load, maximum, popcount, splat, store, trailing_zeros
from .masks import candidate_masks, mask_words, recurrence_masks

_LANES, _ALIGN = 16, 8
_CACHED = 8  # vectors of onsets, whose masks stay in the nearest cache for all delays
_PER_WORD = 4e-10  # seconds


class Masks(NamedTuple):
    """One epoch's recurrences.

    Slots run along time, one phase of the onset step after the other, so that the onsets of any
    delay are consecutive.
    """

    words: Array  # (signals, words, slots)
    halves: Array  # (signals, slots): half their number; NaN for a slot without a vector
    candidates: Array  # (1, words, slots)
    starts: Array  # the slot of each delay's first onset
    uneven: Array  # (delays, vectors of onsets): a bit for each word whose candidates differ


def cell_seconds(embedding: Embedding) -> float:
    """Return the rough cost of one pair's cell."""
    return (mask_words(embedding) + 1) * _PER_WORD


def lay_out_masks(x: Array, *, grid: ShiftGrid, embedding: Embedding) -> list[Masks]:
    """Return each epoch's masks."""
    ends = _lay_out_ends(grid, x.shape[2], embedding)
    return [Masks(*_by_slot(recurrence_masks(e, grid.instants, embedding), grid), *ends) for e in x]


@lru_cache(maxsize=4)
def _lay_out_ends(
    grid: ShiftGrid, n_times: int, embedding: Embedding
) -> tuple[Array, Array, Array]:
    """Return the fields of :class:`Masks` that all epochs share."""
    candidates, _ = _by_slot(candidate_masks(grid.instants, n_times, embedding)[None], grid)
    starts = _slots_of(np.array(grid.shifts), grid)
    uneven = np.zeros((len(starts), -(-grid.n_onsets // _LANES)), np.int64)
    _find_uneven(candidates, starts, grid.n_onsets, uneven)
    return candidates, starts, uneven


def _phase_length(grid: ShiftGrid) -> int:
    return round_up(grid.n_slots // grid.stride + 1 + _LANES + _ALIGN, _ALIGN)


def _slots_of(numbers: Array, grid: ShiftGrid) -> Array:
    """Place the slots so that the onsets without a delay begin on a cache line."""
    lead = -(grid.shifts[len(grid.shifts) // 2] // grid.stride) % _ALIGN
    return numbers % grid.stride * _phase_length(grid) + numbers // grid.stride + lead


def _by_slot(masks: Array, grid: ShiftGrid) -> tuple[Array, Array]:
    size = grid.stride * _phase_length(grid)
    words = aligned((len(masks), masks.shape[2], size), np.int64, 0)
    halves = np.full((len(masks), size), np.nan, np.float32)
    _transpose(masks, _slots_of(grid.skipped + np.arange(len(grid.instants)), grid), words, halves)
    return words, halves


def shifted_cells(
    epochs: list[Masks], *, seeds: Array, targets: Array, grid: ShiftGrid, out: Array | None = None
) -> Array:
    """Return the cells as (1, epochs, pairs, delays, onsets), in float32. ``out`` may get them."""
    width = max(grid.n_onsets, _LANES)
    if out is None or width > grid.n_onsets:
        out = np.empty((len(epochs), len(seeds), len(grid.shifts), width), np.float32)
    strides = out.strides[1] // 4, out.strides[2] // 4
    size = (len(seeds) - 1) * strides[0] + (len(grid.shifts) - 1) * strides[1] + width
    for masks, own in zip(epochs, out, strict=True):
        _fill_cells(masks, seeds, targets, grid.n_onsets, strides, as_strided(own, (size,), (4,)))
    return out[None, ..., : grid.n_onsets]


@kernel
def _transpose(masks: Array, slots: Array, words: Array, halves: Array) -> None:
    keep_loops()
    for signal in range(len(masks)):
        for instant in range(len(slots)):
            count, slot = 0, np.uintp(slots[instant])
            for word in range(masks.shape[2]):
                words[signal, word, slot] = masks[signal, instant, word]
                count += popcount(masks[signal, instant, word])
            halves[signal, slot] = 0.5 * count


@inline
def _first_onset(vector: int, n_onsets: int) -> int:
    """Let the last vector overlap the one before."""
    return max(min(vector * _LANES, n_onsets - _LANES), 0)


@kernel
def _find_uneven(candidates: Array, starts: Array, n_onsets: int, uneven: Array) -> None:
    """Words that lie 64 apart share their bit."""
    keep_loops()
    for delay, vector in np.ndindex(uneven.shape):
        for word in range(candidates.shape[1]):
            at = word * candidates.shape[2] + _first_onset(vector, n_onsets)
            own = load(candidates, at + starts[len(starts) >> 1], _LANES)
            if bits(~(own == load(candidates, at + starts[delay], _LANES))):
                uneven[delay, vector] |= 1 << (word & 63)


@kernel
def _fill_cells(
    masks: Masks,
    seeds: Array,
    targets: Array,
    n_onsets: int,
    strides: tuple[int, int],
    cells: Array,
) -> None:
    keep_loops()
    words, halves, candidates, starts, uneven = masks
    (_, n_words, length), unshifted = words.shape, starts[len(starts) >> 1]
    for pair in range(len(seeds)):
        seed, target = seeds[pair] * length, targets[pair] * length
        for first in range(0, uneven.shape[1], _CACHED):
            for delay, start in enumerate(starts):
                row = pair * strides[0] + delay * strides[1]
                for vector in range(first, min(first + _CACHED, uneven.shape[1])):
                    onset = _first_onset(vector, n_onsets)
                    a, b = unshifted + onset, start + onset
                    mean = load(halves, seed + a, _LANES) + load(halves, target + b, _LANES)
                    a_word, b_word = seed * n_words + a, target * n_words + b
                    lone = uneven[delay, vector]
                    if lone:
                        mean -= 0.5 * _unmatchable(words, candidates, lone, a_word, b_word, a, b)
                    total = splat(np.int64(0), _LANES)
                    for _ in range(n_words):
                        total += popcount(load(words, a_word, _LANES) & load(words, b_word, _LANES))
                        a_word, b_word = a_word + length, b_word + length
                    shared = convert(convert(total, np.int32), np.float32)
                    store(cells, row + onset, shared / maximum(0.5, mean))  # keeps NaN


@inline
def _unmatchable(
    words: Array, candidates: Array, which: int, a_word: int, b_word: int, a: int, b: int
) -> Lanes:
    """Count the recurrences at offsets that, near the ends, are candidates of one instant only."""
    keep_loops()
    count, (_, n_words, length) = splat(np.int64(0), _LANES), words.shape
    while which:
        at, which = trailing_zeros(which) * length, which & which - 1
        while at < n_words * length:
            lone = load(candidates, a + at, _LANES) ^ load(candidates, b + at, _LANES)
            either = load(words, a_word + at, _LANES) | load(words, b_word + at, _LANES)
            count, at = count + popcount(either & lone), at + 64 * length
    return convert(convert(count, np.int32), np.float32)
