"""Trial surrogates from a table.

A pair's value in a surrogate is the mean, over the epochs, of its value between one epoch of the
seed and one of the target. With E epochs, all of those cost as much as E surrogates. After that, a
surrogate is only E look-ups for each pair.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from ..._core.input.timing import Spans
from ..._core.memory import free_memory
from ..._core.messages import Progress
from ..._core.methods import traits
from ..._core.results.containers import is_result
from ..._core.run.job import Job, as_slice
from ..._cpu import cpu_kernels
from .measurement import Measurement, Surrogate

_BLOCK_VALUES = 1 << 22  # of one block; its lists of pairs take some ten times their memory
_KEPT_SHARE = 0.1  # of the free memory, in which blocks are kept for further draws


class _SideBySide(Surrogate):
    """Several epochs of several signals as the signals of one epoch, each signal's together."""

    def __init__(self, measurement: Measurement, epochs: np.ndarray, signals: np.ndarray) -> None:
        super().__init__(measurement, rows=epochs[:1])
        self._epochs = np.tile(epochs, len(signals))
        self._signals = np.repeat(signals, len(epochs))  # as positions among the stored ones

    def frame(self, job: Job) -> Job:
        return replace(job, n_epochs=1, channels=job.channels[self._signals])

    def bad(self, job: Job, epochs: range) -> np.ndarray:
        return self.stored(job).bad[None, self._epochs, self._signals]

    def gaps(self, job: Job, epochs: range, spans: Spans) -> np.ndarray | None:
        marks = super().gaps(job, range(self.measurement.n_epochs), spans)
        return None if marks is None else marks[None, self._epochs, self._signals]

    def signals(self, job: Job, epochs: range, positions: range) -> Any:
        x = self.stored(job).for_kernels(job)
        return x[None, self._epochs, self._signals, as_slice(positions)]


class Table:
    """The blocks of one measurement. Each holds all pairs of some signals, in one condition."""

    def __init__(self, measurement: Measurement) -> None:
        self._measurement = measurement
        self._conditions = list(measurement.conditions.values())
        self.channels = measurement.stored[0].job.channels
        self.cells = [math.prod(each.values.shape[2:]) for each in measurement.measured]
        n = len(self.channels)
        longest = max(map(len, self._conditions))
        n_fitting = int(math.sqrt(_BLOCK_VALUES / sum(self.cells)) / longest)
        self._blocks = [np.arange(n)]
        if n_fitting < n:
            groups = np.array_split(np.arange(n), -(-n // max(n_fitting // 2, 1)))
            self._blocks = [np.concatenate(two) for two in combinations(groups, 2)]
        n_pairs = sum(len(block) ** 2 for block in self._blocks)
        n_pairs *= sum(len(rows) ** 2 for rows in self._conditions)
        #: How many surrogates cost as much as the table.
        self.cost = n_pairs / (n**2 * measurement.n_epochs) if n_fitting >= 2 else math.inf
        self.keeps = 8 * n_pairs * sum(self.cells) < _KEPT_SHARE * free_memory()
        self._kept: dict[tuple[int, int], list[np.ndarray]] = {}

    @staticmethod
    def suits(measurement: Measurement) -> bool:
        """Tell whether these are full matrices of ours, with a value for each epoch alone."""
        if not (measurement.stored and all(map(is_result, measurement.results))):
            return False
        plan = measurement.measured[0].plans[0]
        is_map = traits(measurement.attrs).onsets  # too large, and float32 sums would break ties
        return plan.job.call.nodes.indices is None and not (plan.pooled or is_map)

    def means(self, orders: np.ndarray, seeds: np.ndarray, targets: np.ndarray) -> list[np.ndarray]:
        """Return each method's (cells, pairs, draws). ``orders`` is (signals, draws, epochs)."""
        sums = [np.zeros((n, len(seeds), orders.shape[1])) for n in self.cells]
        counts = [np.zeros(each.shape, np.int32) for each in sums]
        add = cpu_kernels("trial_means").add_trials
        for pairs, signals, rows, tables in self._parts(seeds, targets):
            ends = np.searchsorted(signals, seeds[pairs]), np.searchsorted(signals, targets[pairs])
            places = np.zeros(orders.shape[2], np.uint32)
            places[rows] = range(len(rows))
            own = places.take(orders[signals][..., rows])
            for table, total, count in zip(tables, sums, counts, strict=True):
                for cell, values in enumerate(table):
                    found = total[cell, pairs], count[cell, pairs]
                    add(values, *ends, own, np.empty((len(rows),) * 2), *found)
                    total[cell, pairs], count[cell, pairs] = found
        with np.errstate(invalid="ignore"):
            return [np.divide(total, n, out=total) for total, n in zip(sums, counts, strict=True)]

    def _parts(self, seeds: np.ndarray, targets: np.ndarray) -> Iterator[tuple[Any, ...]]:
        """Yield the blocks that hold some of the pairs, with those pairs, each pair once."""
        left = np.ones(len(seeds), bool)
        with Progress(len(self._blocks), "tables of epochs") as progress:
            for number, signals in enumerate(self._blocks):
                pairs = np.flatnonzero(left & np.isin(seeds, signals) & np.isin(targets, signals))
                left[pairs] = False
                for condition, rows in enumerate(self._conditions if len(pairs) else ()):
                    tables = self._kept.get((number, condition)) or self._measure(rows, signals)
                    if self.keeps:
                        self._kept[number, condition] = tables
                    yield pairs, signals, rows, tables
                progress.advance()

    def _measure(self, rows: np.ndarray, signals: np.ndarray) -> list[np.ndarray]:
        """Return each method's (cells, signals, epochs, signals, epochs)."""
        shape = -1, *(len(signals), len(rows)) * 2
        tables = []
        for each in self._measurement.of(_SideBySide(self._measurement, rows, signals), mean=False):
            by_pair = each.values[0].reshape(each.values.shape[1], -1)
            tables.append(np.ascontiguousarray(by_pair.T, np.float64).reshape(shape))
        return tables
