"""Sweep the seeds' sorted samples against one target after the other.

The target samples that match a template's first sample are a window that slides. Only the other
samples of the template are looked up: in running counts for dim 1, in bit sets above.
"""

from typing import NamedTuple

import numpy as np

from ..jit import Array, Lanes, helper, inline, kernel
from ..simd import keep_loops, lane_numbers, load, load_word, popcount, splat, store, where
from .cells import Cells, find_cells


class Templates(NamedTuple):
    """The samples of all seeds in one sorted order, each being the start of a template."""

    values: Array
    coarse: Array
    later: Array  # (dim, samples): where the template's next samples are in this order
    rows: Array  # where its sums go: its seed's row, that of the seed's last template, or a spare


class Targets(NamedTuple):
    """The targets of one epoch."""

    values: Array  # sorted, and ending in inf
    orders: Array  # their sample numbers


class Rule(NamedTuple):
    """What matches, and what it counts for."""

    r: float
    n_short: int  # the number of short templates
    scores: tuple[Array, Array]  # what a count of short, and of long matches adds to the sums


class BitSets(NamedTuple):
    """Scratch arrays of ``sweep_bit_sets``."""

    tables: Array  # (later steps, rows, words): the target's templates that match a cell
    window: Array  # the mask of those that match the first sample
    carries: Array  # the counts of earlier tiles


@inline
def add_score(sums: Array, row: int, score: Lanes) -> None:
    store(sums, row, load(sums, row, 4) + score)


@kernel
def sweep_counts(
    templates: Templates,
    targets: Targets,
    rule: Rule,
    cells: Cells,
    fine: Array,
    coarse: Array,
    sums: Array,
) -> None:
    """Keep, for every cell, the number of window samples whose successor matches it."""
    keep_loops()
    values, index, later, rows = templates
    (ordered, orders), (r, n_short, scores) = targets, rule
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
                add_score(out, rows[place], short + load(scores[1], 4 * count, 4))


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
def sweep_bit_sets(
    templates: Templates,
    targets: Targets,
    rule: Rule,
    cells: Cells,
    scratch: BitSets,
    row_of: Array | None,
    middle: Array | None,
    sums: Array,
) -> None:
    """AND the bit sets of a template's later samples, over the words that the window covers.

    ``row_of`` is None for a target of one tile, and ``middle`` for dim 2; their code drops out.
    """
    keep_loops()
    values, index, later, rows = templates
    (ordered, orders), (r, n_short, scores) = targets, rule
    starts, events, spans, of_sample = cells
    tables, window, carries = scratch
    dim, n_rows, words = tables.shape
    for target in range(len(orders)):
        order, out = orders[target], sums[target]
        find_cells(values, index, len(rows), ordered[target], order, r, cells)
        second, last = later[0], later[dim - 1]
        for tile in range(0, len(order), 64 * words):
            end = min(tile + 64 * words, len(order))
            _fill_tables(tables, row_of, order[tile:end], spans, n_short)
            low = high = 0  # the window, in the target's sorted order
            for cell in range(len(starts) - 1):
                low, high = low + (events[cell] < 0), high + (cell > 0 and events[cell] >= 0)
                begins, ends = low >= tile, high <= end
                if (low >= end and end < len(order)) or (high <= tile and not begins):
                    continue
                n_words, byte = _mask_window(window, max(low - tile, 0), min(high, end) - tile)
                for place in range(np.uintp(starts[cell]), np.uintp(starts[cell + 1])):
                    a = _row(row_of, 0, of_sample[second[place]]) * 8 * words + byte
                    b = (
                        (dim - 1) * n_rows + _row(row_of, dim - 1, of_sample[last[place]])
                    ) * 8 * words + byte
                    if middle is not None:
                        for step in range(1, dim - 1):
                            row = step * n_rows + _row(row_of, step, of_sample[later[step, place]])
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
                        add_score(out, rows[place], score)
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
def _row(row_of: Array | None, step: int, cell: int) -> int:
    """Return a cell's row of the table. Cells that match the same samples of a tile share one."""
    if row_of is None:
        return np.int64(cell)
    return np.int64(row_of[np.uintp(step), np.uintp(cell)])


@helper
def _fill_tables(
    tables: Array, row_of: Array | None, samples: Array, spans: Array, n_short: int
) -> None:
    """For each later step and cell, set the bits of the target templates that match there."""
    tables[:] = 0
    for step in range(len(tables)):
        stop = min(n_short, len(spans) - 1 - step)
        if row_of is not None:
            rows, count = row_of[step], 0
            rows[:] = 0
            for sample in samples:
                if sample < stop:
                    rows[spans[sample + step + 1, 0]] = rows[spans[sample + step + 1, 1]] = 1
            for cell in range(len(rows)):
                count += rows[cell]
                rows[cell] = count
        for bit, sample in enumerate(samples):
            for end in range(2 * (sample < stop)):
                row = _row(row_of, step, spans[sample + step + 1, end])
                tables[step, row, bit >> 6] ^= 1 << (bit & 63)
        for row in range(1, tables.shape[1]):
            for word in range(tables.shape[2]):
                tables[step, row, word] ^= tables[step, row - 1, word]
