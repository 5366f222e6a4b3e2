"""Synchronization entropy."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

import numpy as np
import scipy.sparse
import scipy.special
import xarray as xr

from .._core import checks
from .._core.analysis import Analysis, measure, open_call
from .._core.attrs import Attrs
from .._core.hints import Data, SharedButWindow
from .._core.input.timing import refuse_timing
from .._core.pairs import Pairs
from .._core.results.labelled import event_coords
from .._core.results.measured import Measured, band_centres, result_attrs
from .._core.run.engine import run_plans
from .._core.run.job import Job, as_slice, band_jobs
from .._core.run.plan import Place, Plan
from .._core.run.reducers import Reducer, Summary
from .._core.run.views import View
from .._cuda.arrays import library_of, on_host, ratio, take
from .._definitions import ROUNDING_NOISE, Embedding
from ._shared.sl_plan import plan_signal_means, plan_sl
from .embedding import Parameters

_METHOD = "synchronization_entropy"


@measure
def synchronization_entropy(
    data: Data,
    *,
    dim: int | None = None,
    lag: int | None = None,
    w1: int | None = None,
    w2: int | None = None,
    p_ref: float = 0.05,
    step: int = 1,
    window: float | None = None,
    n_bins: int = 100,
    **shared: Unpack[SharedButWindow],
) -> Analysis[xr.DataArray]:
    """Compute the synchronization entropy Hs of each epoch.

    Hs tells how much synchronization varies over channels and time. Each channel's mean SL with
    all others is taken at each sample. Hs is the Shannon entropy of the histogram of these values.
    It runs from 0 to ``log2(n_bins)`` bits. Bad signals are left out. With ``indices``, a channel's
    mean is over the listed pairs that it is part of.

    Parameters
    ----------
    %(data)s
    %(sl)s
    window : float | None
        Take SL over blocks of this many seconds, instead of at each sample.
    n_bins : int
        The number of equal bins from ``p_ref`` to 1. Lower values fall in the first.
    %(no_time)s
    %(selection)s
    %(bands)s
    %(running)s

    Returns
    -------
    entropy : xarray.DataArray
        Hs in bits, along ``epoch`` (unless averaged) and, for several bands, ``freqs``.

    See Also
    --------
    synchronization_likelihood

    %(cite stam2002 rosales2015)s

    Examples
    --------
    >>> from mne_fastfc.datasets import coupled_henon
    >>> synchronization_entropy(coupled_henon(1.0, random_state=0)).values  # SL is always 1
    array([0.])
    """
    reason = "Hs is one number for the whole of an epoch"
    refuse_timing(shared, reason, "For a course over time, use synchronization_likelihood.")
    call = open_call(data, shared, "sl")
    n_bins = checks.integer("n_bins", n_bins, 2, 10**6)
    step = checks.integer("step", step, 1)
    parameters = Parameters(dim, lag, w1, w2, p_ref)

    def planner(jobs: Sequence[Job]) -> list[Plan]:
        bands = zip(jobs, parameters.for_jobs(jobs), strict=True)
        return [_plan(job, embedding, step, window, n_bins) for job, embedding in bands]

    return _Entropy(band_jobs(call), planner, gives_links=False)


def _plan(job: Job, embedding: Embedding, step: int, window: Any, n_bins: int) -> Plan:
    """Plan each signal's mean SL with the others or, where no kernel gives that, the pairs' SL."""
    one_instant = step / job.rate if job.source.sfreq else step * job.decim
    if window is None and job.call.nodes.indices is None:
        plan = plan_signal_means(job, embedding, step)
        Attrs.of(plan).window = float(one_instant)
    else:
        (plan,) = plan_sl([job], [embedding], step, one_instant if window is None else window)
    plan.attrs["n_bins"] = n_bins
    return plan


class _Entropy(Analysis[xr.DataArray]):
    """Reduces SL to one value for each epoch and band."""

    def gather(self, plans: Sequence[Plan], view: View, groups: Any) -> dict[str, np.ndarray]:
        histograms = [_Histograms(plan) for plan in plans]
        run_plans(histograms, view)
        counts = np.stack([band.counts for band in histograms], axis=1)
        with np.errstate(invalid="ignore"):
            shares = counts / counts.sum(axis=-1, keepdims=True)
        bits = scipy.special.entr(shares).sum(axis=-1) / np.log(2) + 0.0  # 0, and not -0
        if groups is not None:
            by_epoch = xr.DataArray(bits, dims=("epoch", "freqs"))
            members = [(groups == group).any(axis=0) for group in range(groups.max() + 1)]
            bits = np.array([by_epoch[chosen].mean("epoch") for chosen in members])
        return {"sl": bits}

    def label(self, measured: Measured) -> xr.DataArray:
        call = measured.plans[0].job.call
        attrs = {**result_attrs(measured.plans), **Attrs(method=_METHOD)}
        epochs = call.source.epochs
        events = (epochs.events, epochs.event_id, epochs.metadata) if epochs else ([], {}, None)
        coords = event_coords(len(measured.values), *events) if measured.by_epoch else {}
        coords = {**coords, "freqs": band_centres(call)}
        entropy = xr.DataArray(measured.values, coords, ("epoch", "freqs"), _METHOD, attrs)
        entropy = entropy if call.has_band_axis else entropy.squeeze("freqs", drop=True)
        return entropy if measured.by_epoch else entropy.isel(epoch=0)


class _Histograms(Reducer):
    """Counts the signals' means of one band, as (epochs, bins)."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan, {})
        self.counts = np.zeros((plan.job.n_epochs, plan.attrs["n_bins"]))
        self._count = partial(_histograms, plan.attrs["p_ref"], plan.attrs["n_bins"])
        if "bad" not in plan.keywords:  # the kernel gives pairs
            members = _membership(plan.pairs, plan.job.n_channels)
            self._count = partial(_of_pairs, self._count, members)

    def summary(self, place: Place) -> Summary:
        return self._count

    def put(self, place: Place, summary: Any) -> None:
        self.counts[as_slice(place.epochs)] += on_host(summary)


