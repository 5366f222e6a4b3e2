"""Recurrence masks on the device."""

from typing import Any

import numpy as np

from .._definitions import TIE_TOLERANCE, Embedding
from .device import WARPS, Device, DeviceLimitError
from .resident import Resident
from .signals import Rows, rows_for_masks

_MOST_WORDS = 64  # of a mask; a lane has a register and a bit for each


def mask_words(embedding: Embedding) -> int:
    """Return the number of 32-bit words in one mask."""
    n_words = -(-(embedding.w2 - embedding.w1) // 16)
    if n_words > _MOST_WORDS:
        raise DeviceLimitError(f"w2 - w1 is above {16 * _MOST_WORDS}")
    return n_words


def recurrence_masks(device: Device, rows: Rows, instants: range, embedding: Embedding) -> Any:
    """Return the masks (rows, words, instants)."""
    (n_rows, n_times), n_words = rows.exact.shape, mask_words(embedding)
    device.require(4 * n_rows * n_words * len(instants))
    masks = device.xp.empty((n_rows, n_words, len(instants)), "u4")
    needed = device.upload(embedding.recurrences(instants, n_times - embedding.span), "i4")
    shape = (n_rows, n_times, instants.start, instants.step, len(instants))
    args = (*rows, needed, *shape, TIE_TOLERANCE, masks)
    constants = dict(zip(["DIM", "LAG", "W1", "W2"], embedding[:4], strict=True))
    device.launch("masks", "find_masks", n_rows * len(instants), WARPS, *args, **constants)
    return masks


def download_marks(x: Resident, instants: range, embedding: Embedding) -> np.ndarray:
    """Return a few masks as (epochs, signals, instants, earlier or later, candidates) of bool."""
    with (device := x.device).selected():
        masks = recurrence_masks(device, rows_for_masks(device, x, embedding), instants, embedding)
        words = np.ascontiguousarray(device.download(masks).swapaxes(1, 2))
    size = embedding.w2 - embedding.w1
    marks = np.unpackbits(words.view(np.uint8), axis=-1, count=2 * size, bitorder="little")
    return marks.reshape(*x.shape[:2], len(instants), 2, size)
