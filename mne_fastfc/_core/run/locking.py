"""Whether the epochs share a response to their event, which can fake a delay between channels."""

import math
from functools import partial

import numpy as np

from .job import Job
from .plan import Observer, Place, Probe

_MOST_SIGNALS = 24
_ABOVE_NOISE = 3  # times the power that the mean of the epochs has by chance


class EvokedSample(Observer):
    """Adds up the epochs of some signals. Each task must take whole epochs."""

    def __init__(self, job: Job) -> None:
        self._signals = slice(None, None, math.ceil(job.n_channels / _MOST_SIGNALS))
        self._sums: np.ndarray | None = None
        self._n_epochs = np.zeros(len(range(job.n_channels)[self._signals]))

    def probe(self, first: int) -> Probe:
        return partial(_sum_epochs, self._signals)

    def take(self, place: Place, note: tuple[np.ndarray, np.ndarray]) -> None:
        self._sums = note[0] if self._sums is None else self._sums + note[0]
        self._n_epochs += note[1]

    @property
    def has_response(self) -> bool:
        """Whether two signals or more have one."""
        if self._sums is None:
            return False
        power = np.sum(self._sums**2, axis=1) / np.maximum(self._n_epochs, 1)  # 1 by chance
        return bool(np.count_nonzero(power > _ABOVE_NOISE) > 1)


def _sum_epochs(signals: slice, x: np.ndarray, bad: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the sum of the good epochs, each centred and scaled to length 1, and their number."""
    x = np.where(bad[:, signals, None], 0, x[:, signals])
    x /= np.maximum(abs(x).max(axis=-1, keepdims=True), np.finfo(float).tiny)  # for any unit
    x -= x.mean(axis=-1, keepdims=True)
    lengths = np.linalg.norm(x, axis=-1, keepdims=True)
    return np.sum(x / np.where(lengths > 0, lengths, 1), axis=0), np.sum(
        lengths[..., 0] > 0, axis=0
    )
