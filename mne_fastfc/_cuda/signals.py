"""Signals on the device, in float64 and in float32."""

from typing import Any, NamedTuple

import numpy as np

from .._scaling import float32_errors
from .device import Device

_EXTENT_BITS = 63  # of the float64 rows: scaling them down would round subnormal samples


class Rows(NamedTuple):
    """Signals as (epochs * signals, times)."""

    exact: Any
    rough: Any
    errors: Any  # by row: how far float32 can move the length of a difference of delay vectors


def upload_rows(device: Device, x: np.ndarray, dim: int) -> Rows:
    """Upload (epochs, signals, times), scaled by powers of two so that ties stay ties."""
    device.require(12 * x.size)
    rows = x.reshape(-1, x.shape[-1])
    exponents = np.frexp(np.ptp(rows, axis=1, keepdims=True))[1]
    exact = np.ldexp(rows, _EXTENT_BITS - exponents)
    centred = exact - exact.mean(axis=1, keepdims=True)
    centred *= 2.0**-_EXTENT_BITS
    return upload_scaled(device, exact, centred, dim)


def upload_scaled(device: Device, exact: np.ndarray, centred: np.ndarray, dim: int) -> Rows:
    """Upload (rows, times) as they are, and their centred form in float32."""
    errors = float32_errors(centred, dim) + 1e-18  # and flushing to zero
    return Rows(
        device.upload(exact, "f8"), device.upload(centred, "f4"), device.upload(errors, "f4")
    )
