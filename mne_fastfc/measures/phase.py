"""Phase synchronization."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from .._core import checks
from .._core.analysis import Analysis, each_band, measure, open_call
from .._core.attrs import Attrs
from .._core.hints import Data, Shared
from .._core.input.spellings import refuse_their_methods
from .._core.input.timing import Spans
from .._core.messages import Topic, refusal
from .._core.pairs import Pairs
from .._core.results.containers import Result
from .._core.run.job import Job, as_slice, band_jobs
from .._core.run.plan import TASK_BYTES, Block, Part, Plan, pair_blocks
from .._cpu import cpu_kernels
from .._definitions import ROUNDING_NOISE
from ._shared.across import on_analytic_signals, refuse_unused
from ._shared.analytic import OfAnalyticSignals, can_use_as_given, split_analytic
from ._shared.cautions import warn_of_leaking_bins, warn_of_offsets, warn_of_unnamed_band
from ._shared.phase_stream import HilbertAnalysis, StreamedPlan, is_long, streamed_blocks
from ._shared.phase_sums import MatrixSums, PairSums, Sums, choose_sums, pair_sums
from ._shared.windows import (
    edges_of,
    own_windows,
    warn_of_unequal_windows,
    window_blocks,
    window_samples,
    window_sums,
)

_HILBERT = "plv", "plv_pvalue", "pli"
_SPECTRAL = "wpli", "imcoh"
_SHORTEST_SEGMENT = 4  # samples
_FEWEST_FOR_BLAS = 8  # samples of an epoch
_FEWEST_IN_A_PRODUCT = 2048  # samples of one task, where an epoch is cut


@measure
def phase_synchronization(
    data: Data,
    *,
    method: str | Sequence[str] = "plv",
    trim: int = 0,
    segment: float | None = None,
    **shared: Unpack[Shared],
) -> Analysis[Result | list[Result]]:
    """Compute how steady the difference between the phases of two signals is.

    By default, that is over the samples of each epoch. With ``across="epochs"`` it is over the
    trials, at each time, as Lachaux et al. (1999) define PLV. All methods then use the Hilbert
    phase, and need a band.

    With ``window``, the Hilbert phases are still those of the whole epoch. Unless ``hop`` differs
    from it, PLV and PLI keep a last, shorter window of two samples or more. Short windows have a
    high chance level: near 1 within a cycle or two.

    Parameters
    ----------
    %(data)s
    method : str | list of str
        A list gives a list of results. From the Hilbert phase, which needs a band:

        - ``"plv"``, the phase-locking value.
        - ``"pli"``, the phase lag index, which ignores coupling at zero lag.
        - ``"plv_pvalue"``, the Rayleigh test of PLV. It assumes independent samples, and is
          **far too small for band-passed data**, unless it is across epochs.

        From the spectra of segments, averaged over the bins from ``fmin`` to ``fmax``, with no
        band-pass:

        - ``"wpli"``, the weighted phase lag index.
        - ``"imcoh"``, the imaginary part of coherency, positive where the seed leads.
    trim : int
        The samples of the Hilbert phase to leave out at each end.
    segment : float | None
        The length of the half-overlapping Hann segments, in seconds. By default the epoch's
        length over 4.5, which gives eight. Few segments bias wPLI upward.
    %(shared)s

    Returns
    -------
    %(con)s

    Notes
    -----
    %(analytic)s

    %(cite lachaux1999 stam2007 vinck2011 nolte2004)s

    Examples
    --------
    >>> t = np.arange(1000) / 250
    >>> x = np.sin(2 * np.pi * 10 * t - np.array([[0], [0], [1]]))  # the last one lags
    >>> plv, pli = phase_synchronization(x, method=["plv", "pli"])
    >>> plv.get_data()[0, 0].round(3), pli.get_data()[0, 0].round(3)
    (array([1., 1., 1.]), array([0., 0., 1.]))
    """
    data, imaginary = split_analytic(data)
    call = open_call(data, shared, "phase")
    refuse_their_methods(method)
    methods = checks.methods(method, _HILBERT + _SPECTRAL)
    trim = checks.integer("trim", trim, 0)
    hilbert = [name for name in methods if name in _HILBERT]
    spectral = [name for name in methods if name in _SPECTRAL]
    gives_list = not isinstance(method, str)
    needs_phases = hilbert or call.timing.across_epochs
    if needs_phases and can_use_as_given(call, imaginary, is_plain=not (trim or spectral)):
        planner = each_band(_plan_across, list(dict.fromkeys(methods)), trim)
        return OfAnalyticSignals(band_jobs(call), planner, methods, gives_list, imaginary=imaginary)
    if call.timing.across_epochs:
        refuse_unused(call, segment=(segment, None))
        planner = each_band(_plan_across, list(dict.fromkeys(methods)), trim)
        warn_of_offsets(call, "phases")
        analysis = on_analytic_signals(call, planner, trim)
        return replace(analysis, methods=methods, gives_list=gives_list)
    parts: list[Analysis[Any]] = []
    if hilbert:
        jobs = band_jobs(call, own_windows=True)
        parts.append(HilbertAnalysis(jobs, partial(_hilbert_plans, hilbert, trim)))
    if spectral:
        jobs = band_jobs(call, band_pass=False)
        parts.append(Analysis(jobs, partial(_spectral_plans, spectral, segment)))
    also = parts[1] if parts[1:] else None
    return replace(parts[0], methods=methods, gives_list=gives_list, also=also)


def _hilbert_plans(methods: list[str], trim: int, jobs: Sequence[Job]) -> list[Plan]:
    windows = [_windows(job, trim) for job in jobs]
    plans = [_plan_hilbert(job, methods, trim, own) for job, own in zip(jobs, windows, strict=True)]
    warn_of_unequal_windows(jobs[0], windows[0])
    return plans


def _spectral_plans(methods: list[str], segment: Any, jobs: Sequence[Job]) -> list[Plan]:
    size = _segment_samples(jobs[0], segment)
    bins = [_bins(job, size) for job in jobs]
    plans = [_plan_spectral(job, methods, size, own) for job, own in zip(jobs, bins, strict=True)]
    warn_of_unnamed_band(jobs[0].call, None)
    warn_of_leaking_bins(jobs, size, bins)
    return plans


def _plan_across(job: Job, methods: list[str], trim: int) -> Plan:
    pairs = job.pairs(symmetric=True)
    block = Block([Part(partial(_across, methods, pairs), range(job.n_times))])
    seconds = _seconds(job, pairs) / (8 if set(methods) <= {"plv", "plv_pvalue"} else 2)
    return Plan(methods, job, pairs, [block], seconds, {"trim": trim})


def _across(methods: list[str], pairs: Pairs, x: np.ndarray) -> np.ndarray:
    kernels = cpu_kernels("phase.across")
    listed = {"seeds": pairs.seeds, "targets": pairs.targets}
    indices = {}
    if {"plv", "plv_pvalue"} & set(methods):
        indices["plv"] = kernels.locking_values(x, **listed)
    if "pli" in methods:
        indices["pli"] = kernels.lag_indices(x, **listed)
    if set(_SPECTRAL) & set(methods):
        indices["wpli"], indices["imcoh"] = kernels.imaginary_indices(x, **listed)
    return _chosen(methods, indices, x.shape[2] // 2)


def _seconds(job: Job, pairs: Pairs) -> float:
    return float(cpu_kernels("phase").epoch_seconds(job.n_channels, len(pairs.seeds), job.n_times))


def _windows(job: Job, trim: int) -> Spans:
    """Return the samples of each window. Without any, there is one for the whole epoch."""
    window = job.call.timing.window
    job.require_samples(2 * trim + 2, f"trim={trim}", "lower trim")
    if window is not None and job.in_samples("window", window) < 2 * (1 - ROUNDING_NOISE):
        raise ValueError(f"window={window:g} is under two samples. Pass at least {2 / job.rate:g}.")
    width = None if window is None else window_samples(job, window, 1)
    starts, stops = own_windows(job, job.n_times - 2 * trim, width)
    kept = slice(-1 if stops[-1] - starts[-1] == 1 else None)  # MNE's epochs include both ends
    return Spans(trim + starts[kept], trim + stops[kept])


def _plan_hilbert(job: Job, methods: list[str], trim: int, windows: Spans) -> Plan:
    timing = job.call.timing
    if not timing.has_windows:
        is_plv_matrix = "pli" not in methods and job.call.nodes.indices is None
        if is_plv_matrix and windows.width >= _FEWEST_FOR_BLAS:
            return _plan_products(job, methods, trim)
        return _plan_pairs(job, methods, windows, pair_sums(job, methods), trim)
    sums = choose_sums(job, methods, windows)
    if is_long(job):
        plan = _plan_stream(job, methods, windows, sums, trim)
    elif isinstance(sums, MatrixSums):
        plan = _plan_matrices(job, methods, windows, sums, trim)
    else:
        plan = _plan_pairs(job, methods, windows, sums, trim)
    plan.axes = {"times": job.times(windows.centres)}
    plan.attrs |= timing.attrs()
    plan.reach = job.reach(*windows)
    return plan


def _plan_pairs(job: Job, methods: list[str], windows: Spans, sums: PairSums, trim: int) -> Plan:
    """Give each task some pairs of a whole epoch."""
    edges = edges_of(windows)
    seconds = _seconds(job, sums.pairs)
    prepare = partial(job.kernels("phase").unit_phasors, edges=edges)
    finish = partial(_of_pieces, methods, windows)
    most_pairs = TASK_BYTES // (3 * 8 * (len(edges) - 1))
    blocks = pair_blocks(job, sums.pairs, seconds, prepare, sums.kernel, finish, most_pairs)
    return Plan(methods, job, sums.pairs, blocks, seconds, {"trim": trim})


def _plan_matrices(
    job: Job, methods: list[str], windows: Spans, sums: MatrixSums, trim: int
) -> Plan:
    """Give each task some windows of a whole epoch."""
    kernels = job.kernels("phase.products")
    samples = range(job.n_times)
    seconds = kernels.epoch_seconds(job.n_channels, windows.size * windows.width)
    prepare = partial(kernels.factors, trim=0)

    def part(inside: Spans) -> Part:
        return Part(partial(sums.of_factors, windows=inside), samples, prepare)

    run = len(job.split(samples, seconds, fewest=_FEWEST_IN_A_PRODUCT)[0])
    finish = partial(_of_windows, methods, sums.indices)
    blocks = window_blocks(windows, run, sums.most_windows, part, finish)
    return Plan(methods, job, sums.pairs, blocks, seconds, {"trim": trim})


def _plan_stream(job: Job, methods: list[str], windows: Spans, sums: Sums, trim: int) -> Plan:
    """Give each task some windows, and only the samples around them."""
    finish = partial(_of_windows, methods, sums.indices)
    blocks_given = partial(streamed_blocks, job, windows, sums, finish)
    seconds = _seconds(job, sums.pairs)
    plan = StreamedPlan(
        methods, job, sums.pairs, (), seconds, {"trim": trim}, blocks_given=blocks_given
    )
    plan.keywords = ("epochs",)
    return plan


def _plan_products(job: Job, methods: list[str], trim: int) -> Plan:
    kernels = job.kernels("phase.products")
    n = job.n_times - 2 * trim
    seconds = kernels.epoch_seconds(job.n_channels, n)
    prepare = partial(kernels.factors, trim=trim)
    parts = [
        Part(partial(kernels.mixed_sums, times=as_slice(run)), range(job.n_times), prepare)
        for run in job.split(range(n), seconds, fewest=_FEWEST_IN_A_PRODUCT)
    ]
    block = Block(parts, partial(_of_products, kernels.locking, methods, n))
    return Plan(methods, job, job.pairs(symmetric=False), [block], seconds, {"trim": trim})


def _of_products(locking: Any, methods: list[str], n: int, sums: np.ndarray) -> np.ndarray:
    return _chosen(methods, {"plv": locking(sums, n)}, n)


def _of_pieces(methods: list[str], windows: Spans, pieces: np.ndarray) -> np.ndarray:
    return _of_windows(methods, PairSums.indices, windows, window_sums(windows, pieces))


def _of_windows(methods: list[str], indices: Any, windows: Spans, sums: np.ndarray) -> np.ndarray:
    sizes = windows.stops - windows.starts
    return _chosen(methods, indices(methods, sums, sizes), sizes)


def _chosen(methods: list[str], indices: dict[str, np.ndarray], n: Any) -> np.ndarray:
    if "plv_pvalue" in methods:
        spread = 4.0 * n**2 * (1 - indices["plv"] ** 2)
        indices["plv_pvalue"] = np.exp(np.sqrt(1 + 4 * n + spread) - (1 + 2 * n))
    if len(methods) == 1:  # needs no copy
        return indices[methods[0]][None]
    return np.stack([indices[name] for name in methods])


def _segment_samples(job: Job, segment: Any) -> int:
    if segment is None:
        job.require_samples(int(4.5 * _SHORTEST_SEGMENT), "wPLI and ImC", "pass segment")
        return int(job.n_times / 4.5)
    size = round(job.in_samples("segment", segment))
    if size < _SHORTEST_SEGMENT:
        raise ValueError(
            f"segment={segment:g} is {size} samples. "
            f"Pass at least {_SHORTEST_SEGMENT / job.rate:g}."
        )
    job.require_samples(size + size // 2, f"two segments of {size} samples", "lower segment")
    return size


def _bins(job: Job, size: int) -> range:
    band = job.band
    low, high = np.array(band.edges(job.rate)) * size / job.rate
    first = max(int(np.ceil(low - ROUNDING_NOISE)), 1)
    bins = range(first, min(int(high + ROUNDING_NOISE), (size - 1) // 2) + 1)
    if not bins:
        raise refusal(
            f"No frequency bin lies from {band.fmin or 0:g} to {band.edges(job.rate)[1]:g} Hz: "
            f"segments of {size} samples have one every {job.rate / size:.3g} Hz.",
            "Widen the band, or raise segment.",
            Topic("coarse bins"),
        )
    return bins


def _plan_spectral(job: Job, methods: list[str], size: int, bins: range) -> Plan:
    kernels = job.kernels("spectra")
    pairs = job.pairs(symmetric=True)
    seconds = _seconds(job, pairs)
    prepare = partial(kernels.unit_spectra, size=size, bins=bins)
    attrs = {**Attrs(segment=size / job.rate), "n_bins": len(bins)}
    if methods == ["imcoh"] and job.call.nodes.indices is None:
        part = Part(job.kernels("phase.products").imaginary_sums, range(job.n_times), prepare)
        block = Block([part], partial(_spectral_indices, [0], len(bins)))
        return Plan(methods, job, job.pairs(symmetric=False), [block], seconds / 4, attrs)
    finish = partial(_spectral_indices, [_SPECTRAL.index(name) for name in methods], len(bins))
    blocks = pair_blocks(job, pairs, seconds, prepare, kernels.lag_sums, finish)
    return Plan(methods, job, pairs, blocks, seconds, attrs)


def _spectral_indices(rows: list[int], n_bins: int, sums: np.ndarray) -> np.ndarray:
    return np.asarray(sums[rows] / n_bins)
