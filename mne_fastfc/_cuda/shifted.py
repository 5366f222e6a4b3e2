"""Time-shifted SL on the device."""

from typing import Any, NamedTuple

import numpy as np

from .._definitions import Embedding, ShiftGrid
from .device import THREADS, Device
from .masks import recurrence_masks
from .signals import upload_rows


class Masks(NamedTuple):
    """Those of some epochs, on the device."""

    words: Any  # (epochs * signals, words, instants)
    ends: Any  # (2, instants): the first bit of each instant's candidates, and their end
    n_epochs: int
    embedding: Embedding


def lay_out_masks(device: Device, x: np.ndarray, *, grid: ShiftGrid, embedding: Embedding) -> Masks:
    """Find the masks of all instants that the grid reaches."""
    rows = upload_rows(device, x, embedding)
    earlier, later = embedding.candidates(grid.instants, x.shape[2] - embedding.span)
    ends = device.upload(embedding.w2 - embedding.w1 + np.array([-earlier, later]), "i4")
    return Masks(recurrence_masks(device, rows, grid.instants, embedding), ends, len(x), embedding)


def shifted_cells(
    device: Device,
    prepared: Masks,
    *,
    seeds: np.ndarray,
    targets: np.ndarray,
    grid: ShiftGrid,
) -> np.ndarray:
    """Return the cells as (1, epochs, pairs, delays, onsets), in float32."""
    masks, ends, n_epochs, embedding = prepared
    window = {"W1": embedding.w1, "W2": embedding.w2}
    result = np.empty((1, n_epochs, len(seeds), len(grid.shifts), grid.n_onsets), np.float32)
    for batch in device.batches(len(seeds), result[0, :, 0].nbytes + 8):
        cells = device.xp.empty(result[0, :, batch].shape, "f4")
        pairs = (device.upload(side[batch], "i4") for side in (seeds, targets))
        shape = (len(masks) // n_epochs, masks.shape[2], *cells.shape[1:])
        args = (masks, ends, *pairs, *shape, grid.stride, grid.shifts.step, grid.skipped)
        device.launch(
            "shifted", "shifted_cells", cells.size, THREADS, *args, cells.size, cells, **window
        )
        result[0, :, batch] = device.download(cells)
        del cells  # before the next batch is allocated
    return result
