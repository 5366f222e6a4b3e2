"""Trial surrogates from a table.

A pair's value in a surrogate is the mean, over the epochs, of its value between one epoch of the
seed and one of the target. With E epochs, all of those cost as much as E surrogates. After that, a
surrogate is only E look-ups for each pair.
"""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from ..._core.memory import free_memory
from ..._core.messages import Progress
from ..._core.methods import traits
from ..._core.results.containers import is_result
from ..._core.run.rearranged import SideBySide
from ..._cpu import cpu_kernels
from .measurement import Measurement

_BLOCK_VALUES = 1 << 22  # of one block; its lists of pairs take some ten times their memory
_KEPT_SHARE = 0.1  # of the free memory, in which blocks are kept for further draws


class Table:
    """The blocks of one measurement. Each holds all pairs of some signals, in one condition."""

    def __init__(self, measurement: Measurement, found: list[Any]) -> None:
        self._measurement, self._conditions = measurement, list(measurement.conditions.values())
        self.channels = measurement.stored[0].job.call.nodes.channels
        self.cells = [math.prod(con.shape[1 + con.is_epoched :]) for con in found]
        longest, n = max(map(len, self._conditions)), len(self.channels)
        fitting = int(math.sqrt(_BLOCK_VALUES / sum(self.cells)) / longest)
        groups = np.array_split(np.arange(n), -(-n // max(fitting // 2, 1)))
        self._blocks = (
            [np.arange(n)]
            if fitting >= n
            else [np.concatenate(two) for two in combinations(groups, 2)]
        )
        sizes = sum(len(block) ** 2 for block in self._blocks) * sum(
            len(rows) ** 2 for rows in self._conditions
        )
        #: How many surrogates cost as much as the table.
        self.cost = sizes / (n**2 * measurement.n_epochs) if fitting >= 2 else math.inf
        self.keeps = 8 * sizes * sum(self.cells) < _KEPT_SHARE * free_memory()
        self._kept: dict[tuple[int, int], list[np.ndarray]] = {}

    @staticmethod
    def suits(measurement: Measurement, found: list[Any]) -> bool:
        """Tell whether these are full matrices of ours, with a value for each epoch alone."""
        stored, attrs = measurement.stored, measurement.attrs
        whole = (
            bool(stored)
            and stored[0].job.call.nodes.indices is None
            and stored[0].job.call.n_jobs != "cuda"
        )
        method = traits(attrs)  # maps are too large, and their float32 sums would break ties
        return (
            whole
            and all(map(is_result, found))
            and not (attrs.get("pool") or method.pooled or method.onsets)
        )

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
            return [
                np.divide(total, count, out=total)
                for total, count in zip(sums, counts, strict=True)
            ]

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
        found = self._measurement.of(SideBySide(rows, signals), mean=False)  # type: ignore[arg-type]
        return [
            np.ascontiguousarray(bare.values.reshape(len(bare.values), -1).T, np.float64).reshape(
                shape
            )
            for bare in found
        ]
