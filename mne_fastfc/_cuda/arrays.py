"""Arithmetic that serves the host's arrays and the device's alike."""

import sys
from typing import Any

import numpy as np


def library_of(values: Any) -> Any:
    """Return NumPy or CuPy. Any other array must go through its ``asarray`` to meet the values."""
    return np if isinstance(values, np.ndarray | np.generic) else sys.modules["cupy"]


def on_host(values: Any) -> np.ndarray:
    """Download an array, unless it is the host's."""
    xp = library_of(values)
    return np.asarray(values if xp is np else xp.asnumpy(values))


def take(values: Any, positions: np.ndarray, axis: int) -> Any:
    """Take the positions that a host's array lists."""
    xp = library_of(values)
    return xp.take(values, xp.asarray(positions), axis=axis)


def ratio(numerators: Any, denominators: Any) -> Any:
    """Divide, and give NaN where the denominator is not positive."""
    xp = library_of(numerators)
    return numerators / xp.where(denominators > 0, denominators, np.nan)
