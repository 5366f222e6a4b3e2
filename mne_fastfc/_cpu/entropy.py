"""Count template matches for the cross entropies, without comparing sample with sample.

The samples of all seeds are sorted once. For each target they are swept in that order, so that
the target samples that match a template's first sample are a window that slides. Only the other
samples of the template are looked up: in running counts for dim 1, in bit sets above.
"""

from typing import Any, NamedTuple

import numpy as np

from .._definitions import TIE_TOLERANCE
from .._scaling import zscore
from .arrays import aligned, round_up
from .cells import BLOCK, Cells, find_cells
from .jit import Array, Lanes, inline, kernel
from .simd import keep_loops, lane_numbers, load, load_word, popcount, splat, store, where

_TABLE_BYTES = 8 << 20  # of bit sets; longer targets are taken tile by tile


class Templates(NamedTuple):
    """The samples of all seeds in one sorted order, each being the start of a template."""

    values: Array
    coarse: Array
    later: Array  # (dim, samples): where the template's next samples are in this order
    rows: Array  # where its sums go: its seed's row, that of the seed's last template, or a spare


def sort_templates(x: Array, *, seeds: Array, dim: int) -> list[tuple[Array, Templates]]:
    """Return each epoch's z-scored signals, and the templates of its seeds."""
    n_times, size = x.shape[2], len(seeds) * x.shape[2]
    rows = np.repeat(4 * np.arange(len(seeds), dtype=np.uint16)[:, None], n_times, axis=1)
    rows[:, n_times - dim] += 4 * len(seeds)
    rows[:, n_times - dim + 1 :] = 8 * len(seeds)
    epochs = []
    for signals in zscore(x):
        samples = signals[seeds].ravel()
        order = np.argsort(samples)
        values = np.full(round_up(size, BLOCK) + 17 * BLOCK, np.inf)
        later, places = np.empty((dim, size), np.uint32), np.empty(size + dim, np.uint32)
        sorted_rows = np.empty(size, np.uint16)
        _permute(samples, rows.ravel(), order, 4 * len(seeds), places, values, later, sorted_rows)
        coarse = values[BLOCK - 1 :: BLOCK].copy()
        epochs.append((signals, Templates(values, coarse, later, sorted_rows)))
    return epochs


@kernel
def _permute(
    samples: Array,
    rows: Array,
    order: Array,
    first_last_row: int,
    places: Array,
    values: Array,
    later: Array,
    sorted_rows: Array,
) -> None:
    for place, sample in enumerate(order):
        places[np.uintp(sample)] = place
        values[place], sorted_rows[place] = samples[np.uintp(sample)], rows[np.uintp(sample)]
    places[len(order) :] = len(order)
    for step in range(len(later)):
        for place, sample in enumerate(order):
            missing = step == len(later) - 1 and sorted_rows[place] >= first_last_row
            later[step, place] = len(order) if missing else places[np.uintp(sample + step + 1)]


def match_sums(
    epochs: list[tuple[Array, Templates]], *, n_seeds: int, targets: Array, r: float, logs: bool
) -> Array:
    """Sum the templates' match counts, as (5, epochs, targets * seeds).

    The rows are the sums for length dim and dim + 1, the number of long templates without a
    match at each of those lengths, and whether the last short template has none. With ``logs``,
    the logarithms of the non-zero counts are summed, and that template takes part on both sides.
    """
    (dim, n_sorted), n_times = epochs[0][1].later.shape, epochs[0][0].shape[1]
    cells, scores = Cells.allocate(n_times, n_sorted), _scores(n_times, logs)
    sweep, scratch = _choose_sweep(dim, n_times, n_sorted)
    sums = aligned((len(epochs), len(targets), 2 * n_seeds + 1, 4), np.float64, 0)
    for (signals, templates), epoch_sums in zip(epochs, sums, strict=True):
        orders = np.argsort(signals[targets])
        ordered = np.full((len(targets), n_times + 1), np.inf)
        ordered[:, :-1] = np.take_along_axis(signals[targets], orders, axis=1)
        reach, n_short = r * (1 + TIE_TOLERANCE), n_times - dim + logs
        sweep(templates, ordered, orders, reach, n_short, scores, cells, *scratch, epoch_sums)
    totals, last = np.moveaxis(sums[:, :, :n_seeds], -1, 0), sums[:, :, n_seeds:-1]
    totals[0] += logs * last[..., 0]
    return np.stack([*totals, last[..., 2]]).reshape(5, len(epochs), -1)


def _scores(n_times: int, logs: bool) -> tuple[Array, Array]:
    """Tabulate what a count adds to the four sums, for short and for long templates."""
    counts, tables = np.arange(n_times + 1), aligned((2, n_times + 1, 4), np.float64, 0)
    tables[0, :, 0] = tables[1, :, 1] = np.log(np.maximum(counts, 1)) if logs else counts
    tables[0, 0, 2] = tables[1, 0, 3] = 1
    return tables[0], tables[1]


