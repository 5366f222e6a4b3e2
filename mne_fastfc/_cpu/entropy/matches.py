"""Count template matches for the cross entropies, without comparing sample with sample."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..._definitions import TIE_TOLERANCE
from ..._scaling import zscore
from ..arrays import aligned
from ..jit import Array, kernel
from ..ordering import sort_rows
from . import grid, strips
from .cells import BLOCK, Cells
from .sweeps import BitSets, Rule, Targets, Templates, sweep_bit_sets, sweep_counts

_Epoch = tuple[Array, Templates | strips.Strips | grid.Seeds]
_TILE_WORDS = 32  # of a bit set; longer targets are taken tile by tile
# Seconds per sample: of a target, of a seed in each sweep, and of a bit in a set.
_PER_TARGET, _PER_COUNT, _PER_SET, _PER_BIT = 2e-7, 4e-9, 5e-9, 1e-11


def target_seconds(n_times: int, dim: int, r: float, n_seeds: int) -> float:
    """Return the rough cost of one target against seeds that were sorted together."""
    if grid.suits(dim, r, n_times):
        return n_times * _PER_TARGET + n_seeds * grid.pair_seconds(n_times, dim)
    per_seed = _PER_COUNT if dim == 1 else dim * (_PER_SET + n_times * min(r, 2) * _PER_BIT)
    return n_times * (_PER_TARGET + n_times * dim * _PER_BIT + n_seeds * per_seed)


def sort_templates(
    x: Array, *, seeds: Array, dim: int, r: float = 0, n_targets: int = 0
) -> list[_Epoch]:
    """Return each epoch's z-scored signals, and the templates of its seeds.

    The tolerance, and the number of targets that they will meet, only choose the method.
    """
    n_times, size = x.shape[2], len(seeds) * x.shape[2]
    if grid.suits(dim, r, n_times):
        return [(each, grid.Seeds(*sort_rows(each[seeds], 1), dim)) for each in zscore(x)]
    rows = np.repeat(4 * np.arange(len(seeds), dtype=np.uint16)[:, None], n_times, axis=1)
    rows[:, n_times - dim] += 4 * len(seeds)
    rows[:, n_times - dim + 1 :] = 8 * len(seeds)
    epochs = []
    for signals in zscore(x):
        samples = signals[seeds].ravel()
        (values,), (order,) = sort_rows(samples[None], -size % BLOCK + 17 * 4 * BLOCK)
        later, places = np.empty((dim, size), np.uint32), np.empty(size + dim, np.uint32)
        sorted_rows = np.empty(size, np.uint16)
        _permute(rows.ravel(), order, 4 * len(seeds), places, later, sorted_rows)
        del order, places
        if strips.suits(dim, n_times, len(seeds), n_targets):
            templates: Any = strips.to_strips(values, later[0], sorted_rows >> 2, 2 * len(seeds))
        else:
            templates = Templates(values, values[BLOCK - 1 :: BLOCK].copy(), later, sorted_rows)
        epochs.append((signals, templates))
    return epochs


@kernel
def _permute(
    rows: Array, order: Array, first_last_row: int, places: Array, later: Array, sorted_rows: Array
) -> None:
    for place, sample in enumerate(order):
        places[np.uintp(sample)] = place
        sorted_rows[place] = rows[np.uintp(sample)]
    places[len(order) :] = len(order)
    for step in range(len(later)):
        for place, sample in enumerate(order):
            missing = step == len(later) - 1 and sorted_rows[place] >= first_last_row
            later[step, place] = len(order) if missing else places[np.uintp(sample + step + 1)]


def match_sums(
    epochs: list[_Epoch], *, n_seeds: int, targets: Array, r: float, logs: bool
) -> Array:
    """Sum the templates' match counts, as (5, epochs, targets * seeds).

    The rows are the sums for length dim and dim + 1, the number of long templates without a
    match at each of those lengths, and whether the last short template has none. With ``logs``,
    the logarithms of the non-zero counts are summed, and that template takes part on both sides.
    """
    sums = aligned((len(epochs), len(targets), 2 * n_seeds + 1, 4), np.float64, 0)
    count: Any = {strips.Strips: strips.strip_sums, grid.Seeds: _in_grid, Templates: _sweep}
    reach = r * (1 + TIE_TOLERANCE)
    for (signals, templates), own in zip(epochs, sums, strict=True):
        count[type(templates)](templates, *sort_rows(signals[targets], 4), reach, logs, own)
    totals, last = np.moveaxis(sums[:, :, :n_seeds], -1, 0), sums[:, :, n_seeds:-1]
    totals[0] += logs * last[..., 0]
    return np.stack([*totals, last[..., 2]]).reshape(5, len(epochs), -1)


def _in_grid(
    seeds: grid.Seeds, ordered: Array, orders: Array, r: float, logs: bool, sums: Array
) -> None:
    grid.grid_sums(seeds, ordered, orders, _rule(r, orders.shape[1], seeds.dim, logs), sums)


def _rule(r: float, n_times: int, dim: int, logs: bool) -> Rule:
    return Rule(r, n_times - dim + logs, _scores(n_times, logs))


def _sweep(
    templates: Templates, ordered: Array, orders: Array, r: float, logs: bool, sums: Array
) -> None:
    (dim, n_sorted), n_times = templates.later.shape, orders.shape[1]
    rule, cells = _rule(r, n_times, dim, logs), Cells.allocate(n_times, n_sorted)
    sweep, scratch = _choose_sweep(dim, n_times, n_sorted)
    sweep(templates, Targets(ordered, orders), rule, cells, *scratch, sums)


@lru_cache(maxsize=4)
def _scores(n_times: int, logs: bool) -> tuple[Array, Array]:
    """Tabulate what a count adds to the four sums, for short and for long templates."""
    counts, tables = np.arange(n_times + 1), aligned((2, n_times + 1, 4), np.float64, 0)
    tables[0, :, 0] = tables[1, :, 1] = np.log(np.maximum(counts, 1)) if logs else counts
    tables[0, 0, 2] = tables[1, 0, 3] = 1
    return tables[0], tables[1]


def _choose_sweep(dim: int, n_times: int, n_sorted: int) -> tuple[Any, tuple[Any, ...]]:
    n_cells = 2 * n_times + 1
    if dim == 1:
        return sweep_counts, (aligned(n_cells + 16, np.int32), aligned(n_cells // 16 + 64, "i4"))
    words = min(_TILE_WORDS, -(-n_times // 64))
    tiled = 64 * words < n_times
    tables = aligned((dim, min(n_cells, 128 * words + 1) + 1, words), np.int64)
    row_of = np.empty((dim, n_cells), np.uint16) if tiled else None
    carries = np.empty((n_sorted * tiled, 2), np.int32)
    middle = np.empty(dim - 2, np.int64) if dim > 2 else None
    return sweep_bit_sets, (BitSets(tables, np.empty(words + 1, np.int64), carries), row_of, middle)
