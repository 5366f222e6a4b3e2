"""Gather the blocks of a measure into its results."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..memory import require_memory
from ..methods import METHODS
from ..run import halves
from ..run.engine import Place, run_blocks
from ..run.plan import Plan
from ..run.sums import EachEpoch, Mean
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
    kind: Any = Mean if call.average else EachEpoch
    outputs = [
        [kind(plans, shape, METHODS[name].signed) for name in plans[0].methods] for plans in groups
    ]
    flat, diagnostic = [plan for plans in groups for plan in plans], np.zeros(2)
    for plan in () if call.source.is_surrogate else flat:
        if any(METHODS[name].mixing for name in plan.methods):
            plan.sample = Sample(plan.job, plan.pairs)
    if first.fills and not call.average:
        first.place_of = outputs[0][0].place_of
    middle = call.n_epochs // 2 if call.average and halves.are_wanted() and not first.pooled else 0
    for place, (values, n_valid) in run_blocks(
        flat, _add_up if call.average and not middle else _keep
    ):
        group, band = divmod(place.band, len(call.bands))
        place = place._replace(band=band)
        if middle:
            values, n_valid = _add_up_by_halves(outputs[group], place, middle, values, n_valid)
        for row, output in enumerate(outputs[group]):
            output.put(place, values[row], n_valid[row] if call.average else None)
        if review:
            weights = n_valid[-1] if call.average else ~np.isnan(values[-1])
            diagnostic += np.nansum(values[-1]), weights.sum()
    if review and diagnostic[1]:
        review(diagnostic[0] / diagnostic[1])
    return [
        _result(plans, method, output)
        for plans, own in zip(groups, outputs, strict=True)
        for method, output in zip(plans[0].methods, own, strict=True)
    ]


def _add_up_by_halves(
    outputs: list[Mean], place: Place, middle: int, values: np.ndarray, lost: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Do as ``_add_up``, and tell the outputs when the epochs reach the middle."""
    if middle in place.epochs:
        size = middle - place.epochs.start
        sums, counts = _add_up(values[:, :size].copy(), lost[:size])
        for row, output in enumerate(outputs):
            output.reach_the_middle(place, sums[row], counts[row])
    return _add_up(values, lost)


def _result(plans: Sequence[Plan], method: str, output: Mean | EachEpoch) -> Result:
    values = output.values()
    if plans[0].job.source.is_table:
        return Bare(method, values[0])
    result = build_result(plans, method, values)
    if isinstance(output, Mean) and output.halves is not None:
        halves.attach(result, output.halves.reshape(*result.xarray.shape, 2))
    samples = [plan.sample for plan in plans if plan.sample]
    if samples and METHODS[method].mixing:
        some = thinned_in_time(values)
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
