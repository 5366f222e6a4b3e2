"""FIR filters that compute only the samples that decimation keeps: directly, or by FFT."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
import scipy.fft

from .arrays import aligned, round_up
from .convolution import Piece, convolve, fast_size, schedule_for
from .jit import Array, kernel
from .simd import fma, keep_loops, load, splat, sum_lanes

_LANES = 16
_TOGETHER = 4  # samples of the output that share each load of the taps
_FEWEST_FOR_FFT = 8  # samples of the output, which fill the widest vector
_PRODUCTS_PER_FFT_SAMPLE = 2  # that cost as much as one input sample's share of the FFTs
_LONGEST_IN_LANES = 1 << 17  # padded samples; beyond, the lanes' tables take too much memory
_AFFORDABLE_PRODUCTS = 200  # for each input sample and filter, to keep a flat stretch flat


class FilterBank:
    """Zero-phase filters of odd lengths that keep every ``step``-th sample. With step 1, one."""

    def __init__(self, filters: Sequence[Array], step: int) -> None:
        self.step = step
        self.margin = max(map(len, filters)) // 2  # the samples that an output needs on each side
        self._stride = max(min(map(len, filters)) // 8, 1)  # of the search for flat stretches
        centred = [np.pad(taps, self.margin - len(taps) // 2) for taps in filters]
        self._weights = np.array(centred)[:, ::-1]
        self._schedule = lru_cache(maxsize=4)(partial(schedule_for, self._weights, step))

    def __len__(self) -> int:
        return len(self._weights)

    def apply(self, rows: Array, piece: Piece, out: Array, first_row: int) -> None:
        """Filter a piece of (rows, times) into (filters, rows, times), from ``first_row`` on.

        What is not finite counts as 0. A signal's method never depends on the other rows, so that
        its rounding is the same in any company.
        """
        n_padded = piece.n_before + piece.n_samples + piece.n_after
        products = piece.n_out * self._weights.size / n_padded  # for each input sample
        columns = slice(piece.first_out, piece.first_out + piece.n_out)
        if piece.n_out < _FEWEST_FOR_FFT or products <= _PRODUCTS_PER_FFT_SAMPLE:
            direct = np.arange(len(rows))
        elif products <= _AFFORDABLE_PRODUCTS * len(self):
            # The FFT leaves noise on padding, and so would break the ties that measures count.
            direct = _flat_somewhere(rows[:, piece.start :][:, : piece.n_samples : self._stride])
        else:
            direct = np.empty(0, int)
        if len(direct) < len(rows) and n_padded > _LONGEST_IN_LANES:
            self._row_by_row(rows, piece, out[:, first_row:, columns])
        elif len(direct) < len(rows):
            size = fast_size(-(-n_padded // max(self.step, 2)))
            convolve(rows, piece, self._schedule(size), out, first_row)
        if len(direct):
            out[:, first_row + direct, columns] = self._directly(rows, direct, piece)

    def _row_by_row(self, rows: Array, piece: Piece, out: Array) -> None:
        size = scipy.fft.next_fast_len(piece.n_before + piece.n_samples + piece.n_after, real=True)
        for weights, filtered in zip(self._weights, out, strict=True):
            response = scipy.fft.rfft(weights, size).conj()
            for number in range(len(rows)):
                spectrum = scipy.fft.rfft(_padded(rows, [number], piece, size)[0])
                spectrum *= response
                filtered[number] = scipy.fft.irfft(spectrum, size)[:: self.step][: piece.n_out]

    def _directly(self, rows: Array, chosen: Array, piece: Piece) -> Array:
        n_taps = self._weights.shape[1]
        weights = aligned((len(self), round_up(n_taps, _LANES)), np.float64, 0)
        weights[:, :n_taps] = self._weights
        sums = np.empty((len(self), len(chosen), round_up(piece.n_out, _TOGETHER)))
        padded = _padded(rows, chosen, piece, (sums.shape[2] - 1) * self.step + weights.shape[1])
        for number in range(len(self)):
            _convolve_directly(padded, weights[number], self.step, sums[number])
        return sums[..., : piece.n_out]


def _flat_somewhere(probes: Array) -> Array:
    """List the rows in which four probes in a row are equal."""
    same = probes[:, 1:] == probes[:, :-1]
    if not same.any():
        return np.empty(0, int)
    return np.flatnonzero((same[:, :-2] & same[:, 1:-1] & same[:, 2:]).any(axis=1))


def _padded(rows: Array, chosen: Any, piece: Piece, length: int) -> Array:
    """Pad some rows as MNE does, by less than their length, and go on with zeros."""
    padded = np.zeros((len(chosen), length))
    start, stop = piece.n_before, piece.n_before + piece.n_samples
    x = padded[:, start:stop]
    for signal, row in zip(x, chosen, strict=True):
        signal[:] = rows[row, piece.start : piece.start + piece.n_samples]
    x[~np.isfinite(x)] = 0
    before, after = (min(n, piece.n_samples - 1) for n in (piece.n_before, piece.n_after))
    left, right = x[:, :1], x[:, -1:]
    if piece.reflects:
        left, right = 2 * left - x[:, before:0:-1], 2 * right - x[:, -2 : -2 - after : -1]
    padded[:, start - before : start] = left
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
