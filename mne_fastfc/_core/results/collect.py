"""Gather the blocks of a measure into its results."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..memory import require_memory
from ..methods import METHODS
from ..run import halves
from ..run.engine import Place, run_blocks
from ..run.plan import Plan
from ..run.zero_lag import Sample
from .containers import Result, build_result
from .mixing import SHARE, link_means, thinned_in_time


class Bare(NamedTuple):
    """A result without labels, which for millions of pairs would cost more than its values."""

    method: str
    values: np.ndarray  # (connections, bands, ...)


def compute(*groups: Sequence[Plan], review: Callable[[float], None] | None = None) -> list[Result]:
    """Run groups of one plan per band, and return one result per method.

    ``review`` gets the mean of a diagnostic, which blocks give as a row after the methods'.
    """
    first, call = groups[0][0], groups[0][0].job.call
    shape = (
        1 if call.average else call.n_epochs,
        call.n_connections,
        len(call.bands),
        *first.cells,
    )
    n_values = math.prod(shape) * sum(len(plans[0].methods) for plans in groups)
    what = f"The result ({_describe(first, shape)})"
    require_memory(n_values * np.dtype(first.dtype).itemsize, what, first.ways_out)
    outputs = [[_Output(plans, name, shape) for name in plans[0].methods] for plans in groups]
    flat, diagnostic = [plan for plans in groups for plan in plans], np.zeros(2)
    for plan in () if call.source.is_surrogate else flat:
        if any(METHODS[name].mixing for name in plan.methods):
            plan.sample = Sample(plan.job, plan.pairs)
    halved = call.average and halves.are_wanted() and not first.pooled
    summary = _keep if halved or not call.average else _add_up
    for place, (values, n_valid) in run_blocks(flat, summary):
        group, band = divmod(place.band, len(call.bands))
        if halved:
            _keep_first_half(outputs[group], place._replace(band=band), values, lost=n_valid)
            values, n_valid = _add_up(values, n_valid)
        for row, output in enumerate(outputs[group]):
            output.put(
                place._replace(band=band), values[row], n_valid[row] if call.average else None
            )
        if review:
            weights = n_valid[-1] if call.average else ~np.isnan(values[-1])
            diagnostic += np.nansum(values[-1]), weights.sum()
    if review and diagnostic[1]:
        review(diagnostic[0] / diagnostic[1])
    return [output.result() for group in outputs for output in group]


def _keep_first_half(
    outputs: list["_Output"], place: Place, values: np.ndarray, lost: np.ndarray
) -> None:
    """Copy a band's running sums when its epochs, which come in their order, reach the middle."""
    size = outputs[0].n_epochs // 2 - place.epochs.start
    if size < len(place.epochs) and place.band not in outputs[0].halved:
        sums, n_valid = _add_up(values[:, :size].copy(), lost[:size])
        for row, output in enumerate(outputs):
            output.keep_first_half(place, sums[row], n_valid[row])


class _Output:
    """One method's values as (epochs, connections, bands, ...), or their running sum."""

    def __init__(self, plans: Sequence[Plan], method: str, shape: tuple[int, ...]):
        self._plans, self._method, self._average = plans, method, plans[0].job.call.average
        self._values: np.ndarray = np.zeros(shape, plans[0].dtype)
        self._counts = np.zeros((int(self._average), *shape[1:3], *(1,) * len(shape[3:])), np.int32)
        self.halved: set[int] = set()  # the bands whose first half is kept

    @property
    def n_epochs(self) -> int:
        return self._plans[0].job.n_epochs

    @cached_property
    def _first_half(self) -> "_Output":
        return _Output(self._plans, self._method, self._values.shape)

    def keep_first_half(self, place: Place, values: np.ndarray, n_valid: np.ndarray) -> None:
        """Take the band's sums so far, and those of the half's last epochs."""
        half, band = self._first_half, np.s_[:, :, place.band]
        half._values[band], half._counts[band] = self._values[band], self._counts[band]
        half.put(place, values, n_valid)
        self.halved.add(place.band)

    def _halves(self) -> np.ndarray:
        sums, counts = self._first_half._values, self._first_half._counts
        with np.errstate(invalid="ignore", divide="ignore"):
            both = np.stack([sums / counts, (self._values - sums) / (self._counts - counts)], -1)
        return np.where(np.isfinite(both), both, np.nan)

    def put(self, place: Place, values: np.ndarray, n_valid: np.ndarray | None) -> None:
        plan, add = self._plans[place.band], n_valid is not None
        _put(self._values, values, plan, place, add, METHODS[self._method].signed)
        if n_valid is not None and not place.block.times.start:
            _put(self._counts, n_valid, plan, place, add, negate=False)

    def result(self) -> Result:
        both = self._halves() if self.halved else None
        if self._average:
            with np.errstate(invalid="ignore"):
                self._values /= self._counts
        if self._plans[0].job.source.is_table:
            return Bare(self._method, self._values[0])
        result = build_result(self._plans, self._method, self._values)
        if both is not None:
            halves.attach(result, both.reshape(*result.xarray.shape, 2))
        samples = [plan.sample for plan in self._plans if plan.sample]
        if samples and METHODS[self._method].mixing:
            some = thinned_in_time(self._values)
            shares = [
                sample.share(link_means(some[:, sample.connections, band]))
                for band, sample in enumerate(samples)
            ]
            result.attrs[SHARE] = shares if len(shares) > 1 else shares[0]
        return result


def _describe(plan: Plan, shape: tuple[int, ...]) -> str:
    names = ("epochs", "pairs", "bands", *plan.axes)
    return " x ".join(f"{size} {name}" for size, name in zip(shape, names, strict=True) if size > 1)


def _keep(values: np.ndarray, lost: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return values, lost


def _add_up(values: np.ndarray, lost: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sum over the epochs that have a value, and count them."""
    missing = np.isnan(values) if values.ndim == 3 else np.broadcast_to(lost, values.shape[:3])
    if missing.any():
        values[missing] = 0
    n_valid = np.asarray(np.sum(~missing, axis=1, keepdims=True, dtype=np.int32))
    n_valid = n_valid.reshape(n_valid.shape + (1,) * (values.ndim - 3))
    return values if values.shape[1] == 1 else values.sum(axis=1, keepdims=True), n_valid


def _put(
    array: np.ndarray, values: np.ndarray, plan: Plan, place: Place, add: bool, negate: bool
) -> None:
    """Write, or add, a block's values to their connections and to the mirrored ones."""
    epochs = slice(None) if add else slice(place.epochs.start, place.epochs.stop)
    view = array[epochs, :, place.band]
    view = view[..., place.block.times] if plan.cells else view
    chosen, pairs = place.block.pairs, plan.pairs
    slots: Any = chosen if pairs.slots is None else pairs.slots[chosen]
    if add and pairs.slots is None:
        view[:, slots] += values
        return
    values = view[:, slots] + values if add else values
    if pairs.mirrors is not None:
        view[:, pairs.mirrors[chosen]] = -values if negate else values
    view[:, slots] = values
