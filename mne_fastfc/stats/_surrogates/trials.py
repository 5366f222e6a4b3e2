"""Surrogates in which each channel has its own order of the epochs, within each condition."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..._core.input.timing import Spans
from ..._core.messages import listing, warn
from ..._core.run.job import Job, as_slice, runs_of
from ...exceptions import ChanceWarning
from .base import Draw, Surrogates
from .measurement import Measurement, Surrogate
from .table import Table

_TABLE_PAYS = 1.5  # times the surrogates that cost as much
_LOOK_UPS = 1 << 21
FEWEST_TRIALS = 6  # of each condition; fewer have too few orders for a test


class Reordered(Surrogate):
    """Signal ``s`` of epoch ``e`` is that of epoch ``order[e, s]``."""

    def __init__(self, measurement: Measurement, order: np.ndarray) -> None:
        super().__init__(measurement, rows=order[:, 0])
        self._order = order

    def _origins(self, job: Job, epochs: range) -> tuple[np.ndarray, np.ndarray]:
        return self._order[as_slice(epochs), job.channels], np.arange(job.n_channels)

    def bad(self, job: Job, epochs: range) -> np.ndarray:
        return np.asarray(self.stored(job).bad[self._origins(job, epochs)])

    def gaps(self, job: Job, epochs: range, spans: Spans) -> np.ndarray | None:
        marks = super().gaps(job, range(self.measurement.n_epochs), spans)
        return None if marks is None else marks[self._origins(job, epochs)]

    def signals(self, job: Job, epochs: range, positions: range) -> Any:
        return self.stored(job).for_kernels(job)[*self._origins(job, epochs), as_slice(positions)]

    def unfiltered(self) -> np.ndarray:
        every = np.arange(self.measurement.n_signals)
        return np.asarray(self.measurement.signals[self._order, every])


def in_their_order(rows: np.ndarray, n_signals: int) -> np.ndarray:
    """Return the order that leaves the signals of some epochs together."""
    return np.repeat(rows[:, None], n_signals, axis=1)


class Trials(Surrogates):
    """Keeps every signal whole, and the evoked response too."""

    name = "trials"
    remedy_for_rare = (
        "Drop or merge such conditions, cut a Raw into epochs, or pass surrogates='auto'."
    )

    def __init__(self, measurement: Measurement) -> None:
        if rare := rare_conditions(measurement, 2):
            raise ValueError(
                f"surrogates='trials' needs two epochs of each condition, but {rare} has fewer. "
                f"{self.remedy_for_rare}"
            )
        super().__init__(measurement)

    def _order(self, rng: np.random.Generator) -> np.ndarray:
        measurement = self.measurement
        order = np.empty((measurement.n_epochs, measurement.n_signals), np.int32)
        for rows in measurement.conditions.values():
            order[rows] = rng.permuted(in_their_order(rows, measurement.n_signals), axis=0)
        return order

    def for_test(self, rng: np.random.Generator) -> Draw:
        order = self._order(rng)
        return Draw(self.measurement.of(Reordered(self.measurement, order)), order=order)

    @cached_property
    def _table(self) -> Table | None:
        return Table(self.measurement) if Table.suits(self.measurement) else None

    def for_tests(self, n_surrogates: int, rng: np.random.Generator) -> Iterator[Draw]:
        if (table := self._table) is None or n_surrogates < _TABLE_PAYS * table.cost:
            yield from super().for_tests(n_surrogates, rng)
            return
        orders = np.array([self._order(rng) for _ in range(n_surrogates)])
        pairs = np.divmod(np.arange(len(table.channels) ** 2), len(table.channels))
        means = table.means(orders.transpose(2, 0, 1)[table.channels], *pairs)
        for draw, order in enumerate(orders):
            yield Draw([each[..., draw].T for each in means], order=order)

    def values_at(
        self, method: int, cells: np.ndarray, n_draws: int, rng: np.random.Generator
    ) -> Iterator[np.ndarray]:
        if (table := self._table) is None or not table.keeps:
            yield from super().values_at(method, cells, n_draws, rng)
            return
        pairs, cell = np.divmod(cells, table.cells[method])
        pairs, pair = np.unique(pairs, return_inverse=True)
        ends = np.divmod(pairs, len(table.channels))
        signals = np.union1d(*ends)
        size = max(_LOOK_UPS // max(len(cells), len(table.channels) * 16), 1)
        for draws in runs_of(range(n_draws), size):
            shape = len(table.channels), len(draws), self.measurement.n_epochs
            orders = np.zeros(shape, np.int32)
            for rows in self.measurement.conditions.values():
                in_order = np.broadcast_to(rows, (len(signals), len(draws), len(rows)))
                places = np.ix_(signals, np.arange(len(draws)), rows)
                orders[places] = rng.permuted(in_order, axis=2)
            yield table.means(orders, *ends)[method][cell, pair].T

    def for_chance(self, n_surrogates: int, rng: np.random.Generator) -> Iterator[Draw]:
        if share := self.measurement.overlap():
            warn(
                ChanceWarning,
                f"The epochs overlap by about {share:.0%}, so exchanging them leaves some coupling "
                "in the chance level.",
                "Cut the epochs without overlap, or crop them with tmin and tmax until none is "
                "left.",
            )
        for condition, rows in self.measurement.conditions.items():
            for offsets in _rotations(self.measurement.n_signals, len(rows), n_surrogates, rng):
                places = (np.arange(len(rows))[:, None] + offsets) % len(rows)
                order = rng.permutation(rows)[places]
                surrogate = Reordered(self.measurement, order)
                yield Draw(self.measurement.of(surrogate), condition, order)


def rare_conditions(measurement: Measurement, fewest: int) -> str:
    """Name the conditions that have fewer epochs."""
    return listing([name for name, rows in measurement.conditions.items() if len(rows) < fewest])


def _rotations(
    n_signals: int, n_epochs: int, n_draws: int, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Yield an offset per signal; two signals are then apart in all epochs, or in none.

    Signals that have not been apart yet are dealt different offsets, until all have been.
    """
    together = np.zeros(n_signals, int)
    drawn = 0
    while drawn < n_draws or together.max() < n_signals - 1:
        offsets = np.empty(n_signals, int)
        dealt = rng.permutation(n_signals)
        if together.max() < n_signals - 1:
            dealt = dealt[np.argsort(together[dealt], kind="stable")]
        offsets[dealt] = np.arange(n_signals) % n_epochs
        together = np.unique(together * n_epochs + offsets, return_inverse=True)[1]
        drawn += 1
        yield offsets
