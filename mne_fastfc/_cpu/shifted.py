"""Time-shifted SL: the overlap of two recurrence masks, for every delay and onset."""

import numpy as np

from .._definitions import Embedding, ShiftGrid
from .arrays import round_up
from .jit import Array, kernel
from .recurrences import recurrence_masks
from .simd import convert, keep_loops, load, popcount, splat, store

_LANES = 16


def lay_out_masks(x: Array, *, grid: ShiftGrid, embedding: Embedding) -> list[tuple[Array, Array]]:
    """Return each epoch's masks (signals, words, slots) and half counts (signals, slots).

    Slots run along time, one phase of the onset step after the other, so that the onsets of any
    delay are consecutive. A slot without a vector has a count of NaN.
    """
    length, epochs = (
        round_up(grid.n_onsets, _LANES) + grid.n_slots // grid.stride + 1 - grid.n_onsets,
        [],
    )
    for signals in x:
        masks = recurrence_masks(signals, grid.instants, embedding)
        words = np.zeros((len(signals), masks.shape[2], grid.stride * length), np.int64)
        halves = np.full((len(signals), grid.stride * length), np.nan, np.float32)
        slots, phases = np.divmod(grid.skipped + np.arange(len(grid.instants)), grid.stride)
        _transpose(masks, phases * length + slots, words, halves)
        epochs.append((words, halves))
    return epochs


def shifted_cells(
    epochs: list[tuple[Array, Array]], *, seeds: Array, targets: Array, grid: ShiftGrid
) -> Array:
    """Return the cells as (1, epochs, pairs, delays, onsets), in float32."""
    shape = (1, len(epochs), len(seeds), len(grid.shifts), grid.n_onsets)
    size = int(np.prod(shape))
    cells = np.empty(size + _LANES, np.float32)  # each row's last vector spills into the next
    slots, phases = np.divmod(np.array(grid.shifts), grid.stride)
    for number, (words, halves) in enumerate(epochs):
        starts = phases * (halves.shape[1] // grid.stride) + slots
        out = cells[number * size // len(epochs) :]
        _fill_cells(words, halves, seeds, targets, starts, grid.n_onsets, out)
    return cells[:size].reshape(shape)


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


@kernel
def _fill_cells(
    words: Array,
    halves: Array,
    seeds: Array,
    targets: Array,
    starts: Array,
    n_onsets: int,
    cells: Array,
) -> None:
    keep_loops()
    _, n_words, length = words.shape
    unshifted, row = starts[len(starts) >> 1], 0
    for pair in range(len(seeds)):
        seed, target = seeds[pair] * length, targets[pair] * length
        for start in starts:
            for onset in range(0, n_onsets, _LANES):
                a, b = seed * n_words + unshifted + onset, target * n_words + start + onset
                both = splat(np.int64(0), _LANES)
                for _ in range(n_words):
                    both += popcount(load(words, a, _LANES) & load(words, b, _LANES))
                    a, b = a + length, b + length
                mean = load(halves, seed + unshifted + onset, _LANES)
                mean += load(halves, target + start + onset, _LANES)
                store(cells, row + onset, convert(convert(both, np.int32), np.float32) / mean)
            row += n_onsets
