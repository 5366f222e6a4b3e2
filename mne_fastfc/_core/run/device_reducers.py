"""The reducers of values that are on the GPU. They download only what goes into the result."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ..._cuda.arrays import library_of, on_host, take
from .job import as_slice
from .plan import Block, Place, Plan
from .reducers import EachEpoch, GroupMeans, Summary

_HELD_SHARE = 0.25  # of the memory that may be used, for sums that wait for further epochs


class EachEpochOfDevice(EachEpoch):
    """Downloads every value. The task's own thread then writes them into the result."""

    def summary(self, place: Place) -> Summary:
        write = super().put
        return lambda values, lost: partial(write, place, on_host(values))

    def put(self, place: Place, summary: Any) -> None:
        if summary is not None:  # the block had several parts, so no task could write it
            summary()


class GroupMeansOnDevice(GroupMeans):
    """Adds up each block's epochs on the device, until the end or until its memory is short."""

    def __init__(self, plan: Plan, arrays: Mapping[str, np.ndarray], groups: np.ndarray) -> None:
        super().__init__(plan, arrays, groups)
        self._held: dict[tuple[int, int], tuple[Block, Any, Any]] = {}  # by group and block
        self._n_bytes = 0
        self._most_bytes = _HELD_SHARE * plan.job.device.room() / len(plan.job.call.bands)

    def summary(self, place: Place) -> Summary:
        return partial(_sum_by_group, self._groups[:, as_slice(place.epochs)], place.gaps)

    def put(self, place: Place, summary: list[tuple[int, Any, Any]]) -> None:
        for group, sums, n_missing in summary:
            key = group, id(place.block)
            if key in self._held:
                _, earlier, missed = self._held[key]
                sums, n_missing = earlier + sums, missed + n_missing
            else:
                self._n_bytes += sums.nbytes + n_missing.nbytes
            self._held[key] = place.block, sums, n_missing
        super().put(place, [])  # which counts the gaps
        if self._n_bytes > self._most_bytes:
            self._download()

    def _download(self) -> None:
        for (group, _), (block, sums, n_missing) in self._held.items():
            missed = on_host(n_missing) if on_host(n_missing.any()) else None
            super().put(Place(range(0), block, np.empty(0)), [(group, on_host(sums), missed)])
        self._held, self._n_bytes = {}, 0

    def finish(self) -> None:
        self._download()
        super().finish()


def _sum_by_group(
    groups: np.ndarray, gaps: np.ndarray | None, values: Any, lost: np.ndarray
) -> list[Any]:
    """Do as the host's function of this name, with whole arrays instead of masked writes."""
    xp = library_of(values)
    missing = xp.isnan(values) if values.ndim == 3 else xp.asarray(lost[None])
    values = xp.where(missing if values.ndim == 3 else void(values, lost, gaps), 0, values)
    summary = []
    for numbers in groups:
        for group in set(numbers.tolist()):
            members = np.flatnonzero(numbers == group)
            n_missing = take(missing, members, axis=1).sum(axis=1, dtype=np.int32)
            summary.append((group, take(values, members, axis=1).sum(axis=1), n_missing))
    return summary


def void(values: Any, lost: np.ndarray, gaps: np.ndarray | None) -> Any:
    """Mark, on the device, what is lost or in a gap of (methods, epochs, pairs, ..., times)."""
    marks = lost[..., None] if gaps is None else gaps | lost[..., None]
    n_between = values.ndim - 4
    shape = (1, *lost.shape, *(1,) * n_between, -1) if n_between >= 0 else (1, *lost.shape)
    return library_of(values).asarray(marks.reshape(shape))
