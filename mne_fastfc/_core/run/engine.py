"""Turn plans into tasks on a view's signals, run them, and hand their values to the reducers."""

import heapq
import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ..blas import blas_threads
from ..messages import Progress
from .job import Job, runs_of
from .plan import TASK_BYTES, Block, Part, Place, Plan, Probe
from .reducers import Reducer
from .schedule import run_in_order
from .tasks import Chunk, conclude, run_on_device, run_part
from .views import InMemory, View

_LONG_TASK = 0.05  # seconds, from which a lone task gains by BLAS's threads


class _Batch(NamedTuple):
    """Consecutive parts of a plan that take the same samples, prepared in the same way."""

    reducer: Reducer
    parts: list[tuple[Block, Part]]
    probes: Mapping[type, Probe]

    @property
    def samples(self) -> range:
        return self.parts[0][1].samples

    @property
    def job(self) -> Job:
        return self.reducer.plan.job


class _Ticket(NamedTuple):
    """What to do with a task's result."""

    reducer: Reducer
    place: Place
    finish: Callable[[np.ndarray], Any] | None  # None if the task has done it


def run_plans(reducers: Sequence[Reducer], view: View) -> None:
    """Give each reducer the blocks of its plan, in an order that does not depend on ``n_jobs``."""
    plans = [reducer.plan for reducer in reducers]
    job = plans[0].job
    bands = [list(_batches(reducer)) for reducer in reducers]
    most_parts = max(sum(len(batch.parts) for batch in band) for band in bands)
    groups = _epoch_groups(plans, most_parts)
    n_tasks = len(groups) * sum(len(batch.parts) for band in bands for batch in band)
    tickets: deque[_Ticket] = deque()
    tasks = _tasks(view, bands, groups, tickets)
    seconds = job.n_epochs * sum(plan.seconds for plan in plans)
    if job.on_gpu:  # with which one thread that screens could not keep up
        list(run_in_order(job.call.faults.independent_scans(), job.call.n_jobs, seconds))
    is_one_task = plans[0].pooled and most_parts == 1
    with (
        blas_threads(many=is_one_task and seconds > _LONG_TASK),
        Progress(n_tasks, ", ".join(plans[0].methods)) as progress,
        closing(run_in_order(tasks, job.call.n_jobs, seconds)) as results,
    ):
        sums: dict[Reducer, tuple[Any, int]] = {}  # of the parts of each plan's current block
        for values, notes in results:
            with job.back_end():
                _take(tickets.popleft(), values, notes, sums)
            progress.advance()
    with job.back_end():
        for reducer in reducers:
            reducer.finish()


def _take(
    ticket: _Ticket, values: Any, notes: Mapping[type, Any], sums: dict[Reducer, tuple[Any, int]]
) -> None:
    """Add a task's values to its block, and hand that on once it is whole."""
    reducer, place, finish = ticket
    for observer in reducer.plan.observers:
        if type(observer) in notes:
            observer.take(place, notes[type(observer)])
    total, n_parts = sums.pop(reducer, (None, 0))
    total = total + values if n_parts else values
    if n_parts + 1 < len(place.block.parts):
        sums[reducer] = total, n_parts + 1
    else:
        reducer.put(place, finish(total) if finish else total)


def _batches(reducer: Reducer) -> Iterator[_Batch]:
    plan = reducer.plan
    parts = ((block, part) for block in plan.blocks for part in block.parts)
    n_probed = 0  # the samples of batches may overlap
    for (samples, _), alike in groupby(parts, lambda two: (two[1].samples, two[1].prepare)):
        probes = {}
        if samples.stop > n_probed:
            for observer in plan.observers:
                if probe := observer.probe(first=max(n_probed - samples.start, 0)):
                    probes[type(observer)] = probe
            n_probed = samples.stop
        yield _Batch(reducer, list(alike), probes)