def _membership(pairs: Pairs, n_signals: int) -> scipy.sparse.csr_array:
    """Mark the two signals of each pair of different ones, as (signals, pairs)."""
    listed = np.flatnonzero(pairs.seeds != pairs.targets)
    if not len(listed):
        raise ValueError("indices pairs each channel with itself. List pairs of different ones.")
    where = np.append(pairs.seeds[listed], pairs.targets[listed]), np.tile(listed, 2)
    return scipy.sparse.csr_array((np.ones(2 * len(listed)), where), (n_signals, len(pairs.seeds)))


def _of_pairs(
    histograms: Summary, members: scipy.sparse.csr_array, sl: Any, lost: np.ndarray
) -> Any:
    """Average each signal's pairs, and count those means."""
    xp = library_of(sl)
    known = xp.where(xp.asarray(lost[..., None]), 0, sl[0])
    if xp is np:
        sums = np.array([members @ epoch for epoch in known])
    else:
        own = np.split(members.indices, members.indptr[1:-1])
        sums = xp.stack([take(known, pairs, axis=1).sum(axis=1) for pairs in own], axis=1)
    n_partners = xp.asarray(~lost @ members.T)
    return histograms(ratio(sums, n_partners[..., None])[None], lost)


def _histograms(p_ref: float, n_bins: int, means: Any, _: np.ndarray) -> Any:
    """Count the (1, epochs, signals, windows) that are not NaN, as (epochs, bins)."""
    xp, n_epochs = library_of(means), means.shape[1]
    bins = xp.clip((means[0] - p_ref) / (1 - p_ref) * n_bins + ROUNDING_NOISE, 0, n_bins - 1)
    bins = xp.where(xp.isnan(means[0]), n_bins, bins).astype(np.int64)  # one more bin takes the NaN
    bins += xp.asarray((n_bins + 1) * np.arange(n_epochs)[:, None, None])
    counts = xp.bincount(bins.reshape(-1), minlength=n_epochs * (n_bins + 1))
    return counts.reshape(n_epochs, -1)[:, :n_bins]
