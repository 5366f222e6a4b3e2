"""Cut synchronization likelihood into blocks of instants."""

from collections.abc import Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from ..._core import checks
from ..._core.attrs import Attrs
from ..._core.input.timing import Spans
from ..._core.pairs import Pairs, PairsAndSelves
from ..._core.run.job import Job, as_slice, runs_of
from ..._core.run.plan import TASK_BYTES, Block, Part, Plan, WithNotes
from ..._cpu import cpu_kernels
from ..._definitions import Embedding
from .sl_chance import ChanceSample, Probes, probe_masks
from .windows import edges_of, group_windows, own_windows, window_samples, window_sums

_RUN_SAMPLES = 1 << 16  # of all signals in one task, so that memory does not follow the length
_WHOLE_VECTORS = 64  # instants whose masks fill the vectors that count them
FEWEST_INSTANTS = 256  # of a task, which pays for the samples around them too


def plan_sl(
    jobs: Sequence[Job], embeddings: Sequence[Embedding], step: Any, window: Any
) -> list[Plan]:
    """Plan each band. With a window, all bands share the time axis of the longest vectors."""
    step = checks.integer("step", step, 1)
    width = None if window is None else window_samples(jobs[0], window, step)
    longest = max(embedding.span for embedding in embeddings)
    plans = []
    for job, embedding in zip(jobs, embeddings, strict=True):
        span = embedding.span if width is None else longest
        first = (span - embedding.span) // 2
        instants = range(first, first + job.n_times - span, step)
        windows = own_windows(job, len(instants), width, step)
        plan = _plan_band(job, embedding, instants, windows)
        if width is not None:
            plan.axes = {"times": job.times(windows.centres * step + span / 2)}
            plan.attrs |= Attrs(window=float(window)) | job.call.timing.attrs()
            starts, lasts = first + windows.starts * step, first + (windows.stops - 1) * step
            plan.reach = job.reach(starts - embedding.w2, lasts + embedding.w2 + embedding.span + 1)
        plans.append(plan)
    return plans


def plan_signal_means(job: Job, embedding: Embedding, step: int) -> Plan:
    """Plan each signal's mean SL with all others at each instant, as its pair with itself."""
    kernels = cpu_kernels("sl")
    attrs = {**embedding._asdict(), "step": step}
    instants = range(0, job.n_times - embedding.span, step)
    embedding = embedding.within(job.n_times)
    seconds = kernels.signal_means_seconds(job.n_channels, len(instants), embedding)
    chance = ChanceSample(job, embedding, instants)
    count = _count_on_gpu if job.on_gpu else _count
    means = partial(count, job.kernels("sl").signal_means, embedding=embedding)
    blocks = []
    for run in runs_of(range(len(instants)), _run_length(job, embedding, instants, seconds)):
        times = as_slice(run)
        samples, local = embedding.reach(instants[times], job.n_times)
        compute = partial(means, chance.probes(instants[times], samples), instants=local)
        blocks.append(Block([Part(compute, samples)], itemgetter(None), times=times))
    selves = Pairs(np.arange(job.n_channels), np.arange(job.n_channels))
    plan = Plan(["sl"], job, selves, blocks, seconds, attrs, observers=[chance], keywords=("bad",))
    plan.axes = {"times": job.times(instants)}
    return plan


def _run_length(job: Job, embedding: Embedding, instants: range, seconds: float) -> int:
    """Return the number of instants in one task."""
    most = max(job.scale * _RUN_SAMPLES // job.n_channels, 2 * embedding.w2) // instants.step
    run = len(job.split(instants, seconds, most, fewest=FEWEST_INSTANTS)[0])
    return run + (-run % _WHOLE_VECTORS if run >= _WHOLE_VECTORS else 0)


def _plan_band(job: Job, embedding: Embedding, instants: range, windows: Spans) -> Plan:
    attrs = {**embedding._asdict(), "step": instants.step}
    embedding = embedding.within(job.n_times)
    pairs = job.pairs(symmetric=True)
    sizes = job.n_channels, len(pairs.seeds), len(instants), windows.size
    seconds = cpu_kernels("sl").epoch_seconds(*sizes, embedding)
    run = _run_length(job, embedding, instants, seconds)
    counter = PairsAndSelves(pairs, job.n_channels)
    count = partial(_count_on_gpu if job.on_gpu else _count, job.kernels("sl").shared_recurrences)
    count = partial(count, seeds=counter.seeds, targets=counter.targets, embedding=embedding)
    chance = ChanceSample(job, embedding, instants)
    most_windows = max(job.scale * TASK_BYTES // (8 * len(counter.seeds)), 1)

    def blocks() -> Iterator[Block]:
        for times in _group_windows(windows, run, most_windows):
            parts = []
            own = Spans(windows.starts[times], windows.stops[times])
            borders = edges_of(own)
            for start in range(borders[0], borders[-1], run):
                stop = min(start + run, borders[-1])
                samples, local = embedding.reach(instants[start:stop], job.n_times)
                inner = np.clip(borders, start, stop) - start
                probes = chance.probes(instants[start:stop], samples)
                parts.append(Part(partial(count, probes, instants=local, edges=inner), samples))
            yield Block(parts, partial(_likelihoods, counter, own), times=times)

    return Plan(["sl"], job, pairs, blocks(), seconds, attrs, observers=[chance])


def _likelihoods(counter: PairsAndSelves, windows: Spans, counts: np.ndarray) -> np.ndarray:
    return counter.over_mean_of_selves(window_sums(windows, counts))


def _count(kernel: Any, probes: Probes, x: np.ndarray, **options: Any) -> WithNotes:
    """Count, and keep the masks of the probes on the way."""
    if not probes.instants:
        return WithNotes(kernel(x, **options), {})
    kept: list[list[np.ndarray]] = [[] for _ in x]
    wanted = np.array(probes.instants, int)

    def keep(epoch: int, instants: range, masks: np.ndarray) -> None:
        inside = wanted[(instants[0] <= wanted) & (wanted <= instants[-1])]
        kept[epoch].append(masks[probes.signals, (inside - instants[0]) // instants.step])

    counts = kernel(x, watch=keep, **options)
    masks = np.array([np.hstack(runs) for runs in kept])
    return WithNotes(counts, {ChanceSample: (probes.numbers, masks)})


def _count_on_gpu(kernel: Any, probes: Probes, x: Any, **options: Any) -> WithNotes:
    masks = probe_masks(x, probes, options["embedding"])
    return WithNotes(kernel(x, **options), {ChanceSample: (probes.numbers, masks)})


def _group_windows(windows: Spans, run: int, most: int) -> Iterator[slice]:
    """Group the windows, except that those with room between them stand alone."""
    apart = windows.size > 1 and windows.starts[1] > windows.stops[0]
    return group_windows(windows, 0 if apart else run, most)
