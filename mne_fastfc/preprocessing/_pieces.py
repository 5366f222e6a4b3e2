"""Raw data and epochs alike as (epochs, channels, times), and the short pieces that are sound."""

from typing import Any, NamedTuple

import mne
import numpy as np
import scipy.fft
import scipy.signal

from .._core.input.sources import Source, wrap_data
from .._core.input.stillness import survey

_N_BLOCKS = 16


def require_recording(data: Any) -> None:
    """Refuse anything but Raw and Epochs."""
    if not isinstance(data, mne.io.BaseRaw | mne.BaseEpochs):
        raise TypeError(
            f"data must be Raw or Epochs, got {type(data).__name__}. Make an array into one with "
            "mne.io.RawArray, or read a file with mne.io.read_raw."
        )


def values_of(data: Any, channels: np.ndarray) -> np.ndarray:
    """Return a copy as (epochs, channels, times). A Raw is one epoch."""
    x = data.get_data(channels)
    return np.asarray(x if x.ndim == 3 else x[None])


def put_values(data: Any, channels: np.ndarray, x: np.ndarray) -> None:
    """Write such values back."""
    if isinstance(data, mne.BaseEpochs):
        data.get_data(copy=False)[:, channels] = x
    else:
        data[channels, :] = x[0]


class Pieces(NamedTuple):
    """Consecutive pieces of every epoch."""

    size: int  # in samples
    sound: np.ndarray  # (epochs, pieces)

    @classmethod
    def of(cls, data: Any, seconds: float) -> "Pieces":
        """Cut a recording. The pieces that overlap a BAD annotation are not sound."""
        return cls.in_source(wrap_data(data), seconds)

    @classmethod
    def in_source(cls, source: Source, seconds: float) -> "Pieces":
        """Do the same for any kind of data."""
        n_epochs, _, n_times = source.shape
        size = min(max(round(seconds * source.rate), 4), n_times)
        sound = np.ones((n_epochs, n_times // size), bool)
        for span in source.bad_spans:
            sound[:, span.start // size : -(-span.stop // size)] = False
        return cls(size, sound)

    def every(self, x: np.ndarray) -> np.ndarray:
        """Return a view as (epochs, pieces, channels, samples)."""
        whole = x[..., : self.sound.shape[1] * self.size]
        return whole.reshape(*x.shape[:2], -1, self.size).swapaxes(1, 2)

    def take(self, x: np.ndarray, most: int | None = None) -> np.ndarray:
        """Return the sound ones, or so many of them, as (pieces, channels, samples)."""
        epochs, numbers = np.nonzero(self.sound)
        step = max(-(-len(epochs) // most), 1) if most else 1
        return np.asarray(self.every(x)[epochs[::step], numbers[::step]])


def blocks_of(x: np.ndarray) -> list[np.ndarray]:
    """Return views that split (epochs, channels, times), so that work on them takes little room."""
    return np.array_split(x, _N_BLOCKS, axis=2 if len(x) < _N_BLOCKS else 0)


def faulty_samples(rows: np.ndarray) -> np.ndarray:
    """Mark the padding, dropouts, clipping and values that are not finite in (rows, times)."""
    marks = ~np.isfinite(rows)
    still = survey(np.nan_to_num(rows, posinf=0, neginf=0))
    marks[still.rows] |= still.marks
    marks[still.low == still.high] = True
    return marks


def bridged(rows: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """Return (rows, times) with a straight line across the marked samples, or 0 if that is all."""
    rows = rows.copy()
    for number in np.flatnonzero(marks.any(axis=1)):
        row = rows[number]
        gaps = np.flatnonzero(marks[number])
        known = np.flatnonzero(~marks[number])
        row[gaps] = np.interp(gaps, known, row[known]) if len(known) else 0
    return rows


def has_average_reference(x: np.ndarray) -> bool:
    """Tell whether the channels of (epochs, channels, times) add up to nearly nothing."""
    steps = np.nan_to_num(np.diff(x[..., :: max(x[:, 0].size // 5000, 1)]))
    return bool(
        x.shape[1] > 2 and steps.sum(axis=1).std() < 0.05 * np.median(steps.std(axis=(0, 2)))
    )


def sample_of(source: Source, channels: np.ndarray, most: int, spread: bool = True) -> np.ndarray:
    """Read up to so many seconds as (pieces, channels, samples), without their means.

    They are ``spread`` over all that is not marked as bad, or else the first. A signal that is not
    finite in a piece is 0 there.
    """
    pieces = Pieces.in_source(source, 1.0)
    places = np.argwhere(pieces.sound | (not spread))
    places = places[:: max(-(-len(places) // most), 1)] if spread else places[:most]
    x = np.empty((len(places), len(channels), pieces.size))
    for piece, (epoch, number) in zip(x, places.tolist(), strict=True):
        samples = range(number * pieces.size, (number + 1) * pieces.size)
        piece[:] = source.read(range(epoch, epoch + 1), channels, samples)[0]
    with np.errstate(invalid="ignore"):
        x -= (means := x.mean(axis=2, keepdims=True))
        is_constant = np.ptp(x, axis=2) == 0  # whose mean leaves a rounding error
    x[~np.isfinite(means[..., 0]) | is_constant] = 0
    return x


def spectra_of(pieces: np.ndarray, sfreq: float) -> tuple[np.ndarray, np.ndarray]:
    """Return their Fourier coefficients, whose squares are densities, and the frequencies."""
    window = scipy.signal.windows.hann(pieces.shape[2], sym=False)
    window *= np.sqrt(2 / (sfreq * window @ window))
    return scipy.fft.rfft(pieces * window), scipy.fft.rfftfreq(len(window), 1 / sfreq)
