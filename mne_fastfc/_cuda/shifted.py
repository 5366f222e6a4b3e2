"""Time-shifted SL on the device."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._definitions import Embedding, ShiftGrid
from .device import THREADS, Device
from .masks import recurrence_masks
from .resident import Resident
from .signals import rows_for_masks


class Masks(NamedTuple):
    """Those of some epochs, on the device."""

    words: Any  # (epochs * signals, words, instants)
    ends: Any  # (2, instants): the first bit of each instant's candidates, and their end
    n_epochs: int
    embedding: Embedding


def lay_out_masks(device: Device, x: Resident, *, grid: ShiftGrid, embedding: Embedding) -> Masks:
    """Find the masks of all instants that the grid reaches."""
    rows = rows_for_masks(device, x, embedding)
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
) -> Any:
    """Return the cells as (1, epochs, pairs, delays, onsets), in float32."""
    masks, ends, n_epochs, embedding = prepared
    window = {"W1": embedding.w1, "W2": embedding.w2}
    shape = n_epochs, len(seeds), len(grid.shifts), grid.n_onsets
    device.require(12 * math.prod(shape))  # and room to void and to add them
    cells = device.xp.empty((1, *shape), "f4")
    pairs = (device.upload(side, "i4") for side in (seeds, targets))
    sizes = (len(masks) // n_epochs, masks.shape[2], *shape[1:])
    args = (masks, ends, *pairs, *sizes, grid.stride, grid.shifts.step, grid.skipped, cells.size)
    device.launch("shifted", "shifted_cells", cells.size, THREADS, *args, cells, **window)
    return cells
