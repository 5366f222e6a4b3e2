"""Find where signals stand still: padding, dropouts and clipping.

Stillness is a curvature far below the signal's usual one, so that a gap is found also after it was
interpolated, or after a filter has made it ring. Most signals are cleared by a sparse screen.
"""

from typing import NamedTuple

import numpy as np

_SHORTEST = 32  # samples of a stretch
_STILL = 2e-3  # of the upper quartile of the curvature
_FEW_RUNS = 8  # of short plateaus; fewer tell little of the usual one
_LONGER_THAN_LUCK = 4  # times the longest run that a coarsely quantised signal has by chance
_CLIPPED_SHARE, _FEWEST_CLIPPED = 0.02, 8  # of the samples, at the two extremes
_STICKY = 4  # how many times more often than elsewhere a sample at a rail repeats


class Survey(NamedTuple):
    """What one look at (rows, times) tells."""

    low: np.ndarray  # NaN for a row that is not finite
    high: np.ndarray
    curvature: np.ndarray
    rows: np.ndarray  # those that stand still somewhere
    marks: np.ndarray  # (those rows, times): where


def survey(x: np.ndarray, usual: np.ndarray | None = None) -> Survey:
    """Search (rows, times). ``usual`` is a curvature that each row is known to have elsewhere."""
    from ..._cpu.screen import screen_rows  # importing Numba is slow

    x, usual = np.ascontiguousarray(x, np.float64), np.zeros(len(x)) if usual is None else usual
    low, high, curvature, suspect = screen_rows(x, usual, 4 * _STILL)  # a quartile is <= 4 means
    rows = np.flatnonzero(suspect * np.isfinite(low) * (x.shape[1] >= _SHORTEST))
    if not len(rows):
        return Survey(low, high, curvature, rows, np.empty((0, x.shape[1]), bool))
    marks = _stretches(x[rows], usual[rows]) | _clipped(x[rows])
    return Survey(low, high, curvature, rows[marks.any(axis=1)], marks[marks.any(axis=1)])


def _stretches(x: np.ndarray, usual: np.ndarray) -> np.ndarray:
    bends, n_times = abs(np.diff(x, 2, axis=1)), x.shape[1]
    quartile = np.partition(bends, rank := 3 * bends.shape[1] // 4, axis=1)[:, rank]
    quiet = np.zeros(x.shape, bool)
    quiet[:, 1:-1] = bends <= _STILL * np.maximum(quartile, usual)[:, None]
    rows, edges = np.nonzero(quiet[:, 1:] != quiet[:, :-1])
    rows, starts, stops = rows[::2], edges[::2], edges[1::2] + 2
    # A coarsely quantised signal has many short plateaus, and so a few long ones by chance.
    lengths, short = stops - starts, stops - starts < _SHORTEST
    counts = np.bincount(rows[short], minlength=len(x))
    usual_run = np.bincount(rows[short], lengths[short] - 2, len(x)) / np.maximum(counts, _FEW_RUNS)
    long = lengths >= np.maximum(_SHORTEST, _LONGER_THAN_LUCK * np.log(n_times) * usual_run[rows])
    marks = np.zeros(x.shape, bool)
    for row, start, stop in zip(rows[long], starts[long], stops[long], strict=True):
        marks[row, start:stop] = True
    return marks


def _clipped(x: np.ndarray) -> np.ndarray:
    railed = (x == x.min(axis=1, keepdims=True)) | (x == x.max(axis=1, keepdims=True))
    repeats, at_rail = x[:, 1:] == x[:, :-1], railed[:, 1:]
    n_railed, n_free = at_rail.sum(axis=1), (~at_rail).sum(axis=1)
    sticking = (repeats & at_rail).sum(axis=1) / np.maximum(n_railed, 1)
    elsewhere = (repeats & ~at_rail).sum(axis=1) / np.maximum(n_free, 1)
    many = n_railed >= max(_CLIPPED_SHARE * x.shape[1], _FEWEST_CLIPPED)
    clipped = many & (n_free > 0) & (sticking > np.maximum(_STICKY * elsewhere, 0.4))
    stuck = np.pad(repeats, ((0, 0), (1, 0))) | np.pad(repeats, ((0, 0), (0, 1)))
    return np.asarray(railed & stuck & clipped[:, None])
