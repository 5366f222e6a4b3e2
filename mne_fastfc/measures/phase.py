"""Phase synchronization."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .._core import checks
from .._core.decorators import measure
from .._core.hints import Data, Decim, Edges, Indices, Jobs, Names, Picks, Verbose
from .._core.input.call import start_call
from .._core.messages import Topic, refusal
from .._core.pairs import Pairs, list_pairs
from .._core.results.collect import compute
from .._core.results.containers import Result
from .._core.run.backends import load_kernels, on_backend
from .._core.run.job import Job, band_jobs
from .._core.run.plan import TASK_BYTES, Block, Part, Plan, pair_blocks
from .._cpu import cpu_kernels
from .._definitions import ROUNDING_NOISE
from ._shared.cautions import warn_of_leaking_bins, warn_of_unnamed_band
from ._shared.windows import FEWER_WINDOWS, warn_of_unequal_windows, window_edges, window_samples

_HILBERT, _SPECTRAL = ("plv", "plv_pvalue", "pli"), ("wpli", "imcoh")
_SHORTEST_SEGMENT = 4
_FEWEST_FOR_BLAS, _FEWEST_IN_A_PRODUCT = 8, 2048  # samples


@measure
def phase_synchronization(
    data: Data,
    *,
    method: str | Sequence[str] = "plv",
    trim: int = 0,
    segment: float | None = None,
    window: float | None = None,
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
) -> Result | list[Result]:
    """Compute phase indices within each epoch, over time.

    Parameters
    ----------
    %(data)s
    method : str | list of str
        A list gives a list of results. From the Hilbert phase, which needs a band:

        - ``"plv"``, the phase-locking value.
        - ``"pli"``, the phase lag index, which ignores coupling at zero lag.
        - ``"plv_pvalue"``, the Rayleigh test of PLV. It assumes independent samples, and is
          **far too small for band-passed data**.

        From the spectra of segments, averaged over the bins from ``fmin`` to ``fmax``, with no
        band-pass:

        - ``"wpli"``, the weighted phase lag index.
        - ``"imcoh"``, the imaginary part of coherency, positive where the seed leads.
    trim : int
        The samples of the Hilbert phase to leave out at each end.
    segment : float | None
        The length of the half-overlapping Hann segments, in seconds. By default the epoch's
        length over 4.5, which gives eight. Few segments bias wPLI upward.
    window : float | None
        Give the Hilbert indices for consecutive blocks of this many seconds, as a ``Temporal``
        result. The phases are those of the whole epoch. A last, shorter block is kept, unless it
        is one sample. Short blocks have a high chance level: near 1 within a cycle or two.
    %(shared)s

    Returns
    -------
    %(con)s

    %(cite lachaux1999 stam2007 vinck2011 nolte2004)s

    Examples
    --------
    >>> t = np.arange(1000) / 250
    >>> x = np.sin(2 * np.pi * 10 * t - np.array([[0], [0], [1]]))  # the last one lags
    >>> plv, pli = phase_synchronization(x, method=["plv", "pli"])
    >>> plv.get_data()[0, 0].round(3), pli.get_data()[0, 0].round(3)
    (array([1., 1., 1.]), array([0., 0., 1.]))
    """
    call = on_backend(start_call(locals()), "phase")
    methods, trim = checks.methods(method, _HILBERT + _SPECTRAL), checks.integer("trim", trim, 0)
    if window is not None and set(methods) & set(_SPECTRAL):
        raise ValueError("window is for PLV and PLI. For wPLI or ImC, crop with tmin and tmax.")
    pairs, groups = list_pairs(call, symmetric=True), []
    if chosen := [name for name in methods if name in _HILBERT]:
        jobs = band_jobs(call, one_time_axis=window is not None)
        edges = [_edges(job, trim, window) for job in jobs]
        by_job = zip(jobs, edges, strict=True)
        groups.append([_plan_hilbert(job, pairs, chosen, own, window) for job, own in by_job])
        warn_of_unequal_windows(jobs[0], edges[0])
    if chosen := [name for name in methods if name in _SPECTRAL]:
        jobs = band_jobs(call, band_pass=False)
        size = _segment_samples(jobs[0], segment)
        bins = [_bins(job, size) for job in jobs]
        by_band = zip(jobs, bins, strict=True)
        groups.append([_plan_spectral(job, pairs, chosen, size, own) for job, own in by_band])
        warn_of_unnamed_band(call, None)
        warn_of_leaking_bins(jobs, size, bins)
    results = compute(*groups)
    waiting = {name: [con for con in results if con.method == name] for name in methods}
    return results[0] if isinstance(method, str) else [waiting[name].pop() for name in methods]


def _seconds(job: Job, pairs: Pairs) -> float:
    return float(cpu_kernels("phase").epoch_seconds(job.n_channels, len(pairs.seeds), job.n_times))


def _edges(job: Job, trim: int, window: Any) -> np.ndarray:
    """Return the first sample of each window, and the end of the last."""
    job.require_samples(2 * trim + 2, f"trim={trim}", "lower trim")
    if window is not None and job.in_samples("window", window) < 2 * (1 - ROUNDING_NOISE):
        raise ValueError(f"window={window:g} is under two samples. Pass at least {2 / job.rate:g}.")
    width = None if window is None else window_samples(job, window, 1)
    edges = trim + window_edges(job.n_times - 2 * trim, width)
    return edges[:-1] if edges[-1] - edges[-2] == 1 else edges  # MNE's epochs include both ends


def _plan_hilbert(
    job: Job, pairs: Pairs, methods: list[str], edges: np.ndarray, window: Any
) -> Plan:
    lags = "pli" in methods
    if (
        window is None
        and job.call.nodes.indices is None
        and not lags
        and np.ptp(edges) >= _FEWEST_FOR_BLAS
    ):
        return _plan_products(job, methods, edges)
    kernels = load_kernels(job.call, "phase")
    sums = partial(kernels.phasor_sums, plv=set(methods) != {"pli"}, pli=lags)
    prepare, seconds = partial(kernels.unit_phasors, edges=edges), _seconds(job, pairs)
    finish = partial(_hilbert_indices, methods, np.diff(edges))
    most = TASK_BYTES // (3 * 8 * (len(edges) - 1))
    blocks = pair_blocks(job, pairs, seconds, prepare, sums, finish, most)
    plan = Plan(methods, job, pairs, blocks, seconds, {"trim": int(edges[0])})
    if window is not None:
        plan.axes, plan.ways_out = (
            {"times": job.times((edges[:-1] + edges[1:] - 1) / 2)},
            FEWER_WINDOWS,
        )
        plan.attrs["window"] = float(window)
    return plan


def _plan_products(job: Job, methods: list[str], edges: np.ndarray) -> Plan:
    kernels, trim, n = cpu_kernels("phase.products"), int(edges[0]), int(np.ptp(edges))
    prepare, seconds = partial(kernels.factors, trim=trim), kernels.epoch_seconds(job.n_channels, n)
    parts = [
        Part(
            partial(kernels.mixed_sums, times=slice(run.start, run.stop)),
            range(job.n_times),
            prepare,
        )
        for run in job.split(range(n), seconds, fewest=_FEWEST_IN_A_PRODUCT)
    ]
    block, pairs = (
        Block(parts, partial(_of_products, kernels.locking, methods, n)),
        list_pairs(job.call, symmetric=False),
    )
    return Plan(methods, job, pairs, [block], seconds, {"trim": trim}, uses_blas=True)


def _of_products(locking: Any, methods: list[str], n: int, sums: np.ndarray) -> np.ndarray:
    return _chosen(methods, {"plv": locking(sums, n)}, n)


def _hilbert_indices(methods: list[str], n: np.ndarray, sums: np.ndarray) -> np.ndarray:
    indices = {"pli": abs(sums[2]) / n} if "pli" in methods else {}
    if set(methods) != {"pli"}:
        indices["plv"] = np.minimum(np.sqrt(sums[0] ** 2 + sums[1] ** 2) / n, 1)
    return _chosen(methods, indices, n)


def _chosen(methods: list[str], indices: dict[str, np.ndarray], n: Any) -> np.ndarray:
    if "plv_pvalue" in methods:
        spread = 4.0 * n**2 * (1 - indices["plv"] ** 2)
        indices["plv_pvalue"] = np.exp(np.sqrt(1 + 4 * n + spread) - (1 + 2 * n))
    return (
        np.stack([indices[name] for name in methods]) if methods[1:] else indices[methods[0]][None]
    )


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
    bins = range(
        max(int(np.ceil(low - ROUNDING_NOISE)), 1),
        min(int(high + ROUNDING_NOISE), (size - 1) // 2) + 1,
    )
    if not bins:
        raise refusal(
            f"No frequency bin lies from {band.fmin or 0:g} to {band.edges(job.rate)[1]:g} Hz: "
            f"segments of {size} samples have one every {job.rate / size:.3g} Hz.",
            "Widen the band, or raise segment.",
            Topic("coarse bins"),
        )
    return bins


def _plan_spectral(job: Job, pairs: Pairs, methods: list[str], size: int, bins: range) -> Plan:
    kernels = load_kernels(job.call, "spectra")
    prepare, seconds = partial(kernels.unit_spectra, size=size, bins=bins), _seconds(job, pairs)
    finish = partial(_spectral_indices, [_SPECTRAL.index(name) for name in methods], len(bins))
    attrs = {"segment": size / job.rate, "n_bins": len(bins)}
    if methods == ["imcoh"] and job.call.nodes.indices is None:
        part = Part(cpu_kernels("phase.products").imaginary_sums, range(job.n_times), prepare)
        block, pairs = (
            Block([part], partial(_spectral_indices, [0], len(bins))),
            list_pairs(job.call, symmetric=False),
        )
        return Plan(methods, job, pairs, [block], seconds / 4, attrs, uses_blas=True)
    blocks = pair_blocks(job, pairs, seconds, prepare, kernels.lag_sums, finish)
    return Plan(methods, job, pairs, blocks, seconds, attrs)


def _spectral_indices(rows: list[int], n_bins: int, sums: np.ndarray) -> np.ndarray:
    return np.asarray(sums[rows] / n_bins)
