"""Signals that are filtered once, and then handed out in other arrangements."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..input.bands import Piece
from ..input.sources import Source
from .chunks import load_all
from .job import Job


@dataclass(eq=False)
class Stored:
    """The filtered and decimated signals of one band."""

    x: np.ndarray  # (epochs, channels, times)
    bad: np.ndarray  # (epochs, channels)
    job: Job


class Arrangement(Protocol):
    """One surrogate of stored signals."""

    @property
    def rows(self) -> np.ndarray:
        """The epoch of the data for which each epoch of the surrogate stands."""

    def bad(self, stored: Stored, epochs: slice) -> np.ndarray:
        """Mark the bad (epochs, channels)."""

    def signals(self, stored: Stored, epochs: slice, times: slice) -> Any:
        """Return (epochs, channels, times), which may be a view, or else a :class:`Later`."""


class Later(NamedTuple):
    """New signals that the task's own thread makes. They travel to another process made."""

    make: Callable[[slice], np.ndarray]
    epochs: slice

    def __call__(self) -> np.ndarray:
        return self.make(self.epochs)

    def __reduce__(self) -> tuple[Any, ...]:
        return np.array, (self(),)


class SideBySide(NamedTuple):
    """Several epochs of several signals as the signals of one epoch, each signal's together."""

    epochs: np.ndarray
    positions: np.ndarray  # among the stored signals

    @property
    def rows(self) -> np.ndarray:
        return self.epochs[:1]

    def bad(self, stored: Stored, epochs: slice) -> np.ndarray:
        return np.asarray(stored.bad[self.epochs, self.positions[:, None]]).reshape(1, -1)

    def signals(self, stored: Stored, epochs: slice, times: slice) -> np.ndarray:
        x = stored.x[self.epochs, self.positions[:, None], times]
        return np.asarray(x).reshape(1, -1, x.shape[2])


class Store:
    """The signals of each job that has asked for them."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.kept: dict[tuple[Any, range, tuple[int, ...]], Stored] = {}

    def as_given(self) -> Source:
        """Return the data, for a measure to read through this store."""
        return replace(self._source, rearranged=Rearranged(self, None))

    def arranged(self, arrangement: Arrangement) -> Source:
        """Return a surrogate, for a measure to read through this store."""
        shape = (len(arrangement.rows), *self._source.shape[1:])
        supply = Rearranged(self, arrangement)
        return replace(self._source, shape=shape, epochs=None, is_plain=False, rearranged=supply)

    @property
    def channels(self) -> np.ndarray:
        """Those of the first job."""
        return next(iter(self.kept.values())).job.call.nodes.channels

    def signals(self, job: Job) -> Stored:
        """Return the signals of a job, filtering them if it is the first to ask."""
        channels = self.channels if job.source.is_table else job.call.nodes.channels
        key = job.passband, job.samples, tuple(channels.tolist())
        if key not in self.kept:
            source = replace(job.source, shape=self._source.shape, rearranged=None)
            plain = replace(job, call=replace(job.call, source=source))  # with that call's faults
            self.kept[key] = Stored(*load_all(plain), plain)
        return self.kept[key]


class Rearranged(NamedTuple):
    """One arrangement of a store's signals; None is their own."""

    store: Store
    arrangement: Arrangement | None

    @property
    def is_table(self) -> bool:
        return isinstance(self.arrangement, SideBySide)

    def table_channels(self) -> np.ndarray | None:
        """Return the channel of each signal, if epochs lie side by side."""
        if not isinstance(side := self.arrangement, SideBySide):
            return None
        return np.repeat(self.store.channels[side.positions], len(side.epochs))

    def bad(self, job: Job, epochs: range) -> np.ndarray:
        stored, rows = self.store.signals(job), slice(epochs.start, epochs.stop)
        return stored.bad[rows] if self.arrangement is None else self.arrangement.bad(stored, rows)

    def pieces(self, job: Job, epochs: range, positions: range) -> list[Piece]:
        stored, rows = self.store.signals(job), slice(epochs.start, epochs.stop)
        times = slice(positions.start, positions.stop)
        if self.arrangement is None:
            x = stored.x[rows, :, times]
        else:
            x = self.arrangement.signals(stored, rows, times)
        return [Piece(x, slice(None), None, job.source.pad)]
