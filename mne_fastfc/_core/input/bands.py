"""Frequency bands, and MNE's band-pass filter applied to a piece of the data."""

from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import mne
import numpy as np
import scipy.fft

from ..._cpu import cpu_kernels
from .. import checks
from ..messages import Topic, quiet, refusal
from .sources import Source

_TAPS_PER_TRANSITION = 3.3  # of MNE's window, times the rate over the transition's width
_MOST_TAPS, _MOST_SIGNALS = 1e6, 10  # a filter that is longer than both is absurd
_BATCH_BYTES = 1 << 19
_TAPS_PER_FFT_SAMPLE = 200  # products that cost as much as one sample's share of two FFTs


class Band(NamedTuple):
    """Band edges in Hz; None is an open side."""

    fmin: float | None = None
    fmax: float | None = None

    def edges(self, sfreq: float) -> tuple[float, float]:
        """Return the edges, an open side being 0 or the Nyquist frequency."""
        return self.fmin or 0.0, self.fmax or sfreq / 2


NO_BAND = Band()


def parse_bands(fmin: Any, fmax: Any, sfreq: float | None) -> list[Band]:
    """Return the band, or bands, of a call."""
    if fmin is None and fmax is None:
        return [NO_BAND]
    if sfreq is None:
        raise ValueError("fmin and fmax are in Hz, so an array needs its sfreq too. Pass sfreq.")
    sizes = {len(edge) for edge in (fmin, fmax) if np.ndim(edge)} or {1}
    size = sizes.pop()
    if sizes or not size:
        raise ValueError(
            f"fmin and fmax must list the same number of bands, got {fmin} and {fmax}."
        )
    lows, highs = (edge if np.ndim(edge) else [edge] * size for edge in (fmin, fmax))
    return [check_band(low, high, sfreq) for low, high in zip(lows, highs, strict=True)]


def check_band(fmin: Any, fmax: Any, sfreq: float) -> Band:
    """Return one valid band."""
    low = None if fmin is None or fmin == 0 else checks.number("fmin", fmin, above=0)
    high = None if fmax is None or fmax == np.inf else checks.number("fmax", fmax, above=0)
    for name, edge in ("fmin", low), ("fmax", high):
        if edge is not None and edge >= sfreq / 2:
            raise refusal(
                f"{name}={edge:g} Hz must be below the Nyquist frequency, {sfreq / 2:g} Hz.",
                "Lower it, or pass fmax=None for no upper edge.",
                Topic("nyquist", {"name": name, "edge": edge, "nyquist": sfreq / 2}),
            )
    if low is not None and high is not None and low >= high:
        raise refusal(
            f"fmin={low:g} must be below fmax={high:g}.",
            "Swap them.",
            Topic("band order", {"low": low, "high": high}),
        )
    return Band(low, high)


def require_sane_filter(band: Band, sfreq: float, n_times: float) -> None:
    """Refuse an edge so near 0 Hz, or the Nyquist frequency, that its filter is absurdly long."""
    rooms = band.fmin, band.fmax and sfreq / 2 - band.fmax
    for name, edge, room in zip(band._fields, band, rooms, strict=True):
        if room and _TAPS_PER_TRANSITION * sfreq / room > max(_MOST_TAPS, _MOST_SIGNALS * n_times):
            raise refusal(
                f"A band edge at {edge:.9g} Hz needs a filter of {_TAPS_PER_TRANSITION / room:.3g} "
                "s, which is far longer than the signal.",
                f"Choose another {name}, or leave it out.",
                Topic("absurd filter", {"name": name}),
            )


def transition_width(edge: float) -> float:
    """Return how far beyond a band's edge MNE's default filter still lets something pass, in Hz."""
    return max(0.25 * edge, 2.0)


@lru_cache(maxsize=32)
def filter_taps(sfreq: float, band: Band) -> np.ndarray:
    """Return the taps of MNE's default filter for a band."""
    with quiet():
        return np.asarray(mne.filter.create_filter(None, sfreq, *band))


