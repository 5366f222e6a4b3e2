"""Recurrence masks on the device."""

from typing import Any

from .._definitions import TIE_TOLERANCE, Embedding
from .device import WARPS, Device, DeviceLimitError
from .signals import Rows

SLOTS = (8, 20, 64)  # the words per mask of the kernel's variants


def mask_words(embedding: Embedding) -> int:
    """Return the number of 32-bit words in one mask."""
    n_words = -(-(embedding.w2 - embedding.w1) // 16)
    if n_words > SLOTS[-1]:
        raise DeviceLimitError(f"w2 - w1 is above {16 * SLOTS[-1]}")
    return n_words


def recurrence_masks(device: Device, rows: Rows, instants: range, embedding: Embedding) -> Any:
    """Return the masks (rows, words, instants)."""
    (n_rows, n_times), n_words = rows.exact.shape, mask_words(embedding)
    device.require(4 * n_rows * n_words * len(instants))
    masks = device.xp.empty((n_rows, n_words, len(instants)), "u4")
    needed = device.upload(embedding.recurrences(instants, n_times - embedding.span), "i4")
    kernel = f"masks_{next(slots for slots in SLOTS if slots >= n_words)}"
    shape = (n_rows, n_times, instants.start, instants.step, len(instants))
    args = (*rows, needed, *shape, *embedding[:4], TIE_TOLERANCE, masks)
    device.launch("masks", kernel, n_rows * len(instants), WARPS, *args)
    return masks
