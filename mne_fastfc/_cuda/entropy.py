"""Template matches for the cross entropies, on the device."""

from typing import Any, NamedTuple

import numpy as np

from .._definitions import TIE_TOLERANCE
from .device import THREADS, Device, DeviceLimitError
from .resident import Resident
from .signals import sort_rows

_MAX_DIM = 8  # each sample of a template takes two registers


class Templates(NamedTuple):
    """Z-scored (epochs, signals, times), sorted on the device."""

    signals: Any
    values: Any
    orders: Any
    ranks: Any
    seeds: Any
    dim: int


def sort_templates(
    device: Device, x: Resident, *, seeds: np.ndarray, dim: int, **_: float
) -> Templates:
    """Z-score and sort every signal."""
    if dim > _MAX_DIM:
        raise DeviceLimitError(f"dim is above {_MAX_DIM}")
    signals = x.gather()
    device.launch("signals", "zscore_rows", len(x) * x.shape[1], 1, x.shape[2], signals)
    return Templates(signals, *sort_rows(device, signals), device.upload(seeds, "i4"), dim)


def match_sums(
    device: Device, prepared: Templates, *, n_seeds: int, targets: np.ndarray, r: float, logs: bool
) -> Any:
    """Sum the templates' match counts, as (5, epochs, targets * seeds)."""
    xp, (n_epochs, n_signals, n_times) = device.xp, prepared.signals.shape
    n_blocks, target_bytes = -(-n_times // THREADS), 40 * n_epochs * n_seeds
    device.require(3 * len(targets) * target_bytes)  # and room to finish them
    totals = []
    for batch in device.batches(len(targets), 2 * target_bytes * (n_blocks + 1)):
        chosen = device.upload(targets[batch], "i4")
        sums = xp.empty((n_epochs, len(chosen) * n_seeds, n_blocks, 5), "f8")
        sizes = (n_signals, n_times, n_seeds, len(chosen))
        args = (*prepared[:5], chosen, *sizes, r * (1 + TIE_TOLERANCE), logs)
        device.launch("entropy", "match_sums", sums.size // 5, 1, *args, sums, DIM=prepared.dim)
        totals.append(sums.sum(axis=2))
        del sums  # before the next batch is allocated
    return xp.concatenate(totals, axis=1).transpose(2, 0, 1)
