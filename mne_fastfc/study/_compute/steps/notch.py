"""Remove the hum of the mains."""

from dataclasses import dataclass

import mne
import numpy as np
import scipy.signal

from ...._core import checks
from ...._core.input.sources import wrap_data
from ....preprocessing._pieces import faulty_samples, put_values, values_of
from .base import Signals, Step

WIDTH = 2.0  # Hz, of each notch
_EDGE_SECONDS = 1.0  # in which the filter settles
_NO_SIGNALS = "stim", "syst", "chpi", "ias", "exci"


@dataclass(frozen=True)
class Notch(Step):
    """Filters out a frequency and its multiples. Faults stay, so that they are still found."""

    name = "notch"
    notch: float | None = None

    def __post_init__(self) -> None:
        if self.is_on:
            checks.number("--notch", self.notch, above=5 * WIDTH, below=1e4)

    def apply(self, signals: Signals) -> None:
        assert self.notch is not None
        data = signals.data
        sfreq = data.info["sfreq"]
        lines = np.arange(self.notch, sfreq / 2 - WIDTH / 2, self.notch)
        if not len(lines):
            raise ValueError(
                f"It holds frequencies only up to {sfreq / 2:g} Hz, so no notch fits at "
                f"{self.notch:g} Hz. Leave --notch out."
            )
        notches = [scipy.signal.iirnotch(line, line / WIDTH, sfreq) for line in lines]
        sections = np.array([np.concatenate(notch) for notch in notches])
        is_raw = isinstance(data, mne.io.BaseRaw)
        spans = (
            [span for span, _ in wrap_data(data).segments] if is_raw else [range(len(data.times))]
        )
        for channel in np.flatnonzero(~np.isin(data.get_channel_types(), _NO_SIGNALS)):
            x = values_of(data, np.array([channel]))
            for span in spans:
                part = x[:, 0, span.start : span.stop]
                part[:] = _filtered(part, sections, self.notch, sfreq)
            put_values(data, np.array([channel]), x)
        signals.tell(f"Filtered out {self.notch:g} Hz and its multiples")


def _filtered(x: np.ndarray, sections: np.ndarray, line: float, sfreq: float) -> np.ndarray:
    """Filter (epochs, times) forwards and backwards."""
    faulty = faulty_samples(x)
    finite = np.nan_to_num(x, posinf=0, neginf=0)
    # Each end is continued by repeating whole cycles of the hum, so that the filter does not ring.
    cycles = np.arange(1, min(x.shape[1] / sfreq, _EDGE_SECONDS) * line)[::-1]
    if not len(cycles):
        return x
    lengths = cycles * sfreq / line
    size = round(lengths[abs(lengths - lengths.round()).round(6).argmin()])
    padded = np.hstack([finite[:, :size], finite, finite[:, -size:]])
    filtered = scipy.signal.sosfiltfilt(sections, padded, padlen=0)[:, size:-size]
    return np.where(faulty, x, filtered)
