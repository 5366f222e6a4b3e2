"""Template matches for the cross entropies, on the device."""

from typing import Any, NamedTuple

import numpy as np

from .._definitions import TIE_TOLERANCE
from .device import THREADS, Device, DeviceLimitError

_MAX_DIM = 8  # each sample of a template takes two registers


class Sorted(NamedTuple):
    """Z-scored (epochs, signals, times), sorted on the device."""

    signals: Any
    values: Any
    orders: Any
    ranks: Any
    seeds: Any
    dim: int


def sort_templates(
    device: Device, x: np.ndarray, *, seeds: np.ndarray, dim: int, **_: float
) -> Sorted:
    """Z-score and sort every signal."""
    if dim > _MAX_DIM:
        raise DeviceLimitError(f"dim is above {_MAX_DIM}")
    device.require(24 * x.size)
    n_rows, n_times = len(x) * x.shape[1], x.shape[2]
    signals = device.upload(x, "f8")
    values, orders, ranks = (device.xp.empty(x.shape, kind) for kind in ("f8", "i4", "i4"))
    device.launch("signals", "zscore_rows", n_rows, 1, n_times, signals)
    n_blocks = n_rows * -(-n_times // THREADS)
    device.launch("signals", "sort_rows", n_blocks, 1, signals, n_times, values, orders, ranks)
    return Sorted(signals, values, orders, ranks, device.upload(seeds, "i4"), dim)


def match_sums(
    device: Device, prepared: Sorted, *, n_seeds: int, targets: np.ndarray, r: float, logs: bool
) -> np.ndarray:
    """Sum the templates' match counts, as (5, epochs, targets * seeds)."""
    n_epochs, n_signals, n_times = prepared.signals.shape
    n_blocks, totals = -(-n_times // THREADS), np.empty((n_epochs, len(targets), n_seeds, 5))
    for batch in device.batches(len(targets), totals[:, 0].nbytes * (n_blocks + 1) + 4):
        chosen = device.upload(targets[batch], "i4")
        sums = device.xp.empty((n_epochs, len(chosen), n_seeds, n_blocks, 5), "f8")
        sizes = (n_signals, n_times, n_seeds, len(chosen))
        args = (*prepared[:5], chosen, *sizes, r * (1 + TIE_TOLERANCE), logs)
        device.launch("entropy", "match_sums", sums.size // 5, 1, *args, sums, DIM=prepared.dim)
        totals[:, batch] = device.download(device.xp.sum(sums, axis=3))
        del sums  # before the next batch is allocated
    return np.moveaxis(totals, -1, 0).reshape(5, n_epochs, -1)
