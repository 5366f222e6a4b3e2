"""Signals on the device, in float64 and in float32."""

import math
from typing import Any, NamedTuple

from .._definitions import Embedding
from .device import THREADS, Device
from .resident import Resident


class Rows(NamedTuple):
    """Signals as (epochs * signals, times)."""

    exact: Any
    rough: Any
    errors: Any  # by row: how far float32 can move the length of a difference of delay vectors


class Sorted(NamedTuple):
    """The order of each of some signals."""

    values: Any
    orders: Any
    ranks: Any


def rows_for_masks(device: Device, x: Resident, embedding: Embedding) -> Rows:
    """Scale by powers of two, so that ties stay ties. The rough rows get margins."""
    n_rows, n_times = math.prod(x.shape[:2]), x.shape[2]
    margins = embedding.w2, embedding.w2 + 32  # as in masks.cu
    exact = x.gather().reshape(n_rows, n_times)
    device.require(4 * n_rows * (n_times + sum(margins) + 1))
    rough = device.xp.empty((n_rows, n_times + sum(margins)), "f4")
    rows = Rows(exact, rough, device.xp.empty((n_rows,), "f4"))
    args = (n_times, *margins, math.sqrt(embedding.dim), *rows)
    device.launch("signals", "scale_rows", n_rows, 1, *args)
    return rows


def rows_on_lattice(device: Device, x: Resident, dim: int) -> Rows:
    """Centre and scale as :func:`lattice_units` does."""
    exact = x.gather().reshape(-1, x.shape[2])
    ordered = sort_rows(device, exact).values
    rows = Rows(exact, device.xp.empty(exact.shape, "f4"), device.xp.empty((len(exact),), "f4"))
    args = (ordered, x.shape[2], math.sqrt(dim), *rows)
    device.launch("signals", "lattice_rows", len(exact), 1, *args)
    return rows


def sort_rows(device: Device, rows: Any) -> Sorted:
    """Sort along the last axis. CuPy's own sort returns garbage if memory is short."""
    device.require(16 * rows.size)
    ordered = Sorted(*(device.xp.empty(rows.shape, kind) for kind in ("f8", "i4", "i4")))
    n_times = rows.shape[-1]
    n_blocks = rows.size // n_times * -(-n_times // THREADS)
    device.launch("signals", "sort_rows", n_blocks, 1, rows, n_times, *ordered)
    return ordered
