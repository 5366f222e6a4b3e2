"""Generalized synchronization on the device."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._definitions import GS_METHODS, Neighbourhood
from .._scaling import lattice_units, mean_distances
from .device import WARPS, Device, DeviceLimitError
from .signals import Rows, upload_scaled

_MAX_K = 256  # as in gs.cu


class Signals(NamedTuple):
    """Epochs on the device."""

    rows: Rows
    means: Any  # each vector's mean distance to its candidates
    n_epochs: int


def prepare_signals(
    device: Device, x: np.ndarray, *, seeds: np.ndarray, spec: Neighbourhood, methods: Sequence[str]
) -> Signals:
    """Scale and upload all signals, whichever are seeds."""
    if spec.k > _MAX_K:
        raise DeviceLimitError(f"k is above {_MAX_K}")
    device.require(20 * x.size)
    exact = lattice_units(x.reshape(-1, x.shape[2]))
    rows = upload_scaled(device, exact, spec.dim)
    return Signals(rows, device.upload(mean_distances(exact, spec), "f8"), len(x))


def index_sums(
    device: Device,
    prepared: Signals,
    *,
    seeds: np.ndarray,
    targets: np.ndarray,
    instants: range,
    spec: Neighbourhood,
    methods: Sequence[str],
) -> np.ndarray:
    """Return the methods' sums and numbers of terms, as (2, methods, epochs, seeds, targets)."""
    ranks = "l" in methods
    totals = np.zeros((prepared.n_epochs, len(seeds), len(targets), 2, 5))
    device.require(totals.nbytes)
    sums = device.xp.empty(totals.shape, "f8")
    nodes = [device.upload(n, "i4") for n in (seeds, targets)]
    per_instant = len(prepared.rows.exact) * (4 * spec.k + 8) + 4 * ranks * totals[..., 0, 0].size
    for batch in device.batches(len(instants), per_instant):
        _sum_batch(device, prepared, nodes, instants[batch], spec, ranks, sums)
        totals += device.download(sums)
    return np.moveaxis(totals, (3, 4), (0, 1))[:, [GS_METHODS.index(name) for name in methods]]


def _sum_batch(
    device: Device,
    prepared: Signals,
    nodes: list[Any],
    run: range,
    spec: Neighbourhood,
    has_ranks: bool,
    sums: Any,
) -> None:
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
    args = (rows.exact, prepared.means, near, own, ranks, *nodes, *grid, *scan, has_ranks, sums)
    launch("sum_indices", n_epochs * n_seeds * n_targets, 1, *args)
