"""Two-dimensional time-shifted synchronization likelihood."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from .._core.decorators import measure
from .._core.hints import Data, Decim, Edges, Indices, Jobs, Names, Picks, Verbose
from .._core.input.call import start_call
from .._core.pairs import list_pairs
from .._core.results.collect import compute
from .._core.results.containers import Result
from .._core.run.backends import load_kernels, on_backend
from .._core.run.job import Job
from .._core.run.plan import TASK_BYTES, Block, Noted, Part, Plan
from .._cpu import cpu_kernels
from .._definitions import Embedding, ShiftGrid
from ._shared.cautions import warn_of_long_delays
from ._shared.shift_axes import ShiftAxes, only_job, shift_axes
from ._shared.sl_chance import ChanceSample, Probes, probe_masks, warn_of_high_chance
from ._shared.sl_plan import FEWEST_INSTANTS
from .embedding import job_embeddings


@measure
def time_shifted_sl(
    data: Data,
    *,
    max_delay: float,
    delay_step: int = 1,
    onsets: tuple[float | None, float | None] | None = None,
    dim: int | None = None,
    lag: int | None = None,
    w1: int | None = None,
    w2: int | None = None,
    p_ref: float = 0.05,
    step: int = 1,
    picks: Picks = None,
    indices: Indices = None,
    names: Names = None,
    sfreq: float | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    fmin: Edges = None,
    fmax: Edges = None,
    filtered: bool = False,
    decim: Decim = None,
    average: bool = False,
    n_jobs: Jobs = -1,
    verbose: Verbose = None,
) -> Result:
    """Compute synchronization likelihood for every onset and delay.

    The result is a map for each pair. Its value at an onset and a delay tells whether the seed's
    recurrences at that onset match the target's one delay later. So it shows when two signals are
    coupled, and which one leads. **A positive delay means that the
    target follows the seed.** One value rests on few recurrences, so average over trials.

    Parameters
    ----------
    %(data)s
    %(shifts)s
    %(sl)s
    %(selection)s
    %(one_band)s
    %(running)s

    Returns
    -------
    %(maps)s

    See Also
    --------
    synchronization_likelihood
    mne_fastfc.shifted.delay_profile
    mne_fastfc.viz.plot_delay_map

    %(cite zhao2017)s

    Examples
    --------
    >>> import numpy as np
    >>> from mne_fastfc.shifted import peak_delay
    >>> x = np.random.default_rng(0).standard_normal(1000)
    >>> con = time_shifted_sl([x, np.roll(x, 3)], sfreq=100, max_delay=0.1, indices=([0], [1]))
    >>> peak_delay(con).item()
    0.03
    """
    call = on_backend(start_call(locals()), "shifted")
    job = only_job(call)
    (embedding,) = job_embeddings([job], dim, lag, w1, w2, p_ref, widen=False)
    axes = shift_axes(job, embedding.span, max_delay, delay_step, onsets, step)
    warn_of_long_delays(job, job.n_times - embedding.span, axes.delays[-1])
    plan = _plan(job, embedding, axes)
    (con,) = compute([plan])
    warn_of_high_chance([plan.listener])
    return con


def _plan(job: Job, given: Embedding, axes: ShiftAxes) -> Plan:
    kernels, pairs = load_kernels(job.call, "shifted"), list_pairs(job.call, symmetric=False)
    embedding = given.within(job.n_times)
    mask_bytes = 8 + (embedding.w2 - embedding.w1) // 4
    n_cells = len(axes.onsets) * len(pairs.seeds) * len(axes.delays)
    for_masks = len(axes.onsets) * job.n_channels * cpu_kernels("sl").mask_seconds(embedding)
    for_cells = n_cells * cpu_kernels("shifted").cell_seconds(embedding)
    most = (
        max(job.scale * TASK_BYTES // (job.n_channels * mask_bytes), 4 * axes.delays[-1])
        // axes.onsets.step
    )
    most = min(most, TASK_BYTES // (4 * len(axes.delays)))
    sample = ChanceSample(job, embedding, axes.onsets)

    def blocks() -> Iterator[Block]:
        # Runs of onsets share their masks among the tasks of all pairs.
        for run in job.split(range(len(axes.onsets)), for_masks, most, FEWEST_INSTANTS):
            times = slice(run.start, run.stop)
            grid = ShiftGrid.cover(axes.onsets[times], axes.delays, job.n_times - embedding.span)
            samples, local = embedding.reach(grid.instants, job.n_times)
            grid = grid._replace(instants=local)
            probes = sample.probes(axes.onsets[times], samples)
            masks = partial(_lay_out, kernels.lay_out_masks, probes, grid, embedding)
            for chosen in axes.split_pairs(job, pairs, len(run)):
                seeds, targets = pairs.seeds[chosen], pairs.targets[chosen]
                cells = partial(
                    _cells, kernels.shifted_cells, seeds=seeds, targets=targets, grid=grid
                )
                yield Block([Part(cells, samples, masks)], pairs=chosen, times=times)

    seconds = for_masks + for_cells
    plan = axes.plan(job, "time_shifted_sl", pairs, blocks(), seconds, given._asdict())
    plan.listener, plan.fills = sample, job.call.n_jobs != "cuda"
    return plan


def _lay_out(
    kernel: Any, probes: Probes, grid: ShiftGrid, embedding: Embedding, x: np.ndarray
) -> Noted:
    note = probes.numbers, probe_masks(x, probes, embedding)
    return Noted(kernel(x, grid=grid, embedding=embedding), note)


def _cells(kernel: Any, masks: Noted, out: Any = None, **options: Any) -> Noted:
    options |= {"out": out()} if out else {}
    return Noted(kernel(masks.values, **options), masks.note)
