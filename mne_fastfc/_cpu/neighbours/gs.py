"""Generalized synchronization: how near in one signal the neighbours of another are."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._definitions import Neighbourhood
from ..._scaling import lattice_units, mean_distances
from ..jit import Array
from . import boxes, few_ranks, ranks
from .conditioned import distance_seconds, distance_sums
from .nearest import Rows, nearest_seconds, search_rows, to_rows
from .tiles import to_tiles

_RUN_NEIGHBOURS = 1 << 20  # that are held at once


class Signals(NamedTuple):
    """One epoch, ready for the kernels."""

    rows: Rows
    trees: list[boxes.Boxes | None]
    seeds: ranks.Seeds | None  # for L
    tiles: Array | None = None  # the seeds; L needs neither these nor the means
    means: Array | None = None  # (seeds, vectors): the mean distance to all candidates


def prepare_signals(
    x: Array, *, seeds: Array, spec: Neighbourhood, methods: Sequence[str]
) -> list[Signals]:
    """Scale each epoch, and lay it out for the kernels."""
    return [_prepared(lattice_units(signals), seeds, spec, methods) for signals in x]


def _prepared(exact: Array, seeds: Array, spec: Neighbourhood, methods: Sequence[str]) -> Signals:
    rows, n = to_rows(exact, spec.dim), exact.shape[1] - spec.span
    in_lanes = "l" in methods and _sorts_lanes(len(seeds), len(exact), n, spec)
    for_ranks = ranks.to_seeds(rows, seeds) if in_lanes else None
    if "l" in methods:  # its ranks need every distance, so a tree would save little
        trees: list[boxes.Boxes | None] = [None] * len(exact)
    else:
        trees = [boxes.plant(*each, spec) for each in zip(exact, rows.errors, strict=True)]
    if set(methods) == {"l"}:
        return Signals(rows, trees, for_ranks)
    return Signals(
        rows, trees, for_ranks, to_tiles(exact[seeds]), mean_distances(exact[seeds], spec)
    )


def index_sums(
    epochs: list[Signals],
    *,
    seeds: Array,
    targets: Array,
    instants: range,
    spec: Neighbourhood,
    methods: Sequence[str],
) -> Array:
    """Return the methods' sums and numbers of terms, as (2, methods, epochs, seeds, targets)."""
    totals = np.zeros((2, len(methods), len(epochs), len(seeds), len(targets)))
    size = max(_RUN_NEIGHBOURS // (len(epochs[0].rows.exact) * max(spec.k, 16)), 1)
    for number, signals in enumerate(epochs):
        for start in range(0, len(instants), size):
            found = _run_sums(
                signals, seeds, targets, instants[start : start + size], spec, methods
            )
            for row, name in enumerate(methods):
                totals[0, row, number] += found[name][0]
                totals[1, row, number] += found[name][1]
    return totals


def _run_sums(
    signals: Signals,
    seeds: Array,
    targets: Array,
    run: range,
    spec: Neighbourhood,
    methods: Sequence[str],
) -> dict[str, Any]:
    rows, _, in_lanes, tiles, means = signals
    found, n = {}, rows.exact.shape[1] - spec.span
    if in_lanes and not _sorts_lanes(len(seeds), len(targets), n, spec):
        in_lanes = None
    if in_lanes and means is None and len(seeds) == len(targets) == len(rows.exact):
        return {"l": (ranks.rank_sums(rows, in_lanes, None, run, spec), len(run))}
    near, own = _neighbours(signals, run, spec)
    near = near if len(targets) == near.shape[1] else near.take(targets, axis=1)
    if tiles is not None and means is not None:
        mean = means[:, run.start : run.stop : run.step]
        found = distance_sums(tiles, near, own.T[seeds], mean, run, spec, methods)
    if in_lanes:
        found["l"] = ranks.rank_sums(rows, in_lanes, near, run, spec), len(run)
    elif "l" in methods:
        found["l"] = few_ranks.rank_sums(rows.rough, seeds, near, run, spec), len(run)
    return found


def _neighbours(signals: Signals, run: range, spec: Neighbourhood) -> tuple[Array, Array]:
    """Return them as (instants, signals, k), and their mean distances if those are needed."""
    near = np.empty((len(run), len(signals.trees), spec.k), np.uint32)
    own = np.empty((len(run) * (signals.means is not None), len(signals.trees)))
    for signal, tree in enumerate(signals.trees):
        if tree is not None:
            boxes.search(signals.rows.exact[signal], tree, signal, run, spec, near, own)
    if len(others := np.flatnonzero([tree is None for tree in signals.trees])):
        search_rows(signals.rows, others, run, spec, near, own)
    return near, own


def _sorts_lanes(*sizes: Any) -> bool:
    return sizes[2] <= ranks.MOST_VECTORS and ranks.rank_seconds(*sizes) < few_ranks.rank_seconds(
        *sizes
    )


def instant_seconds(
    n_signals: int,
    n_seeds: int,
    n_targets: int,
    n: int,
    spec: Neighbourhood,
    methods: Sequence[str],
) -> float:
    """Return the rough cost of one instant among ``n`` vectors."""
    sizes = n_seeds, n_targets, n, spec
    for_ranks = (ranks if _sorts_lanes(*sizes) else few_ranks).rank_seconds(*sizes)
    for_distances = distance_seconds(*sizes) * (set(methods) != {"l"})
    return n_signals * nearest_seconds(n, spec) + for_ranks * ("l" in methods) + for_distances
