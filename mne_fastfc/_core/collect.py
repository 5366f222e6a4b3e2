"""Gather the blocks of a measure into its results."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .containers import Result, build_result
from .engine import Place, run_blocks
from .job import Job
from .memory import require_memory
from .plan import Plan


def compute(job: Job, plans: Sequence[Plan]) -> list[Result]:
    """Run one plan per band, and return one result per method."""
    plan = plans[0]
    shape = (1 if job.average else job.n_epochs, job.n_connections, len(plans), *plan.cells)
    require_memory(
        len(plan.methods) * math.prod(shape) * np.dtype(plan.dtype).itemsize,
        f"The result ({_describe(plan, shape)})",
        plan.ways_out,
    )
    arrays: list[np.ndarray] = [np.zeros(shape, plan.dtype) for _ in plan.methods]
    counts = np.zeros((len(arrays), *shape[:3], *(1,) * len(plan.cells)) * job.average, np.int32)
    diagnostic = np.zeros(2)
    for place, (values, n_valid) in run_blocks(job, plans, _add_up if job.average else _keep):
        for row, (array, method) in enumerate(zip(arrays, plan.methods, strict=True)):
            _put(array, values[row], plan, place, job.average, method in plan.antisymmetric)
            if job.average and not place.block.times.start:
                _put(counts[row], n_valid[row], plan, place, add=True, negate=False)
        if plan.review:
            weights = n_valid[-1] if job.average else ~np.isnan(values[-1])
            diagnostic += np.nansum(values[-1]), weights.sum()
    if plan.review and diagnostic[1]:
        plan.review(diagnostic[0] / diagnostic[1])
    if job.average:
        with np.errstate(invalid="ignore"):
            for array, count in zip(arrays, counts, strict=True):
                array /= count
    return [build_result(job, plans, *each) for each in zip(plan.methods, arrays, strict=True)]


def _describe(plan: Plan, shape: tuple[int, ...]) -> str:
    names = ("epochs", "pairs", "bands", *plan.axes)
    return " x ".join(f"{size} {name}" for size, name in zip(shape, names, strict=True) if size > 1)


def _keep(values: np.ndarray, _: np.ndarray) -> tuple[np.ndarray, None]:
    return values, None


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
