"""Pearson's correlation, as products of unit vectors."""

import numpy as np

from ..jit import Array
from .centring import centre_rows

_PER_PRODUCT, _PER_SAMPLE = 5e-11, 5e-9  # seconds


def unit_signals(x: Array) -> Array:
    """Return (epochs, signals, times) with mean 0 and length 1."""
    rows = centre_rows(x)
    rows /= np.sqrt(np.einsum("st,st->s", rows, rows))[:, None]
    return rows.reshape(x.shape)


def products(x: Array, *, seeds: Array, targets: Array) -> Array:
    """Return those of some pairs, as (epochs, pairs)."""
    if 16 * len(seeds) < x.shape[1] ** 2:
        pairs = zip(seeds, targets, strict=True)
        return np.stack([np.einsum("et,et->e", x[:, a], x[:, b]) for a, b in pairs], axis=1)
    matrices = (x @ x.swapaxes(1, 2)).reshape(len(x), -1)
    return np.asarray(matrices.take(seeds * x.shape[1] + targets, axis=1))


def epoch_seconds(n_signals: int, n_pairs: int, n_times: int) -> float:
    """Return the rough cost of one epoch."""
    return n_times * (n_pairs * _PER_PRODUCT + n_signals * _PER_SAMPLE)