class Piece(NamedTuple):
    """Samples ``keep`` of ``data``, which holds their margins too, waiting to be filtered."""

    data: Any  # an array, or a call that makes a new one
    keep: slice
    taps: np.ndarray | None
    pad: str


def read_pieces(
    source: Source, epochs: range, channels: np.ndarray, samples: range, band: Band
) -> list[Piece]:
    """Read ``samples`` with the margins that the band's filter needs."""
    step = samples.step
    if band == NO_BAND:
        data = source.read(epochs, channels, range(samples.start, samples[-1] + 1))
        return [Piece(data[..., ::step], slice(None), None, source.pad)]
    taps, pieces = filter_taps(source.sfreq, band), []
    for segment, filtered in source.segments:
        inside = samples[bisect_left(samples, segment.start) : bisect_left(samples, segment.stop)]
        if inside:
            start, stop = inside.start, inside[-1] + 1
            margin = len(taps) // 2 * filtered
            wide = range(max(start - margin, segment.start), min(stop + margin, segment.stop))
            keep = slice(start - wide.start, stop - wide.start, step)
            data = source.read(epochs, channels, wide)
            pieces.append(Piece(data, keep, taps if filtered else None, source.pad))
    return pieces


def filter_piece(piece: Piece) -> np.ndarray:
    """Return a new float64 array with the piece's filtered samples."""
    data, keep, taps, pad = piece
    if callable(data):
        return np.require(data()[..., keep], np.float64, "C")
    if taps is None:
        return np.array(data[..., keep], np.float64, order="C")
    margin, length = len(taps) // 2, keep.stop - keep.start
    missing = margin - keep.start, margin - (data.shape[-1] - keep.stop)
    rows, step = data.reshape(-1, data.shape[-1]), keep.step or 1
    result = np.empty((len(rows), len(range(0, length, step))))
    size, convolve = _convolution(taps, length, step)
    padded = np.zeros((max(min(_BATCH_BYTES // (8 * size), len(rows)), 1), size))
    for start in range(0, len(rows), len(padded)):
        batch = rows[start : start + len(padded)]
        with np.errstate(invalid="ignore"):
            extended = _pad(batch, missing, pad, padded[: len(batch)])
            convolve(extended, out=result[start : start + len(batch)])
    return result.reshape(*data.shape[:-1], result.shape[1])


def _convolution(taps: np.ndarray, length: int, step: int) -> tuple[int, Callable[..., None]]:
    """Return the length of the padded rows, and the quicker way to filter them."""
    n_padded, n_out = length + len(taps) - 1, len(range(0, length, step))
    if step > 1 and n_out * len(taps) < _TAPS_PER_FFT_SAMPLE * n_padded:
        fir = cpu_kernels("fir")
        size = max(fir.room_needed(n_out, step, len(taps)), n_padded)
        return size, partial(fir.convolve_every, taps=taps, step=step)
    size = scipy.fft.next_fast_len(n_padded, real=True)
    valid = slice(len(taps) - 1, n_padded, step)
    return size, partial(_convolve_by_fft, response=scipy.fft.rfft(taps, size), valid=valid)


def _convolve_by_fft(rows: np.ndarray, response: np.ndarray, valid: slice, out: np.ndarray) -> None:
    spectra = scipy.fft.rfft(rows)
    spectra *= response
    out[:] = scipy.fft.irfft(spectra, rows.shape[1], overwrite_x=True)[:, valid]


def _pad(rows: np.ndarray, missing: tuple[int, int], pad: str, out: np.ndarray) -> np.ndarray:
    """Extend into a zeroed array as MNE does: by less than the signal's length."""
    start, stop = missing[0], missing[0] + rows.shape[1]
    before, after = (min(size, rows.shape[1] - 1) for size in missing)
    x = out[:, start:stop]
    x[:] = rows
    left, right = x[:, :1], x[:, -1:]
    if pad != "edge":
        left, right = 2 * left - x[:, before:0:-1], 2 * right - x[:, -2 : -2 - after : -1]
    out[:, start - before : start], out[:, stop : stop + after] = left, right
    return out
