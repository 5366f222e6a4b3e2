"""Raw data and epochs alike as (epochs, channels, times), and the short pieces that are sound."""

from typing import Any, NamedTuple

import mne
import numpy as np

from .._core.input.sources import wrap_data
from .._core.input.stillness import survey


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
        source = wrap_data(data)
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

    def take(self, x: np.ndarray) -> np.ndarray:
        """Return the sound ones as (pieces, channels, samples)."""
        return np.asarray(self.every(x)[self.sound])

    def flat(self, x: np.ndarray) -> np.ndarray:
        """Mark the sound ones that hold padding, dropouts or clipping."""
        rows = x.reshape(-1, x.shape[2])
        marks, found = ~np.isfinite(rows), survey(np.nan_to_num(rows), np.zeros(len(rows)))
        marks[found.rows] |= found.marks
        marks[found.low == found.high] = True
        faulty = np.asarray(self.every(marks.reshape(x.shape)).any(axis=3))
        sound = faulty[self.sound].mean(axis=0) <= 0.5  # a channel with more is itself the fault
        return np.asarray(faulty[..., sound].any(axis=2) & self.sound)


def has_average_reference(x: np.ndarray) -> bool:
    """Tell whether the channels of (epochs, channels, times) add up to nearly nothing."""
    steps = np.nan_to_num(np.diff(x[..., :: max(x[:, 0].size // 5000, 1)]))
    return bool(
        x.shape[1] > 2 and steps.sum(axis=1).std() < 0.05 * np.median(steps.std(axis=(0, 2)))
    )
