"""One quick pass over signals: their extremes, and whether they may stand still somewhere."""

import numpy as np

from .jit import Array, kernel
from .simd import keep_loops, load, max_lane, maximum, min_lane, minimum, splat, sum_lanes

_LANES = 8
_STRIDE = 16  # samples between probes, each of which reads four


def screen_rows(x: Array, usual: Array, still: float) -> Array:
    """Return the minimum, maximum, mean curvature and suspicion of (rows, times), as (4, rows).

    A row is suspect if a probe sticks to an extreme, or if two in a row bend by less than ``still``
    times its curvature, or than so much of the ``usual`` one. A row that is not finite gets NaN.
    """
    rows = np.pad(x, ((0, 0), (0, _LANES)), "edge") if x.shape[1] < _LANES else x.view()
    rows.flags.writeable = False  # or read-only input would be compiled for again
    found = np.empty((4, len(x)))
    _screen(rows, usual, still, np.empty(x.shape[1] // _STRIDE + 1), found)
    return found


@kernel
def _screen(x: Array, usual: Array, still: float, bends: Array, found: Array) -> None:
    keep_loops()
    n_rows, size = x.shape
    n_probes = (size - 4) // _STRIDE + 1
    for row in range(n_rows):
        lows = highs = load(x, row * size, _LANES)
        zeros = splat(0.0, _LANES)  # NaN once a sample is not finite
        for at in range(0, size, _LANES):
            samples = load(x, row * size + min(at, size - _LANES), _LANES)
            lows, highs = minimum(lows, samples), maximum(highs, samples)
            zeros += samples - samples
        low, high = min_lane(lows) + sum_lanes(zeros), max_lane(highs)
        total, suspect = 0.0, False
        for probe in range(n_probes):
            at = probe * _STRIDE
            a, b, c, d = x[row, at], x[row, at + 1], x[row, at + 2], x[row, at + 3]
            bends[probe] = bend = 0.5 * (abs(c - b - (b - a)) + abs(d - c - (c - b)))
            total, suspect = total + bend, suspect | (a == b) & ((a == low) | (a == high))
        limit = still * max(total / n_probes, usual[row])
        for probe in range(1, n_probes):
            suspect |= max(bends[probe - 1], bends[probe]) <= limit
        found[0, row] = low
        found[1, row] = high
        found[2, row] = total / n_probes
        found[3, row] = suspect
