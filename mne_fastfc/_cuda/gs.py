"""Generalized synchronization on the device."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._definitions import GS_METHODS, Neighbourhood
from .arrays import take
from .device import WARPS, Device, DeviceLimitError
from .resident import Resident
from .signals import Rows, rows_on_lattice

_MAX_K = 256  # as in gs.cu


class Signals(NamedTuple):
    """Epochs on the device."""

    rows: Rows
    means: Any  # each vector's mean distance to its candidates
    n_epochs: int


def prepare_signals(
    device: Device, x: Resident, *, seeds: np.ndarray, spec: Neighbourhood, methods: Sequence[str]
) -> Signals:
    """Scale all signals, whichever are seeds."""
    if spec.k > _MAX_K:
        raise DeviceLimitError(f"k is above {_MAX_K}")
    rows = rows_on_lattice(device, x, spec.dim)
    n_rows, n_times = rows.exact.shape
    device.require(8 * x.size)
    means = device.xp.zeros((n_rows, n_times - spec.span), "f8")
    if set(methods) & {"h", "n", "m"}:
        args = (rows.exact, n_rows, n_times, spec.theiler, means)
        device.launch("gs", "mean_distances", means.size, WARPS, *args, DIM=spec.dim, LAG=spec.lag)
    return Signals(rows, means, len(x))


def index_sums(
    device: Device,
    prepared: Signals,
    *,
    seeds: np.ndarray,
    targets: np.ndarray,
    instants: range,
    spec: Neighbourhood,
    methods: Sequence[str],
) -> Any:
    """Return the methods' sums and numbers of terms, as (2, methods, epochs, seeds, targets)."""
    n_pairs = prepared.n_epochs * len(seeds) * len(targets)
    device.require(3 * 80 * n_pairs)
    totals = device.xp.zeros((prepared.n_epochs, len(seeds), len(targets), 2, 5), "f8")
    sums = device.xp.empty(totals.shape, "f8")
    nodes = [device.upload(n, "i4") for n in (seeds, targets)]
    per_instant = len(prepared.rows.exact) * (4 * spec.k + 8) + 4 * ("l" in methods) * n_pairs
    for batch in device.batches(len(instants), per_instant):
        _sum_batch(device, prepared, nodes, instants[batch], spec, methods, sums)
        totals += sums
    wanted = np.array([GS_METHODS.index(name) for name in methods])
    return take(totals.transpose(3, 4, 0, 1, 2), wanted, axis=1)


def _sum_batch(
    device: Device,
    prepared: Signals,
    nodes: list[Any],
    run: range,
    spec: Neighbourhood,
    methods: Sequence[str],
    sums: Any,
) -> None:
    has_ranks, has_distances = "l" in methods, set(methods) != {"l"}
    xp, rows, (n_epochs, n_seeds, n_targets) = device.xp, prepared.rows, sums.shape[:3]
    n_rows, n_times = rows.exact.shape
    grid = (n_rows // n_epochs, n_seeds, n_targets)
    scan = (n_times, run.start, run.step, len(run), spec.k, spec.theiler)
    launch = partial(device.launch, "gs", DIM=spec.dim, LAG=spec.lag)
    near, own = xp.empty((n_rows, spec.k, len(run)), "i4"), xp.empty((n_rows, len(run)), "f8")
    launch("find_nearest", n_rows * len(run), WARPS, *rows, n_rows, *scan, near, own)
    ranks = xp.zeros((*sums.shape[:3], len(run)) if has_ranks else (1,), "u4")
    if has_ranks:
        args = (rows.rough, near, *nodes, *grid, *scan, ranks)
        launch("sum_ranks", n_epochs * n_seeds * len(run), 1, *args)
    args = (rows.exact, prepared.means, near, own, ranks, *nodes, *grid, *scan)
    args += (has_distances, has_ranks, sums)
    launch("sum_indices", n_epochs * n_seeds * n_targets, 1, *args)