def _choose_sweep(dim: int, n_times: int, n_sorted: int) -> tuple[Any, tuple[Any, ...]]:
    n_cells = 2 * n_times + 1
    if dim == 1:
        return _sweep_counts, (aligned(n_cells + 16, np.int32), aligned(n_cells // 16 + 64, "i4"))
    words = min(max(_TABLE_BYTES // (8 * n_cells * dim), 1), -(-n_times // 64))
    tables = aligned((dim, n_cells + 1, words), np.int64)
    carries = np.empty((n_sorted if 64 * words < n_times else 0, 2), np.int32)
    middle = np.empty(dim - 2, np.int64) if dim > 2 else None
    return _sweep_bit_sets, (tables, np.empty(words + 1, np.int64), carries, middle)


@inline
def _add_score(sums: Array, row: int, score: Lanes) -> None:
    store(sums, row, load(sums, row, 4) + score)


@kernel
def _sweep_counts(
    templates: Templates,
    ordered: Array,
    orders: Array,
    r: float,
    n_short: int,
    scores: tuple[Array, Array],
    cells: Cells,
    fine: Array,
    coarse: Array,
    sums: Array,
) -> None:
    """Keep, for every cell, the number of window samples whose successor matches it."""
    keep_loops()
    values, index, later, rows = templates
    starts, events, spans, of_sample = cells
    for target in range(len(orders)):
        find_cells(values, index, len(rows), ordered[target], orders[target], r, cells)
        fine[:] = 0
        coarse[:] = 0
        out, following, window = sums[target], later[0], 0
        for cell in range(len(starts) - 1):
            sign = 1 | events[cell] >> 63
            sample = events[cell] ^ events[cell] >> 63
            if cell:
                window += sign * (sample < n_short)
                if sample + 1 < len(spans):
                    _add_to_span(fine, coarse, spans[sample + 1, 0], spans[sample + 1, 1], sign)
            short = load(scores[0], 4 * window, 4)
            for place in range(np.uintp(starts[cell]), np.uintp(starts[cell + 1])):
                second = np.uintp(of_sample[following[place]])
                count = fine[second] + coarse[second >> np.uintp(4)]
                _add_score(out, rows[place], short + load(scores[1], 4 * count, 4))


@inline
def _add_to_span(fine: Array, coarse: Array, start: int, stop: int, sign: int) -> None:
    """Add to the cells of a span. A cell's count is its own plus that of its 16 cells."""
    keep_loops()
    signs = splat(np.int32(sign), 16)
    lanes, first, last = lane_numbers(signs), start & ~15, stop & ~15
    store(fine, first, load(fine, first, 16) + where(lanes >= start - first, signs, 0))
    store(fine, last, load(fine, last, 16) - where(lanes >= stop - last, signs, 0))
    at = start >> 4 & ~15
    for _ in range(max((stop >> 8) - (start >> 8) + 1, 3)):  # at least 3, to be predictable
        inside = (lanes + at > start >> 4) & (lanes + at <= stop >> 4)
        store(coarse, at, load(coarse, at, 16) + where(inside, signs, 0))
        at += 16


@kernel
def _sweep_bit_sets(
    templates: Templates,
    ordered: Array,
    orders: Array,
    r: float,
    n_short: int,
    scores: tuple[Array, Array],
    cells: Cells,
    tables: Array,
    window: Array,
    carries: Array,
    middle: Array,
    sums: Array,
) -> None:
    """AND the bit sets of a template's later samples, over the words that the window covers."""
    keep_loops()
    values, index, later, rows = templates
    starts, events, spans, of_sample = cells
    dim, n_rows, words = tables.shape
    for target in range(len(orders)):
        order, out = orders[target], sums[target]
        find_cells(values, index, len(rows), ordered[target], order, r, cells)
        second, last = later[0], later[dim - 1]
        for tile in range(0, len(order), 64 * words):
            end = min(tile + 64 * words, len(order))
            _fill_tables(tables, order[tile:end], spans, n_short)
            low = high = 0  # the window, in the target's sorted order
            for cell in range(len(starts) - 1):
                low, high = low + (events[cell] < 0), high + (cell > 0 and events[cell] >= 0)
                begins, ends = low >= tile, high <= end
                if (low >= end and end < len(order)) or (high <= tile and not begins):
                    continue
                n_words, byte = _mask_window(window, max(low - tile, 0), min(high, end) - tile)
                for place in range(np.uintp(starts[cell]), np.uintp(starts[cell + 1])):
                    a = np.int64(of_sample[second[place]]) * 8 * words + byte
                    b = ((dim - 1) * n_rows + np.int64(of_sample[last[place]])) * 8 * words + byte
                    if middle is not None:
                        for step in range(1, dim - 1):
                            row = step * n_rows + np.int64(of_sample[later[step, place]])
                            middle[step - 1] = row * 8 * words + byte
                    short = long = 0
                    for word in range(n_words):
                        matches = window[word] & load_word(tables, a + 8 * word)
                        if middle is not None:
                            for at in middle:
                                matches &= load_word(tables, at + 8 * word)
                        short += popcount(matches)
                        long += popcount(matches & load_word(tables, b + 8 * word))
                    if not begins:
                        short, long = short + carries[place, 0], long + carries[place, 1]
                    if ends:
                        score = load(scores[0], 4 * short, 4) + load(scores[1], 4 * long, 4)
                        _add_score(out, rows[place], score)
                    else:
                        carries[place, 0], carries[place, 1] = short, long


@inline
def _mask_window(window: Array, low: int, high: int) -> tuple[int, int]:
    """Write the mask of bits ``low`` to ``high``, from the byte that holds the first."""
    keep_loops()
    size = high - (low & ~7)
    window[: size >> 6] = -1
    window[size >> 6] = (1 << (size & 63)) - 1
    window[0] &= -1 << (low & 7)
    return (size + 63) >> 6, low >> 3


@inline
def _fill_tables(tables: Array, samples: Array, spans: Array, n_short: int) -> None:
    """For each later step and cell, set the bits of the target templates that match there."""
    dim, n_rows, words = tables.shape
    tables[:] = 0
    for bit, sample in enumerate(samples):
        for step in range(min(dim, len(spans) - 1 - sample) if sample < n_short else 0):
            for cell in spans[sample + step + 1]:
                tables[step, cell, bit >> 6] ^= 1 << (bit & 63)
    for step in range(dim):
        for cell in range(1, n_rows):
            for word in range(words):
                tables[step, cell, word] ^= tables[step, cell - 1, word]
