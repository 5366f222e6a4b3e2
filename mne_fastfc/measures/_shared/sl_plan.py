"""Cut synchronization likelihood into blocks of instants."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from ..._core import checks
from ..._core.pairs import Pairs, PairsAndSelves, list_pairs
from ..._core.run.backends import load_kernels
from ..._core.run.job import Job
from ..._core.run.plan import TASK_BYTES, Block, Noted, Part, Plan
from ..._cpu import cpu_kernels
from ..._definitions import Embedding
from .sl_chance import ChanceSample, Probes, probe_masks
from .windows import FEWER_WINDOWS, window_edges, window_samples

_RUN_SAMPLES = 1 << 16  # of all signals in one task, so that memory does not follow the length
_WHOLE_VECTORS = 64  # instants whose masks fill the vectors that count them
FEWEST_INSTANTS = 256  # of a task, which pays for the samples around them too


def plan_sl(
    jobs: Sequence[Job], embeddings: Sequence[Embedding], step: Any, window: Any
) -> list[Plan]:
    """Plan each band. With a window, all bands share the time axis of the longest vectors."""
    step, call = checks.integer("step", step, 1), jobs[0].call
    width = None if window is None else window_samples(jobs[0], window, step)
    kernel = load_kernels(call, "sl").shared_recurrences
    pairs = list_pairs(call, symmetric=True)
    longest = max(embedding.span for embedding in embeddings)
    plans = []
    for job, embedding in zip(jobs, embeddings, strict=True):
        span = embedding.span if width is None else longest
        first = (span - embedding.span) // 2
        instants = range(first, first + job.n_times - span, step)
        edges = window_edges(len(instants), None if width is None else width / step)
        plan = _plan_band(job, kernel, pairs, embedding, instants, edges)
        if width is not None:
            plan.axes = {"times": job.times(((edges[:-1] + edges[1:] - 1) * step + span) / 2)}
            plan.attrs["window"] = float(window)
            plan.ways_out = FEWER_WINDOWS
        plans.append(plan)
    return plans


def plan_signal_means(job: Job, embedding: Embedding, step: int) -> Plan:
    """Plan each signal's mean SL with all others at each instant, as its pair with itself."""
    attrs, kernels = {**embedding._asdict(), "step": step}, cpu_kernels("sl")
    instants = range(0, job.n_times - embedding.span, step)
    embedding = embedding.within(job.n_times)
    seconds = kernels.signal_means_seconds(job.n_channels, len(instants), embedding)
    run = _run_length(job, embedding, instants, seconds)
    sample = ChanceSample(job, embedding, instants)
    means, blocks = partial(_count, kernels.signal_means, embedding=embedding), []
    for times in (slice(start, start + run) for start in range(0, len(instants), run)):
        samples, local = embedding.reach(instants[times], job.n_times)
        compute = partial(means, sample.probes(instants[times], samples), instants=local)
        blocks.append(Block([Part(compute, samples)], itemgetter(None), times=times))
    selves, axes = Pairs(*[np.arange(job.n_channels)] * 2), {"times": job.times(instants)}
    return Plan(["sl"], job, selves, blocks, seconds, attrs, axes, listener=sample, shows_bad=True)


def _run_length(job: Job, embedding: Embedding, instants: range, seconds: float) -> int:
    """Return the number of instants in one task."""
    most = max(job.scale * _RUN_SAMPLES // job.n_channels, 2 * embedding.w2) // instants.step
    run = len(job.split(instants, seconds, most, fewest=FEWEST_INSTANTS)[0])
    return run + (-run % _WHOLE_VECTORS if run >= _WHOLE_VECTORS else 0)


def _plan_band(
    job: Job,
    kernel: Callable[..., np.ndarray],
    pairs: Pairs,
    embedding: Embedding,
    instants: range,
    edges: np.ndarray,
) -> Plan:
    attrs = {**embedding._asdict(), "step": instants.step}
    embedding = embedding.within(job.n_times)
    sizes = job.n_channels, len(pairs.seeds), len(instants), len(edges) - 1
    seconds = cpu_kernels("sl").epoch_seconds(*sizes, embedding)
    run = _run_length(job, embedding, instants, seconds)
    counter = PairsAndSelves(pairs, job.n_channels)
    probed = _count_on_gpu if job.call.n_jobs == "cuda" else _count
    count = partial(
        probed, kernel, seeds=counter.seeds, targets=counter.targets, embedding=embedding
    )
    sample = ChanceSample(job, embedding, instants)

    def blocks() -> Iterator[Block]:
        for windows in _group_windows(
            edges, run, max(job.scale * TASK_BYTES // (8 * len(counter.seeds)), 1)
        ):
            parts, borders = [], edges[windows.start : windows.stop + 1]
            for start in range(borders[0], borders[-1], run):
                stop = min(start + run, borders[-1])
                samples, local = embedding.reach(instants[start:stop], job.n_times)
                inner = np.clip(borders, start, stop) - start
                probes = sample.probes(instants[start:stop], samples)
                parts.append(Part(partial(count, probes, instants=local, edges=inner), samples))
            yield Block(parts, counter.over_mean_of_selves, times=windows)

    return Plan(["sl"], job, pairs, blocks(), seconds, attrs, listener=sample)


def _count(kernel: Any, probes: Probes, x: np.ndarray, **options: Any) -> Noted:
    """Count, and keep the masks of the probes on the way."""
    if not probes.instants:
        return Noted(kernel(x, **options), None)
    kept: list[list[np.ndarray]] = [[] for _ in x]
    wanted = np.array(probes.instants, int)

    def keep(epoch: int, instants: range, masks: np.ndarray) -> None:
        inside = wanted[(instants[0] <= wanted) & (wanted <= instants[-1])]
        kept[epoch].append(masks[probes.signals, (inside - instants[0]) // instants.step])

    counts = kernel(x, watch=keep, **options)
    return Noted(counts, (probes.numbers, np.array([np.hstack(runs) for runs in kept])))


def _count_on_gpu(kernel: Any, probes: Probes, x: np.ndarray, **options: Any) -> Noted:
    masks = probe_masks(x, probes, options["embedding"])
    return Noted(kernel(x, **options), (probes.numbers, masks))


def _group_windows(edges: np.ndarray, run: int, most: int) -> Iterator[slice]:
    """Group up to ``most`` windows of up to ``run`` instants; a longer window stands alone."""
    first = 0
    while first < len(edges) - 1:
        fitting = int(np.searchsorted(edges, edges[first] + run, side="right")) - 1
        last = min(max(fitting, first + 1), first + most)
        yield slice(first, last)
        first = last
