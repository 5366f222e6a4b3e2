"""Phase synchronization."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

import numpy as np

from .._core import checks
from .._core.analysis import Analysis, measure, open_call
from .._core.attrs import Attrs
from .._core.hints import Data, Shared
from .._core.messages import Topic, refusal
from .._core.pairs import Pairs
from .._core.results.containers import Result
from .._core.run.job import Job, as_slice, band_jobs
from .._core.run.plan import TASK_BYTES, Block, Part, Plan, pair_blocks
from .._cpu import cpu_kernels
from .._definitions import ROUNDING_NOISE
from ._shared.cautions import warn_of_leaking_bins, warn_of_unnamed_band
from ._shared.windows import warn_of_unequal_windows, window_edges, window_samples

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
    window: float | None = None,
    **shared: Unpack[Shared],
) -> Analysis[Result | list[Result]]:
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
    call = open_call(data, shared, "phase")
    methods = checks.methods(method, _HILBERT + _SPECTRAL)
    trim = checks.integer("trim", trim, 0)
    hilbert = [name for name in methods if name in _HILBERT]
    spectral = [name for name in methods if name in _SPECTRAL]
    if window is not None and spectral:
        raise ValueError("window is for PLV and PLI. For wPLI or ImC, crop with tmin and tmax.")
    hilbert_jobs = band_jobs(call, one_time_axis=window is not None) if hilbert else []
    spectral_jobs = band_jobs(call, band_pass=False) if spectral else []

    def planner(jobs: Sequence[Job]) -> list[Plan]:
        plans = []
        if hilbert:
            plans += [_plan_hilbert(job, hilbert, trim, window) for job in jobs[: len(call.bands)]]
            warn_of_unequal_windows(jobs[0], _edges(jobs[0], trim, window))
        if spectral:
            jobs = jobs[-len(call.bands) :]
            size = _segment_samples(jobs[0], segment)
            plans += [_plan_spectral(job, spectral, size) for job in jobs]
            warn_of_unnamed_band(call, None)
            warn_of_leaking_bins(jobs, size, [_bins(job, size) for job in jobs])
        return plans

    gives_list = not isinstance(method, str)
    return Analysis(hilbert_jobs + spectral_jobs, planner, methods, gives_list)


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


def _plan_hilbert(job: Job, methods: list[str], trim: int, window: Any) -> Plan:
    edges = _edges(job, trim, window)
    is_whole_matrix = window is None and job.call.nodes.indices is None
    if is_whole_matrix and "pli" not in methods and np.ptp(edges) >= _FEWEST_FOR_BLAS:
        return _plan_products(job, methods, trim)
    kernels = job.kernels("phase")
    pairs = job.pairs(symmetric=True)
    seconds = _seconds(job, pairs)
    prepare = partial(kernels.unit_phasors, edges=edges)
    sums = partial(kernels.phasor_sums, plv=set(methods) != {"pli"}, pli="pli" in methods)
    finish = partial(_hilbert_indices, methods, np.diff(edges))
    most_pairs = TASK_BYTES // (3 * 8 * (len(edges) - 1))
    blocks = pair_blocks(job, pairs, seconds, prepare, sums, finish, most_pairs)
    plan = Plan(methods, job, pairs, blocks, seconds, {"trim": trim})
    if window is not None:
        plan.axes = {"times": job.times((edges[:-1] + edges[1:] - 1) / 2)}
        plan.attrs["window"] = float(window)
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


def _hilbert_indices(methods: list[str], n: np.ndarray, sums: np.ndarray) -> np.ndarray:
    indices = {"pli": abs(sums[2]) / n} if "pli" in methods else {}
    if set(methods) != {"pli"}:
        indices["plv"] = np.minimum(np.sqrt(sums[0] ** 2 + sums[1] ** 2) / n, 1)
    return _chosen(methods, indices, n)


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


def _plan_spectral(job: Job, methods: list[str], size: int) -> Plan:
    kernels = job.kernels("spectra")
    pairs = job.pairs(symmetric=True)
    bins = _bins(job, size)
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
