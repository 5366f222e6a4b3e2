"""Give all recordings one sampling rate."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...._core import checks
from ...._core.memory import require_memory
from ....preprocessing._pieces import bridged, faulty_samples, put_values, values_of
from .base import Signals, Step


@dataclass(frozen=True)
class Resample(Step):
    """Resamples to a rate in Hz. A fault stays where it is, and reaches no other samples."""

    name = "resample"
    revision = 2  # it hid clipping and dropouts, spread what is not finite, and lost events
    resample: float | None = None

    def __post_init__(self) -> None:
        if self.is_on:
            checks.number("--resample", self.resample, above=0, below=1e6)

    def apply(self, signals: Signals) -> None:
        assert self.resample is not None
        ratio = self.resample / signals.data.info["sfreq"]
        if ratio == 1:
            return
        n_values = len(signals.data.ch_names) * values_of(signals.data, np.array([0])).size
        remedy = "Pass a lower --resample."
        require_memory(int(16 * ratio * n_values), "The resampled signals", remedy, of_result=False)
        data = signals.changeable()
        faults = _bridge_faults(data)
        data.resample(self.resample)
        for channel, (marks, values) in faults.items():
            _put_back(data, channel, marks, values, ratio)
        signals.first_samp = getattr(data, "first_samp", 0)


def _bridge_faults(data: Any) -> dict[int, tuple[np.ndarray, np.ndarray]]:
    """Draw a line across each. Return, by channel, where they were and their values."""
    faults = {}
    for channel in np.flatnonzero(np.array(data.get_channel_types()) != "stim").tolist():
        x = values_of(data, np.array([channel]))[:, 0]
        marks = faulty_samples(x)
        if marks.any():
            faults[channel] = marks, x[marks]
            put_values(data, np.array([channel]), bridged(x, marks)[:, None])
    return faults


def _put_back(data: Any, channel: int, marks: np.ndarray, values: np.ndarray, ratio: float) -> None:
    """Let a channel that is full of faults keep them, so that the measure warns of it."""
    x = values_of(data, np.array([channel]))[:, 0]
    old = np.zeros(marks.shape)
    old[marks] = values
    nearest = np.minimum((np.arange(x.shape[1]) / ratio + 1e-6).astype(int), marks.shape[1] - 1)
    put_values(data, np.array([channel]), np.where(marks[:, nearest], old[:, nearest], x)[:, None])
