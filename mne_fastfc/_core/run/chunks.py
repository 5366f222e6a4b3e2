"""The piece of data that a task takes along."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..input.bands import NO_BAND, Piece, filter_piece, filter_taps, read_pieces
from ..memory import require_memory
from .job import Job
from .schedule import run_on_threads
from .zero_lag import Probe

_STRETCH_VALUES = 1 << 18  # of all channels; with the next, the least that is filtered in one go
_STRETCH_FILTERS = 4  # filter lengths, so that the margins cost little
_GROUP_VALUES = 1 << 19  # that one task filters, where all epochs are loaded
_SHARE_VALUES = 1 << 16  # of a stretch, that one thread filters at a time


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


def filter_all(pieces: list[Piece]) -> np.ndarray:
    """Return a new array of the pieces' filtered samples."""
    filtered = [filter_piece(piece) for piece in pieces]
    return filtered[0] if len(filtered) == 1 else np.concatenate(filtered, axis=-1)


class Chunk:
    """Samples that the first task to need them filters and prepares, for all that share them."""

    def __init__(
        self,
        load: Callable[[], np.ndarray],
        bad: np.ndarray,
        prepare: Callable[[np.ndarray], Any] | None,
        probe: Probe | None = None,
    ) -> None:
        self._load, self._bad, self._prepare, self._probe = load, bad, prepare, probe
        self.points: np.ndarray | None = None  # what the probe took, once the chunk is loaded
        self._lock = threading.Lock()
        self._ready: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Chunk, (self._load, self._bad, self._prepare, self._probe)

    def get(self) -> Any:
        """Return the float64 (epochs, signals, times), or what ``prepare`` makes of them."""
        with self._lock:
            if self._ready is None:
                x = self._load()
                if self._probe:
                    self.points = self._probe.take(
                        x, self._bad if self._bad.ndim > 1 else np.isnan(x[..., 0])
                    )
                if self._bad.any():  # kernels see harmless noise; their results become NaN
                    x[self._bad] = np.random.default_rng(0).standard_normal(x.shape[-1])
                self._ready = self._prepare(x) if self._prepare else x
            return self._ready


class _Stretch:
    """Samples that are filtered once, by whichever tasks come to need them."""

    def __init__(self, job: Job, epochs: range, positions: range) -> None:
        self.positions, self._pieces = positions, read_job(job, epochs, positions)
        self._x = np.empty((len(epochs), job.n_channels, len(positions)))
        size = max(_SHARE_VALUES // (len(epochs) * len(positions) * job.decim), 1)
        self._shares = [
            (slice(start, start + size), threading.Lock(), threading.Event())
            for start in range(0, job.n_channels, size)
        ]

    def cut(self, positions: range) -> np.ndarray:
        """Return a view of those of the positions that lie here."""
        for waits in False, True:  # first help with the channels that nobody has taken
            for channels, lock, done in self._shares:
                if not done.is_set() and lock.acquire(waits):
                    try:
                        self._filter(channels, done)
                    finally:
                        lock.release()
        self._pieces, first = [], self.positions.start
        return self._x[..., max(positions.start - first, 0) : positions.stop - first]

    def _filter(self, channels: slice, done: threading.Event) -> None:
        if not done.is_set():
            parts = [filter_piece(p._replace(data=p.data[:, channels])) for p in self._pieces]
            np.concatenate(parts, axis=-1, out=self._x[:, channels])
            done.set()


@dataclass
class _Cut:
    """Positions within some stretches. It travels to another process filtered."""

    stretches: list[_Stretch]
    positions: range

    def __call__(self) -> np.ndarray:
        return np.concatenate([each.cut(self.positions) for each in self.stretches], axis=-1)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial, (np.array, self())


class Reader:
    """Makes the chunks of some epochs. If there are several, they share the filtering."""

    def __init__(self, job: Job, epochs: range, several: bool) -> None:
        self._job, self._epochs, self.bad = job, epochs, find_bad(job, epochs)
        self._shares = several and job.passband != NO_BAND and not job.source.rearranged
        self._held: dict[int, _Stretch] = {}

    def chunk(
        self,
        positions: range,
        prepare: Callable[[np.ndarray], Any] | None,
        probe: Probe | None = None,
    ) -> Chunk:
        job = self._job
        if not self._shares:
            return Chunk(
                partial(filter_all, read_job(job, self._epochs, positions)),
                self.bad,
                prepare,
                probe,
            )
        n_taps = len(filter_taps(job.source.sfreq, job.passband))
        shortest = max(_STRETCH_VALUES // job.n_channels, _STRETCH_FILTERS * n_taps) / job.decim
        size = math.ceil(job.n_times / max(job.n_times // shortest, 1))
        self._held = {
            start: self._held.get(start)
            or _Stretch(job, self._epochs, range(job.n_times)[start : start + size])
            for start in range(positions.start // size * size, positions.stop, size)
        }
        return Chunk(_Cut(list(self._held.values()), positions), self.bad, prepare, probe)


def load_all(job: Job) -> tuple[np.ndarray, np.ndarray]:
    """Return all (epochs, channels, times) of a job, filtered, and which of them are bad."""
    shape = job.n_epochs, job.n_channels, job.n_times
    require_memory(8 * int(np.prod(shape)), "The filtered data", "Use decim, picks or a crop.")
    x, bad = np.empty(shape), np.empty(shape[:2], bool)
    size = max(_GROUP_VALUES // (job.n_channels * job.source.shape[2]), 1)
    groups = [range(job.n_epochs)[start : start + size] for start in range(0, job.n_epochs, size)]

    def task(epochs: range) -> Callable[[], Any]:
        reader = Reader(job, epochs, several=False)
        bad[epochs] = reader.bad
        return reader.chunk(range(job.n_times), None).get

    n_jobs = -1 if job.call.n_jobs == "cuda" else job.call.n_jobs
    for epochs, found in zip(groups, run_on_threads(map(task, groups), 1.0, n_jobs), strict=True):
        x[epochs] = found
    return x, bad


class PooledReader:
    """Makes one chunk of all epochs, in which bad signals are NaN."""

    def __init__(self, job: Job) -> None:
        self._x, bad = load_all(job)
        self._x[bad], self.bad = np.nan, np.asarray(bad.all(axis=0, keepdims=True))

    def chunk(
        self, _: range, prepare: Callable[[np.ndarray], Any] | None, probe: Probe | None
    ) -> Chunk:
        return Chunk(partial(np.asarray, self._x), np.zeros(0, bool), prepare, probe)
