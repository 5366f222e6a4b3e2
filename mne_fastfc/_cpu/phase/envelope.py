"""Correlation of amplitude envelopes in short windows, for every delay and onset."""

from functools import lru_cache

import numpy as np
import scipy.signal
from numpy.lib.stride_tricks import sliding_window_view

from ..jit import Array

_KEPT_VALUES = 1 << 21  # of the seeds' windows
_PER_PAIR, _PER_PRODUCT = 2e-4, 2e-9  # seconds


def pair_seconds(n_cells: int, width: int) -> float:
    """Return the rough cost of one pair in one epoch."""
    return _PER_PAIR + _PER_PRODUCT * n_cells * width


def envelopes(x: Array) -> Array:
    """Return the Hilbert envelopes of the demeaned signals, in a unit that suits squares."""
    x = np.ldexp(x, -np.frexp(abs(x).max(axis=-1, keepdims=True))[1])
    return np.abs(scipy.signal.hilbert(x - x.mean(axis=-1, keepdims=True)))


def envelope_cells(
    x: Array, *, seeds: Array, targets: Array, starts: range, delays: range, width: int
) -> Array:
    """Correlate the windows that begin at ``starts``, as (1, epochs, pairs, delays, onsets)."""
    cells = np.empty((1, len(x), len(seeds), len(delays), len(starts)), np.float32)
    reached = range(starts[0] + delays[0], starts[-1] + delays[-1] + 1)
    for epoch, signals in enumerate(x):
        windows = lru_cache(_KEPT_VALUES // (len(starts) * width))(
            lambda seed, signals=signals: _unit_windows(signals[seed], starts, width)
        )
        for target in set(targets):
            later = _unit_windows(signals[target], reached, width)
            shifted = sliding_window_view(later, starts[-1] - starts[0] + 1, axis=0)
            shifted = shifted[:: delays.step, :, :: starts.step]
            for pair in np.flatnonzero(targets == target):
                cells[0, epoch, pair] = np.einsum("tk,dkt->dt", windows(seeds[pair]), shifted)
    return cells


def _unit_windows(signal: Array, starts: range, width: int) -> Array:
    """Centre and scale each window; one that leaves the signal is NaN."""
    first = np.arange(starts.start, starts.stop, starts.step)
    inside = (first >= 0) & (first + width <= len(signal))
    windows = np.full((len(first), width), np.nan)
    windows[inside] = sliding_window_view(signal, width)[first[inside]]
    windows -= windows.mean(axis=1, keepdims=True)
    with np.errstate(invalid="ignore"):
        return windows / np.linalg.norm(windows, axis=1, keepdims=True)
