"""Synchronization entropy."""

from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
import scipy.special
import xarray as xr

from .._core import checks
from .._core.decorators import measure
from .._core.hints import Data, Decim, Edges, Indices, Jobs, Names, Picks, Verbose
from .._core.input.call import Call, start_call
from .._core.pairs import Pairs
from .._core.results.containers import band_centres, result_attrs
from .._core.results.labelled import event_coords
from .._core.run.backends import on_backend
from .._core.run.engine import Summary, run_blocks
from .._core.run.job import Job, band_jobs
from .._core.run.plan import Plan
from .._definitions import ROUNDING_NOISE, Embedding
from ._shared.sl_chance import warn_of_high_chance
from ._shared.sl_plan import plan_signal_means, plan_sl
from .embedding import job_embeddings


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
) -> xr.DataArray:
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
    %(shared)s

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
    call = on_backend(start_call(locals()), "sl")
    n_bins, step = checks.integer("n_bins", n_bins, 2, 10**6), checks.integer("step", step, 1)
    jobs = band_jobs(call)
    embeddings = job_embeddings(jobs, dim, lag, w1, w2, p_ref)
    by_signal = window is None and indices is None and call.n_jobs != "cuda"  # else from the pairs
    plans = [_plan(*each, step, window, by_signal) for each in zip(jobs, embeddings, strict=True)]
    count = partial(_histograms, embeddings[0].p_ref, n_bins)
    if not by_signal:
        count = partial(_of_pairs, count, _membership(plans[0].pairs, call.n_channels))
    counts = np.zeros((call.n_epochs, len(plans), n_bins))
    for place, found in run_blocks(plans, count):
        counts[place.epochs.start : place.epochs.stop, place.band] += found
    warn_of_high_chance(plan.listener for plan in plans)
    with np.errstate(invalid="ignore"):
        bits = scipy.special.entr(counts / counts.sum(-1, keepdims=True)).sum(-1) / np.log(2)
    return _label(call, bits + 0.0, {**result_attrs(plans), "n_bins": n_bins})


def _plan(job: Job, embedding: Embedding, step: int, window: Any, by_signal: bool) -> Plan:
    one_instant = step / job.rate if job.source.sfreq else step * job.decim
    if not by_signal:
        return plan_sl([job], [embedding], step, one_instant if window is None else window)[0]
    plan = plan_signal_means(job, embedding, step)
    plan.attrs["window"] = float(one_instant)
    return plan


def _membership(pairs: Pairs, n_signals: int) -> scipy.sparse.csr_array:
    """Mark the two signals of each pair of different ones, as (signals, pairs)."""
    listed = np.flatnonzero(pairs.seeds != pairs.targets)
    if not len(listed):
        raise ValueError("indices pairs each channel with itself. List pairs of different ones.")
    where = np.append(pairs.seeds[listed], pairs.targets[listed]), np.tile(listed, 2)
    return scipy.sparse.csr_array((np.ones(2 * len(listed)), where), (n_signals, len(pairs.seeds)))


def _of_pairs(
    histograms: Summary, members: scipy.sparse.csr_array, sl: np.ndarray, lost: np.ndarray
) -> np.ndarray:
    """Average each signal's pairs, and count those means."""
    sl[0][lost] = 0
    sums, n_partners = np.array([members @ each for each in sl[0]]), ~lost @ members.T
    with np.errstate(invalid="ignore"):  # a signal without partners
        return np.asarray(histograms(sums[None] / n_partners[..., None], lost))


def _histograms(p_ref: float, n_bins: int, means: np.ndarray, _: np.ndarray) -> np.ndarray:
    """Count the (1, epochs, signals, windows) that are not NaN, as (epochs, bins)."""
    counts = np.zeros((means.shape[1], n_bins))
    for row, values in zip(counts, means[0], strict=True):
        bins = (values[~np.isnan(values)] - p_ref) / (1 - p_ref) * n_bins + ROUNDING_NOISE
        row[:] = np.bincount(bins.astype(np.intp).clip(0, n_bins - 1), minlength=n_bins)
    return counts


def _label(call: Call, bits: np.ndarray, attrs: dict[str, object]) -> xr.DataArray:
    epochs, name = call.source.epochs, "synchronization_entropy"
    fields = ([], {}, None) if epochs is None else (epochs.events, epochs.event_id, epochs.metadata)
    coords = {**event_coords(call.n_epochs, *fields), "freqs": band_centres(call)}
    attrs = {**attrs, "method": name}
    entropy = xr.DataArray(bits, coords, ("epoch", "freqs"), name, attrs)
    entropy = entropy if call.has_band_axis else entropy.squeeze("freqs", drop=True)
    return entropy.mean("epoch", keep_attrs=True) if call.average else entropy