def _epoch_groups(plans: Sequence[Plan], most_parts: int) -> list[range]:
    """Put cheap epochs together, so that a task is worth its overhead. All bands share them."""
    epochs = range(plans[0].job.n_epochs)
    if plans[0].pooled:
        return [epochs]
    size = min(map(_epochs_per_task, plans)) if most_parts == 1 else 1
    n_groups = math.ceil(len(epochs) / size)
    return runs_of(epochs, math.ceil(len(epochs) / n_groups))


def _epochs_per_task(plan: Plan) -> int:
    job = plan.job
    n_values = len(plan.methods) * len(plan.pairs.seeds) * math.prod(plan.cells)
    n_bytes = 8 * max(job.n_channels * job.n_read, n_values)
    by_time = job.task_seconds(plan.seconds) / plan.seconds
    return max(int(min(by_time, job.scale * TASK_BYTES / n_bytes)), 1)


def _tasks(
    view: View, bands: list[list[_Batch]], groups: list[range], tickets: deque[_Ticket]
) -> Iterator[Callable[[], Any]]:
    """Read the data as the tasks are drawn, and fill in ``tickets`` on the way."""
    pooled = bands[0][0].reducer.plan.pooled
    device = bands[0][0].job.device if bands[0][0].job.on_gpu else None
    of_job = {batches[0].job: batches for batches in bands}
    passes = view.passes([(batch.job, batch.samples) for batches in bands for batch in batches])
    for jobs in [[job] for job in of_job] if pooled else passes:
        in_step = (of_job[job] for job in jobs)  # the bands of a pass go through the times together
        batches = list(heapq.merge(*in_step, key=lambda b: b.samples.start * b.job.decim))
        requests = [(batch.job, batch.samples) for batch in batches]
        supply = InMemory(jobs, view) if pooled else view
        for epochs in groups:
            bad = {job: supply.bad(job, epochs) for job in jobs}
            gaps = {job: _gaps(supply, of_job[job][0].reducer.plan, epochs) for job in jobs}
            loads = supply.loads_for_kernels(epochs, requests)
            for batch in batches:
                own_bad = bad[batch.job]
                prepare = batch.parts[0][1].prepare
                chunk = Chunk(next(loads), own_bad, pooled, prepare, batch.probes, device)
                yield from _batch_tasks(batch, epochs, own_bad, gaps[batch.job], chunk, tickets)


def _gaps(view: View, plan: Plan, epochs: range) -> np.ndarray | None:
    return None if plan.reach is None else view.gaps(plan.job, epochs, plan.reach)


def _batch_tasks(
    batch: _Batch,
    epochs: range,
    bad: np.ndarray,
    gaps: np.ndarray | None,
    chunk: Chunk,
    tickets: deque[_Ticket],
) -> Iterator[Callable[[], Any]]:
    reducer, plan = batch.reducer, batch.reducer.plan
    if plan.pooled:  # one epoch stands for all, and a signal is lost only if it is bad in all
        epochs = range(1)
        bad = np.asarray(bad.all(axis=0, keepdims=True))
    run = partial(run_on_device, plan.job.device) if plan.job.on_gpu else run_part
    for number, (block, part) in enumerate(batch.parts):
        seeds, targets = plan.pairs.seeds[block.pairs], plan.pairs.targets[block.pairs]
        lost = np.zeros((len(bad), len(seeds)), bool)
        if bad.any():
            lost = bad[:, seeds] | bad[:, targets]
        reached = None
        if gaps is not None and (own := gaps[..., block.times]).any():
            reached = (own[:, seeds] | own[:, targets]) & ~lost[..., None]
        place = Place(epochs, block, lost, reached)
        offered = {"bad": bad, "epochs": epochs, "out": reducer.room(place)}
        compute = partial(part.compute, **{name: offered[name] for name in plan.keywords})
        summary = reducer.summary(place)
        finish = partial(conclude, block.finish, len(plan.axes), lost, reached, summary)
        is_whole = len(block.parts) == 1
        tickets.append(_Ticket(reducer, place, None if is_whole else finish))
        yield partial(run, compute, chunk, finish if is_whole else None, number == 0)
