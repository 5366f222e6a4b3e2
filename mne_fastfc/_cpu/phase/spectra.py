"""Cross-spectral indices of segments: wPLI and the imaginary coherency."""

from functools import lru_cache

import numpy as np
import scipy.fft

from ..._definitions import ZERO_LAG
from ..arrays import aligned, round_up
from ..jit import Array, helper, kernel
from ..simd import absolute, fma, keep_loops, load, splat, square_root, store, sum_lanes, where
from .centring import centre_rows

_LANES = 8
_TILE = 4  # segments that share each load of the basis
_MOST_DIRECT_BINS, _MOST_DIRECT_VALUES = 160, 1 << 17  # beyond these, an FFT is faster


def unit_spectra(x: Array, *, size: int, bins: range) -> Array:
    """Return spectra of unit power per bin, as (epochs, signals, runs, segments, 2, lanes)."""
    rows, n_segments = centre_rows(x), (x.shape[2] - size) // (size // 2) + 1
    n_runs = round_up(len(bins), _LANES) // _LANES
    spectra = aligned((len(rows), n_runs, n_segments, 2, _LANES), np.float64)
    if len(bins) <= _MOST_DIRECT_BINS and len(bins) * size <= _MOST_DIRECT_VALUES:
        _transform(rows, size, _basis(size, bins), np.zeros((_TILE, 2, (size + 1) // 2)), spectra)
    else:
        _transform_by_fft(rows, size, bins, spectra)
    _normalize(spectra.reshape(len(rows) * n_runs, -1))
    return spectra.reshape(*x.shape[:2], *spectra.shape[1:])


def _transform_by_fft(rows: Array, size: int, bins: range, spectra: Array) -> None:
    taper, (_, n_runs, n_segments, _, _) = np.hanning(size), spectra.shape
    chosen = np.zeros((n_segments, n_runs * _LANES), complex)
    for row, out in zip(rows, spectra, strict=True):
        segments = np.lib.stride_tricks.sliding_window_view(row, size)[:: size // 2]
        segments = (segments - segments.mean(axis=1, keepdims=True)) * taper
        chosen[:, : len(bins)] = scipy.fft.rfft(segments)[:, bins.start : bins.stop]
        out[:] = chosen.view(float).reshape(n_segments, n_runs, _LANES, 2).transpose(1, 0, 3, 2)


@lru_cache(maxsize=8)
def _basis(size: int, bins: range) -> Array:
    """Tabulate tapered cosines and sines over half a segment, as (runs, samples, 2, lanes).

    Time counts from the segment's centre, which turns every signal's spectrum alike.
    """
    times, n_bins = np.arange((size + 1) // 2) - (size - 1) / 2, round_up(len(bins), _LANES)
    numbers = bins.start + np.arange(n_bins)
    weights = np.hanning(size)[: len(times)] * np.where(times == 0, 0.5, 1)
    waves = np.exp(-2j * np.pi / size * np.outer(times, numbers)) * np.outer(
        weights, numbers < bins.stop
    )
    basis = aligned((n_bins // _LANES, len(times), 2, _LANES), np.float64)
    basis[:] = waves.view(float).reshape(len(times), -1, _LANES, 2).transpose(1, 0, 3, 2)
    return basis


@helper
def _fold(x: Array, start: int, size: int, folded: Array) -> None:
    """Split a demeaned segment into its even and its odd part."""
    keep_loops()
    sums, whole = splat(0.0, _LANES), size & -_LANES
    for at in range(start, start + whole, _LANES):
        sums += load(x, at, _LANES)
    total = sum_lanes(sums)
    for at in range(start + whole, start + size):
        total += x[at]
    for at in range(folded.shape[1]):
        early, late = x[np.uintp(start + at)], x[np.uintp(start + size - 1 - at)]
        folded[0, at], folded[1, at] = early + late - total * (2 / size), early - late


@kernel
def _transform(rows: Array, size: int, basis: Array, folded: Array, spectra: Array) -> None:
    keep_loops()
    n_segments = spectra.shape[2]
    for row in range(len(rows)):
        for first in range(0, n_segments, _TILE):
            count = min(_TILE, n_segments - first)
            for segment in range(count):
                _fold(rows[row], (first + segment) * (size // 2), size, folded[segment])
            for run in range(len(basis)):
                waves, a = basis[run], splat(0.0, _LANES)
                b = c = d = e = f = g = h = a
                for at in range(folded.shape[2]):
                    cos = load(waves, 2 * _LANES * at, _LANES)
                    sin = load(waves, 2 * _LANES * at + _LANES, _LANES)
                    a, b = fma(cos, folded[0, 0, at], a), fma(sin, folded[0, 1, at], b)
                    c, d = fma(cos, folded[1, 0, at], c), fma(sin, folded[1, 1, at], d)
                    e, f = fma(cos, folded[2, 0, at], e), fma(sin, folded[2, 1, at], f)
                    g, h = fma(cos, folded[3, 0, at], g), fma(sin, folded[3, 1, at], h)
                for part in range(2 * count):
                    store(
                        spectra[row, run],
                        (2 * first + part) * _LANES,
                        (a, b, c, d, e, f, g, h)[part],
                    )


@kernel
def _normalize(runs: Array) -> None:
    keep_loops()
    for run in range(len(runs)):
        start, power = run * runs.shape[1], splat(0.0, _LANES)
        for at in range(start, start + runs.shape[1], _LANES):
            power = fma(load(runs, at, _LANES), load(runs, at, _LANES), power)
        scale = where(power > 0, 1 / square_root(power), 0)
        for at in range(start, start + runs.shape[1], _LANES):
            store(runs, at, load(runs, at, _LANES) * scale)


def lag_sums(spectra: Array, *, seeds: Array, targets: Array) -> Array:
    """Sum wPLI and the imaginary coherency over the bins, as (2, epochs, pairs)."""
    sums = np.empty((2, len(spectra), len(seeds)))
    _sum_lags(spectra.reshape(*spectra.shape[:3], -1), seeds, targets, sums)
    return sums


@kernel
def _sum_lags(spectra: Array, seeds: Array, targets: Array, sums: Array) -> None:
    keep_loops()
    _, _, n_runs, width = spectra.shape
    for epoch in range(len(spectra)):
        x = spectra[epoch]
        for pair in range(len(seeds)):
            a, b = seeds[pair] * n_runs * width, targets[pair] * n_runs * width
            wpli = imcoh = zero = splat(0.0, _LANES)
            for start in range(0, n_runs * width, width):
                signed = unsigned = zero
                for at in range(start, start + width, 2 * _LANES):
                    cross = load(x, a + at + _LANES, _LANES) * load(x, b + at, _LANES)
                    cross -= load(x, a + at, _LANES) * load(x, b + at + _LANES, _LANES)
                    signed, unsigned = signed + cross, unsigned + absolute(cross)
                wpli += where(unsigned > ZERO_LAG, absolute(signed) / unsigned, 0)
                imcoh += signed
            sums[0, epoch, pair], sums[1, epoch, pair] = sum_lanes(wpli), sum_lanes(imcoh)
