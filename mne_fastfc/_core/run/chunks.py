"""The piece of data that a task takes along."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from ..input.bands import NO_BAND, Piece, filter_piece, filter_taps, read_pieces
from .job import Job


def find_bad(job: Job, epochs: range) -> np.ndarray:
    """Mark the (epochs, channels) that are flat, or not finite within the filter's reach."""
    if job.source.rearranged:
        return np.asarray(job.source.rearranged.bad(job, epochs))
    band = job.passband
    reach = 0 if band == NO_BAND else len(filter_taps(job.source.sfreq, band)) // 2
    return job.call.faults.find_bad(epochs, reach)


def read_job(job: Job, epochs: range, positions: range) -> list[Piece]:
    """Read what some of a job's samples need."""
    if job.source.rearranged:
        return list(job.source.rearranged.pieces(job, epochs, positions))
    samples = job.samples[positions.start : positions.stop]
    return read_pieces(job.source, epochs, job.call.nodes.channels, samples, job.passband)


class Chunk:
    """Samples that the first task to need them filters and prepares, for all that share them."""

    def __init__(
        self, pieces: list[Piece], bad: np.ndarray, prepare: Callable[[np.ndarray], Any] | None
    ) -> None:
        self._pieces, self._bad, self._prepare = pieces, bad, prepare
        self._lock = threading.Lock()
        self._ready: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Chunk, (self._pieces, self._bad, self._prepare)

    def get(self) -> Any:
        """Return the float64 (epochs, signals, times), or what ``prepare`` makes of them."""
        with self._lock:
            if self._ready is None:
                filtered = [filter_piece(piece) for piece in self._pieces]
                x = filtered[0] if len(filtered) == 1 else np.concatenate(filtered, axis=-1)
                if self._bad.any():  # kernels see harmless noise; their results become NaN
                    x[self._bad] = np.random.default_rng(0).standard_normal(x.shape[-1])
                self._ready = self._prepare(x) if self._prepare else x
            return self._ready
