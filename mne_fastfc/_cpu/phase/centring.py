"""Remove each signal's mean and unit."""

import numpy as np

from ..jit import Array, kernel
from ..simd import absolute, keep_loops, load, max_lane, maximum, splat, store, sum_lanes

_LANES = 8


def centre_rows(x: Array) -> Array:
    """Return (epochs * signals, times) with mean 0 and magnitudes of at most 2."""
    rows = np.empty((x.shape[0] * x.shape[1], x.shape[2]))
    _centre(x.reshape(rows.shape), rows)
    return rows


@kernel
def _centre(x: Array, out: Array) -> None:
    keep_loops()
    size = x.shape[1]
    for row in range(len(x)):
        signal, sums = x[row], splat(0.0, _LANES)
        peaks = sums
        for at in range(0, size & -_LANES, _LANES):
            raised = load(signal, at, _LANES) - signal[0]
            sums, peaks = sums + raised, maximum(peaks, absolute(raised))
        total, peak = sum_lanes(sums), max_lane(peaks)
        for at in range(size & -_LANES, size):
            total, peak = total + (signal[at] - signal[0]), max(peak, abs(signal[at] - signal[0]))
        mean, scale = signal[0] + total / size, 1 / max(peak, 1e-300)
        for at in range(0, size, _LANES):
            start = min(at, size - _LANES)
            store(out[row], start, (load(signal, start, _LANES) - mean) * scale)
