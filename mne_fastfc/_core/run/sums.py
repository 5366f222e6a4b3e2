"""Where the blocks of one method are gathered: each epoch's values, or their sums."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .engine import Place
from .plan import Block, Plan


class EachEpoch:
    """The values as (epochs, connections, bands, ...)."""

    def __init__(self, plans: Sequence[Plan], shape: tuple[int, ...], signed: bool) -> None:
        self._plans, self._signed = plans, signed
        self._values: np.ndarray = np.zeros(shape, plans[0].dtype)

    def place_of(self, epochs: range, block: Block) -> np.ndarray:
        """Return where a block of the first band belongs, if its pairs are in their own order."""
        return self._values[epochs.start : epochs.stop, block.pairs, 0, ..., block.times]

    def put(self, place: Place, values: np.ndarray, _: Any) -> None:
        """Write a block, unless its task has."""
        if not np.may_share_memory(values, self._values):
            plan, epochs = self._plans[place.band], slice(place.epochs.start, place.epochs.stop)
            view = self._values[epochs, :, place.band]
            view = view[..., place.block.times] if plan.cells else view
            _spread(view, values, plan, place.block.pairs, self._signed)

    def values(self) -> np.ndarray:
        """Return them all."""
        return self._values


class Mean:
    """The running sums over the epochs. They keep the kernels' order of pairs until a band ends."""

    def __init__(self, plans: Sequence[Plan], shape: tuple[int, ...], signed: bool) -> None:
        self._plans, self._signed, self._band = plans, signed, -1
        self._values: np.ndarray = np.zeros(shape, plans[0].dtype)
        self._sums = self._counts = np.empty(0)
        self._first_half: tuple[np.ndarray, np.ndarray] | None = None
        self.halves: np.ndarray | None = None  # along a last axis, if they are kept

    def put(self, place: Place, sums: np.ndarray, counts: np.ndarray) -> None:
        """Add a block's sums over its epochs."""
        self._begin(place.band)
        _add(self._sums, self._counts, place.block, sums, counts)

    def reach_the_middle(self, place: Place, sums: np.ndarray, counts: np.ndarray) -> None:
        """Keep the band's sums so far, with those of the first half's last epochs."""
        self._begin(place.band)
        if self._first_half is None:
            self._first_half = self._sums.copy(), self._counts.copy()
            _add(*self._first_half, place.block, sums, counts)

    def values(self) -> np.ndarray:
        """Return the means as (1, connections, bands, ...)."""
        self._begin(-1)
        return self._values

    def _begin(self, band: int) -> None:
        if band == self._band:
            return
        if self._band >= 0:
            self._end_band()
        self._band, self._first_half = band, None
        if band >= 0:
            plan = self._plans[band]
            size, cells = len(plan.pairs.seeds), self._values.shape[3:]
            in_order = plan.pairs.slots is None
            self._sums = (
                self._values[:, :, band] if in_order else np.zeros((1, size, *cells), plan.dtype)
            )
            self._counts = np.zeros((1, size, *(1,) * len(cells)), np.int32)

    def _end_band(self) -> None:
        plan = self._plans[self._band]
        with np.errstate(invalid="ignore", divide="ignore"):
            if self._first_half is not None:
                self._keep_halves(plan, *self._first_half)
            self._sums /= self._counts
        if plan.pairs.slots is not None:
            _spread(self._values[:, :, self._band], self._sums, plan, slice(None), self._signed)

    def _keep_halves(self, plan: Plan, sums: np.ndarray, counts: np.ndarray) -> None:
        if self.halves is None:
            self.halves = np.zeros((*self._values.shape, 2))
        both = np.stack([sums / counts, (self._sums - sums) / (self._counts - counts)], axis=-1)
        both[np.isinf(both)] = np.nan
        _spread(self.halves[:, :, self._band], both, plan, slice(None), self._signed)


def _add(total: np.ndarray, n_valid: np.ndarray, block: Block, sums: Any, counts: Any) -> None:
    (total[..., block.times] if total.ndim > 2 else total)[:, block.pairs] += sums
    if not block.times.start:
        n_valid[:, block.pairs] += counts


def _spread(view: np.ndarray, values: np.ndarray, plan: Plan, chosen: slice, negate: bool) -> None:
    """Write some pairs' values to their connections, and to the mirrored ones."""
    if (pairs := plan.pairs).mirrors is not None:
        view[:, pairs.mirrors[chosen]] = -values if negate else values
    view[:, chosen if pairs.slots is None else pairs.slots[chosen]] = values
