"""FIR filters that compute only the samples that decimation keeps: directly, or by FFT."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .arrays import aligned, round_up
from .convolution import Piece, Schedule, convolve, fast_size, schedule_for
from .jit import Array, kernel
from .simd import fma, keep_loops, load, splat, sum_lanes

_LANES = 16
_TOGETHER = 4  # samples of the output that share each load of the taps
_FEWEST_FOR_FFT = 8  # samples of the output, which fill the widest vector
_PRODUCTS_PER_FFT_SAMPLE = 4  # that cost as much as one input sample's share of the FFTs


class FilterBank:
    """Zero-phase filters of odd lengths that keep every ``step``-th sample. With step 1, one."""

    def __init__(self, filters: Sequence[Array], step: int) -> None:
        self.step = step
        self.margin = max(map(len, filters)) // 2  # the samples that an output needs on each side
        centred = [np.pad(taps, self.margin - len(taps) // 2) for taps in filters]
        self._weights = np.array(centred)[:, ::-1]
        self._schedule = lru_cache(maxsize=4)(self._schedule_of_size)

    def __len__(self) -> int:
        return len(self._weights)

    def _schedule_of_size(self, size: int) -> Schedule:
        return schedule_for(self._weights, self.step, size)

    def apply(self, rows: Array, piece: Piece, out: Array, first_row: int) -> None:
        """Filter a piece of (rows, times) into (filters, rows, times), from ``first_row`` on.

        What is not finite counts as 0. The method depends on the piece and never on the rows, so
        that a signal's rounding is the same in any company.
        """
        n_padded = piece.n_before + piece.n_samples + piece.n_after
        n_products = piece.n_out * self._weights.size
        if piece.n_out >= _FEWEST_FOR_FFT and n_products > _PRODUCTS_PER_FFT_SAMPLE * n_padded:
            size = fast_size(-(-n_padded // max(self.step, 2)))
            return convolve(rows, piece, self._schedule(size), out, first_row)
        n_sums, n_taps = round_up(piece.n_out, _TOGETHER), self._weights.shape[1]
        weights = aligned(round_up(n_taps, _LANES), np.float64, 0)
        padded = _padded(rows, piece, (n_sums - 1) * self.step + len(weights))
        sums = np.empty((len(rows), n_sums))
        for own, filtered in zip(self._weights, out[:, first_row:, piece.first_out :], strict=True):
            weights[:n_taps] = own
            _convolve_directly(padded, weights, self.step, sums)
            filtered[: len(rows), : piece.n_out] = sums[:, : piece.n_out]


def _padded(rows: Array, piece: Piece, length: int) -> Array:
    """Pad as MNE does, by less than the signal's length, and go on with zeros."""
    x = rows[:, piece.start : piece.start + piece.n_samples]
    x = np.where(np.isfinite(x), x, 0)
    before, after = (min(n, piece.n_samples - 1) for n in (piece.n_before, piece.n_after))
    left, right = x[:, :1], x[:, -1:]
    if piece.reflects:
        left = 2 * left - x[:, before:0:-1]
        right = 2 * right - x[:, -2 : -2 - after : -1]
    padded = np.zeros((len(rows), length))
    start, stop = piece.n_before, piece.n_before + piece.n_samples
    padded[:, start - before : start] = left
    padded[:, start:stop] = x
    padded[:, stop : stop + after] = right
    return padded


@kernel
def _convolve_directly(rows: Array, weights: Array, step: int, sums: Array) -> None:
    keep_loops()
    for row in range(len(sums)):
        for first in range(0, sums.shape[1], _TOGETHER):
            start = row * rows.shape[1] + first * step
            a = b = c = d = splat(0.0, _LANES)
            for tap in range(0, len(weights), _LANES):
                weight, at = load(weights, tap, _LANES), start + tap
                a = fma(weight, load(rows, at, _LANES), a)
                b = fma(weight, load(rows, at + step, _LANES), b)
                c = fma(weight, load(rows, at + 2 * step, _LANES), c)
                d = fma(weight, load(rows, at + 3 * step, _LANES), d)
            sums[row, first], sums[row, first + 1] = sum_lanes(a), sum_lanes(b)
            sums[row, first + 2], sums[row, first + 3] = sum_lanes(c), sum_lanes(d)
