"""Signals on the device, in float64 and in float32."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._definitions import Embedding
from .._scaling import float32_errors
from .device import Device


class Rows(NamedTuple):
    """Signals as (epochs * signals, times)."""

    exact: Any
    rough: Any
    errors: Any  # by row: how far float32 can move the length of a difference of delay vectors


def upload_rows(device: Device, x: np.ndarray, embedding: Embedding) -> Rows:
    """Upload (epochs, signals, times), and scale them there. The rough rows get margins."""
    n_rows, n_times = math.prod(x.shape[:2]), x.shape[2]
    margins = embedding.w2, embedding.w2 + 32  # as in masks.cu
    device.require(12 * x.size + 4 * n_rows * (sum(margins) + 1))
    exact = device.upload(x.reshape(n_rows, n_times), "f8")
    rough = device.xp.empty((n_rows, n_times + sum(margins)), "f4")
    rows = Rows(exact, rough, device.xp.empty((n_rows,), "f4"))
    args = (n_times, *margins, math.sqrt(embedding.dim), *rows)
    device.launch("signals", "scale_rows", n_rows, 1, *args)
    return rows


def upload_scaled(device: Device, rows: np.ndarray, dim: int) -> Rows:
    """Upload (rows, times) that are centred and scaled already."""
    errors = float32_errors(rows, dim) + 1e-18  # and flushing to zero
    return Rows(device.upload(rows, "f8"), device.upload(rows, "f4"), device.upload(errors, "f4"))
