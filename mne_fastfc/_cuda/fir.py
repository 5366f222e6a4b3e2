"""The band-pass on the device."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .device import THREADS, WARPS, Device
from .resident import Store

_TOGETHER = 4  # as in fir.cu


class Piece(NamedTuple):
    """Samples that are filtered on their own."""

    segment: range  # of the rows, beyond which they are padded
    kept: range  # of the rows
    taps: np.ndarray


def filter_rows(device: Device, store: Store, pieces: Sequence[Piece], reflects: bool) -> Any:
    """Return the kept samples of a store's (epochs, signals, times), piece after piece."""
    rows = store.values()
    n_rows, n_out = rows.shape[0] * rows.shape[1], sum(len(piece.kept) for piece in pieces)
    device.require(8 * n_rows * n_out)
    out = device.xp.empty((*rows.shape[:2], n_out), "f8")
    first_out = 0
    for piece in pieces:
        _filter(
            device, rows.reshape(n_rows, -1), piece, reflects, out.reshape(n_rows, -1), first_out
        )
        first_out += len(piece.kept)
    return out


def _filter(
    device: Device, rows: Any, piece: Piece, reflects: bool, out: Any, first_out: int
) -> None:
    segment, kept, taps = piece
    wanted = range(kept[0] - len(taps) // 2, kept[-1] + len(taps) // 2 + 1)
    start, stop = max(wanted.start, segment.start), min(wanted.stop, segment.stop)
    weights = device.upload(taps[::-1], "f8")
    for batch in device.batches(len(rows), 8 * len(wanted)):
        n_rows = batch.stop - batch.start
        padded = device.xp.empty((n_rows, len(wanted)), "f8")
        padding = (start, stop - start, start - wanted.start, reflects, len(wanted))
        args = (rows[batch], rows.shape[1], *padding, padded.size, padded)
        device.launch("fir", "pad_rows", padded.size, THREADS, *args)
        sizes = (n_rows, len(wanted), len(taps), kept.step, len(kept), first_out, out.shape[1])
        n_tasks = n_rows * -(-len(kept) // _TOGETHER)
        device.launch("fir", "convolve_rows", n_tasks, WARPS, padded, weights, *sizes, out[batch])
        del padded  # before the next batch is allocated
