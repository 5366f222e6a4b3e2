"""Signals that are filtered once, and then handed out in other orders of their epochs or times."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..input.bands import Piece
from ..input.sources import Source
from .chunks import load_all
from .job import Job


class Store:
    """The filtered and decimated signals of each job that has asked for them."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._kept: dict[tuple[Any, range, tuple[int, ...]], tuple[np.ndarray, np.ndarray]] = {}

    def as_given(self) -> Source:
        """Return the data, for a measure to read through this store."""
        return replace(self._source, rearranged=Rearranged(self, None))

    def in_order(self, order: np.ndarray, backwards: np.ndarray | None = None) -> Source:
        """Return data whose signal ``s`` in epoch ``e`` is that of epoch ``order[e, s]``.

        Time runs in reverse in the epochs where ``backwards`` is True.
        """
        shape = (len(order), *self._source.shape[1:])
        return replace(
            self._source,
            shape=shape,
            epochs=None,
            is_plain=False,
            rearranged=Rearranged(self, order, backwards),
        )

    def signals(self, job: Job) -> tuple[np.ndarray, np.ndarray]:
        """Return the (epochs, channels, times) of a job, and which of them are bad."""
        key = job.passband, job.samples, tuple(job.call.nodes.channels.tolist())
        if key not in self._kept:
            source = replace(job.source, shape=self._source.shape, rearranged=None)
            plain = replace(job.call, source=source)  # with the faults, which that call reports
            self._kept[key] = load_all(replace(job, call=plain))
        return self._kept[key]

    def correlations(self) -> np.ndarray:
        """Return each pair's mean correlation within epochs, unsigned, in its strongest band."""
        largest = np.zeros(self._source.shape[1:2] * 2)
        for (*_, channels), (signals, bad) in self._kept.items():
            total, cells = np.zeros((len(channels),) * 2), np.ix_(channels, channels)
            for x, good in zip(signals, ~bad, strict=True):
                total[np.ix_(good, good)] += np.corrcoef(x[good]) if good.sum() > 1 else 0
            largest[cells] = np.maximum(largest[cells], abs(total) / len(signals))
        return largest


class Rearranged(NamedTuple):
    """One order of a store's epochs; None is their own."""

    store: Store
    order: np.ndarray | None
    backwards: np.ndarray | None = None

    def _index(self, job: Job, epochs: range) -> tuple[Any, ...]:
        chosen = slice(epochs.start, epochs.stop)
        if self.order is None:
            return chosen, slice(None)
        return self.order[chosen, job.call.nodes.channels], np.arange(job.n_channels)

    def bad(self, job: Job, epochs: range) -> np.ndarray:
        return np.asarray(self.store.signals(job)[1][self._index(job, epochs)])

    def pieces(self, job: Job, epochs: range, positions: range) -> list[Piece]:
        signals, index = self.store.signals(job)[0], self._index(job, epochs)
        times = slice(positions.start, positions.stop)
        x = signals[*index, times]
        if self.backwards is not None:
            turned = self.backwards[epochs.start : epochs.stop, None, None]
            x = np.where(turned, signals[..., ::-1][*index, times], x)
        return [Piece(x, slice(None), None, job.source.pad)]
