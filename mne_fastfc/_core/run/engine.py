"""Turn plans into tasks, run them, and hand out each finished block."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...exceptions import DataWarning
from ..input.bands import NO_BAND, filter_taps
from ..messages import Progress, Topic, warn
from .blas import one_blas_thread
from .chunks import Chunk, PooledReader, Reader
from .job import Job
from .mains import warn_of_mains
from .plan import TASK_BYTES, Block, Noted, Plan
from .schedule import run_in_order

#: Reduces a block's values, given which (epochs, pairs) are NaN for a bad signal.
Summary = Callable[[np.ndarray, np.ndarray], Any]
_PROGRESS_STEPS = 1000


class Place(NamedTuple):
    """Where a block's values belong."""

    band: int
    epochs: range
    block: Block


class _Ticket(NamedTuple):
    """What to do with a task's result."""

    place: Place
    conclude: Callable[[np.ndarray], Any] | None  # None if the task has done it
    share: float  # of all the work


class _Here(NamedTuple):
    """Gives a part of the result for a task to fill. In another process it gives None."""

    view: np.ndarray | None = None

    def __call__(self) -> np.ndarray | None:
        return self.view

    def __reduce__(self) -> tuple[Any, ...]:
        return _Here, ()


def run_blocks(plans: Sequence[Plan], summary: Summary) -> Iterator[tuple[Place, Any]]:
    """Yield the summary of every block, in an order that does not depend on ``n_jobs``."""
    call = plans[0].job.call
    warn_of_long_filters([plan.job for plan in plans])
    warn_of_mains([plan.job for plan in plans])
    tickets: deque[_Ticket] = deque()
    tasks = _tasks(plans, summary, tickets)
    seconds = call.n_epochs * sum(plan.seconds for plan in plans)
    total, n_parts, done = None, 0, 0.0
    with (
        one_blas_thread() if any(plan.uses_blas for plan in plans) else nullcontext(),
        Progress(_PROGRESS_STEPS, ", ".join(plans[0].methods)) as progress,
        closing(run_in_order(tasks, call.n_jobs, seconds)) as results,
    ):
        for result, note, points in results:
            place, conclude, share = tickets.popleft()
            if points is not None and (sample := plans[place.band].sample):
                sample.points.append(points)
            if note is not None:
                plans[place.band].listener.take(place.epochs, note)
            total, n_parts = (total + result if n_parts else result), n_parts + 1
            if n_parts == len(place.block.parts):
                yield place, conclude(total) if conclude else total
                total, n_parts = None, 0
            before, done = done, done + share * _PROGRESS_STEPS
            progress.advance(round(done) - round(before))
    call.faults.report()


def _tasks(
    plans: Sequence[Plan], summary: Summary, tickets: deque[_Ticket]
) -> Iterator[Callable[[], Any]]:
    """Read the data as the tasks are drawn; fill in ``tickets`` on the way."""
    for band, plan in enumerate(plans):
        plan, job = replace(plan, blocks=list(plan.blocks)), plan.job
        n_parts = sum(len(block.parts) for block in plan.blocks)
        several = len({(p.samples, p.prepare) for block in plan.blocks for p in block.parts}) > 1
        for epochs in _groups(plan, n_parts):
            share = len(epochs) / (job.n_epochs * n_parts * len(plans))
            reader = PooledReader(job) if plan.pooled else Reader(job, epochs, several)
            for block, task, conclude in _group_tasks(plan, epochs, reader, summary):
                tickets.append(_Ticket(Place(band, epochs, block), conclude, share))
                yield task


def _groups(plan: Plan, n_parts: int) -> list[range]:
    """Put cheap epochs together, so that a task is worth its overhead."""
    job, values = plan.job, len(plan.methods) * len(plan.pairs.seeds) * math.prod(plan.cells)
    n_bytes = 8 * max(job.n_channels * job.source.shape[2], values)
    size = min(job.task_seconds(plan.seconds) / plan.seconds, job.scale * TASK_BYTES / n_bytes)
    step = job.n_epochs if plan.pooled else max(int(size), 1) if n_parts == 1 else 1
    step = math.ceil(job.n_epochs / math.ceil(job.n_epochs / step))  # as many groups, but even
    return [range(job.n_epochs)[start : start + step] for start in range(0, job.n_epochs, step)]


def _group_tasks(
    plan: Plan, epochs: range, reader: Reader | PooledReader, summary: Summary
) -> Iterator[tuple[Block, Callable[[], Any], Callable[[np.ndarray], Any] | None]]:
    bad, held, probed = reader.bad, None, 0
    for block in plan.blocks:
        seeds, targets = plan.pairs.seeds[block.pairs], plan.pairs.targets[block.pairs]
        lost = (
            bad[:, seeds] | bad[:, targets] if bad.any() else np.zeros((len(bad), len(seeds)), bool)
        )
        conclude = partial(_conclude, block.finish, len(plan.axes), lost, summary)
        for compute, samples, prepare in block.parts:
            probe = None
            if (samples, prepare) != held:
                if plan.sample and samples.stop > probed:  # chunks may overlap
                    probe = plan.sample.probe._replace(first=max(probed - samples.start, 0))
                chunk, held = reader.chunk(samples, prepare, probe), (samples, prepare)
                probed = max(probed, samples.stop)
            compute = partial(compute, bad=bad) if plan.shows_bad else compute
            if plan.place_of:
                compute = partial(compute, out=_Here(plan.place_of(epochs, block)))
            if len(block.parts) == 1:
                yield block, partial(_run_part, compute, chunk, conclude, bool(probe)), None
            else:
                yield block, partial(_run_part, compute, chunk, None, bool(probe)), conclude


def _run_part(
    compute: Callable[[Any], Any], chunk: Chunk, conclude: Any, probes: bool
) -> tuple[Any, Any, Any]:
    result = compute(chunk.get())
    values, note = result if isinstance(result, Noted) else (result, None)
    return conclude(values) if conclude else values, note, chunk.points if probes else None


def _conclude(finish: Any, n_axes: int, lost: np.ndarray, summary: Summary, total: Any) -> Any:
    values = finish(total) if finish else total
    values = values.reshape(values.shape[: 3 + n_axes])  # a lone window is no axis
    if lost.any():
        values[:, lost] = np.nan
    return summary(values, lost)


def warn_of_long_filters(jobs: Sequence[Job]) -> None:
    """Warn if a band's filter is longer than the signals."""
    call, bands = jobs[0].call, [job.passband for job in jobs if job.passband != NO_BAND]
    longest = max((len(filter_taps(call.source.sfreq, band)) for band in bands), default=0)
    if longest > call.source.shape[2]:
        warn(
            DataWarning,
            f"The band-pass filter ({longest} samples) is longer than the signal "
            f"({call.source.shape[2]}), so distortion is likely.",
            "Use longer epochs or a higher "
            "fmin, or filter the Raw before cutting it into epochs and pass filtered=True.",
            Topic("long filter"),
        )
