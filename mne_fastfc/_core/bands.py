"""Frequency bands, and MNE's band-pass filter applied to a piece of the data."""

from functools import lru_cache
from typing import Any, NamedTuple

import mne
import numpy as np
import scipy.fft

from . import checks
from .messages import quiet
from .sources import Source

_FFT_BYTES = 1 << 20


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
            raise ValueError(
                f"{name}={edge:g} Hz must be below the Nyquist frequency, {sfreq / 2:g} Hz. Lower "
                "it, or pass fmax=None for no upper edge."
            )
    if low is not None and high is not None and low >= high:
        raise ValueError(f"fmin={low:g} must be below fmax={high:g}.")
    return Band(low, high)


@lru_cache(maxsize=32)
def filter_taps(sfreq: float, band: Band) -> np.ndarray:
    """Return the taps of MNE's default filter for a band."""
    with quiet():
        return np.asarray(mne.filter.create_filter(None, sfreq, *band))


class Piece(NamedTuple):
    """Samples ``keep`` of ``data``, which holds their margins too, waiting to be filtered."""

    data: np.ndarray
    keep: slice
    taps: np.ndarray | None
    pad: str


def read_pieces(
    source: Source, epochs: range, channels: np.ndarray, samples: range, band: Band
) -> list[Piece]:
    """Read ``samples`` with the margins that the band's filter needs."""
    if band == NO_BAND:
        return [Piece(source.read(epochs, channels, samples), slice(None), None, source.pad)]
    taps, pieces = filter_taps(source.sfreq, band), []
    for segment, filtered in source.segments:
        start, stop = max(samples.start, segment.start), min(samples.stop, segment.stop)
        if start < stop:
            margin = len(taps) // 2 * filtered
            wide = range(max(start - margin, segment.start), min(stop + margin, segment.stop))
            keep = slice(start - wide.start, stop - wide.start)
            data = source.read(epochs, channels, wide)
            pieces.append(Piece(data, keep, taps if filtered else None, source.pad))
    return pieces


def filter_piece(piece: Piece) -> np.ndarray:
    """Return a new float64 array with the piece's filtered samples."""
    data, keep, taps, pad = piece
    if taps is None:
        return np.array(data[..., keep], np.float64, order="C")
    margin, length = len(taps) // 2, keep.stop - keep.start
    missing = np.array([margin - keep.start, margin - (data.shape[-1] - keep.stop)])
    size = scipy.fft.next_fast_len(length + 2 * margin, real=True)
    response = scipy.fft.rfft(taps, size)
    rows = data.reshape(-1, data.shape[-1])
    result = np.empty((len(rows), length))
    batch = max(_FFT_BYTES // (8 * size), 1)
    for start in range(0, len(rows), batch):
        with np.errstate(invalid="ignore"):
            spectra = scipy.fft.rfft(_padded(rows[start : start + batch], missing, pad), size)
            spectra *= response
        full = scipy.fft.irfft(spectra, size, overwrite_x=True)
        result[start : start + batch] = full[:, 2 * margin : 2 * margin + length]
    return result.reshape(*data.shape[:-1], length)


def _padded(rows: np.ndarray, missing: np.ndarray, pad: str) -> np.ndarray:
    """Extend as MNE does: by less than the signal's length, and then with zeros."""
    near = np.minimum(missing, rows.shape[1] - 1)
    mode: Any = {"mode": "edge"} if pad == "edge" else {"mode": "reflect", "reflect_type": "odd"}
    rows = np.pad(rows.astype(np.float64), ((0, 0), tuple(near)), **mode)
    return np.pad(rows, ((0, 0), tuple(missing - near))) if (missing > near).any() else rows
