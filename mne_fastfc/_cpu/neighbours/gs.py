"""Generalized synchronization: how near in one signal the neighbours of another are."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._definitions import Neighbourhood
from ..._scaling import lattice_units, mean_distances
from ..jit import Array
from . import few_ranks, ranks
from .conditioned import distance_seconds, distance_sums
from .nearest import Rows, nearest_neighbours, nearest_seconds, to_rows
from .tiles import to_tiles

_RUN_NEIGHBOURS = 1 << 20  # that are held at once


class Signals(NamedTuple):
    """One epoch, ready for the kernels."""

    rows: Rows
    tiles: Array | None = None  # the seeds; L needs neither these nor the means
    means: Array | None = None  # (seeds, vectors): the mean distance to all candidates


def prepare_signals(
    x: Array, *, seeds: Array, spec: Neighbourhood, methods: Sequence[str]
) -> list[Signals]:
    """Scale each epoch, and lay it out for the kernels."""
    epochs = []
    for signals in x:
        exact = lattice_units(signals)
        more = (
            ()
            if set(methods) == {"l"}
            else (to_tiles(exact[seeds]), mean_distances(exact[seeds], spec))
        )
        epochs.append(Signals(to_rows(exact, spec.dim), *more))
    return epochs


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
    rows, tiles, means = signals
    found, n = {}, rows.exact.shape[1] - spec.span
    in_lanes = "l" in methods and _sorts_lanes(len(seeds), len(targets), n, spec)
    if in_lanes and means is None and len(seeds) == len(targets) == len(rows.exact):
        return {"l": (ranks.rank_sums(rows, seeds, None, run, spec), len(run))}
    near, own = nearest_neighbours(rows, run, spec, distances=means is not None)
    near = near if len(targets) == near.shape[1] else near.take(targets, axis=1)
    if tiles is not None and means is not None:
        mean = means[:, run.start : run.stop : run.step]
        found = distance_sums(tiles, near, own.T[seeds], mean, run, spec, methods)
    if in_lanes:
        found["l"] = ranks.rank_sums(rows, seeds, near, run, spec), len(run)
    elif "l" in methods:
        found["l"] = few_ranks.rank_sums(rows.rough, seeds, near, run, spec), len(run)
    return found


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
