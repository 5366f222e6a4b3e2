"""Scratch arrays for kernels."""

import math

import numpy as np
from numpy.typing import DTypeLike


def aligned(
    shape: int | tuple[int, ...], dtype: DTypeLike, fill: float | None = None
) -> np.ndarray:
    """Allocate an array that starts on a cache line, so that vectors do not straddle two."""
    size = (shape if isinstance(shape, int) else math.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.empty(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    array = raw[start : start + size].view(dtype).reshape(shape)
    if fill is not None:
        array.fill(fill)
    return array


def aligned_copy(array: np.ndarray, dtype: DTypeLike) -> np.ndarray:
    """Convert to an array that starts on a cache line."""
    copy = aligned(array.shape, dtype)
    copy[...] = array
    return copy


def round_up(value: int, multiple: int) -> int:
    """Return the first multiple of ``multiple`` that is at least ``value``."""
    return -(-value // multiple) * multiple
