"""The correlation of amplitude envelopes."""

from functools import partial
from typing import Literal, Unpack

from .._core import checks
from .._core.analysis import Analysis, each_band, measure, open_call
from .._core.hints import Data, Shared
from .._core.results.containers import Result
from .._core.run.job import Job, band_jobs
from .._core.run.plan import Block, Part, Plan, pair_blocks
from ._shared.across import on_analytic_signals
from ._shared.analytic import OfAnalyticSignals, can_use_as_given, split_analytic
from ._shared.cautions import warn_of_offsets

_KERNELS = "phase.amplitudes"


@measure
def envelope_correlation(
    data: Data,
    *,
    orthogonalize: bool | Literal["pairwise"] = True,
    log: bool = False,
    **shared: Unpack[Shared],
) -> Analysis[Result]:
    """Compute how much the amplitudes of two rhythms rise and fall together.

    The *envelope* is a rhythm's amplitude over time. By default, each signal of a pair first loses
    the part that is in phase with the other, so that volume conduction adds little. This is also
    called the amplitude envelope correlation (AEC). Pass a band, and epochs of many cycles.

    .. versionadded:: 0.3.0

    Parameters
    ----------
    %(data)s
    orthogonalize : bool | "pairwise"
        Whether to remove what is in phase. The value is then the mean magnitude of the two
        directions' correlations, from 0 to 1. Otherwise it is the plain correlation, with its sign.
        ``"pairwise"`` is mne-connectivity's word for True.
    log : bool
        Whether to correlate the logarithms of the envelopes, in which bursts weigh less.
    %(shared)s

    Returns
    -------
    %(con)s

    See Also
    --------
    mne_fastfc.shifted.envelope_xcorr

    Notes
    -----
    On the same filtered signals, the values equal those of
    :func:`mne_connectivity.envelope_correlation`. A magnitude is above 0 even by chance, and more
    so in short epochs and narrow bands. :func:`~mne_fastfc.stats.above_chance` removes that.

    %(analytic)s

    %(cite hipp2012)s

    Examples
    --------
    >>> from mne_fastfc import datasets
    >>> raw = datasets.simulated_eeg("envelope", duration=120, random_state=0)
    >>> con = envelope_correlation(raw, fmin=8, fmax=13, indices=(["P3", "O2"], ["F4", "F7"]))
    >>> bool(con.get_data()[0, 0] > 3 * con.get_data()[0, 1])  # only P3 and F4 are linked
    True
    """
    data, imaginary = split_analytic(data)
    call = open_call(data, shared, _KERNELS)
    if isinstance(orthogonalize, str):
        checks.option("orthogonalize", orthogonalize, [True, False, "pairwise"])
        orthogonalize = True
    is_given = can_use_as_given(call, imaginary)
    flags = checks.flag("orthogonalize", orthogonalize), checks.flag("log", log)
    planner = each_band(_plan, *flags, is_given or call.timing.across_epochs)
    if is_given:
        return OfAnalyticSignals(band_jobs(call), planner, imaginary=imaginary)
    if call.timing.across_epochs:
        analysis = on_analytic_signals(call, planner)
    else:
        analysis = Analysis(band_jobs(call), planner)
    warn_of_offsets(call, "envelopes")
    return analysis


def _plan(job: Job, orthogonalize: bool, log: bool, is_analytic: bool) -> Plan:
    kernels = job.kernels(_KERNELS)
    pairs = job.pairs(symmetric=True)
    prepare = partial(job.kernels("phase.across" if is_analytic else _KERNELS).envelopes, log=log)
    seconds = kernels.epoch_seconds(job.n_channels, len(pairs.seeds), job.n_times)
    attrs = {"orthogonalize": int(orthogonalize), "log": int(log)}
    if orthogonalize:
        compute = partial(kernels.orthogonal_correlations, log=log)
        blocks = pair_blocks(job, pairs, seconds, prepare, compute)
        return Plan(["aec"], job, pairs, blocks, seconds, attrs)
    compute = partial(kernels.plain_correlations, seeds=pairs.seeds, targets=pairs.targets)
    block = Block([Part(compute, range(job.n_times), prepare)])
    return Plan(["aec_plain"], job, pairs, [block], seconds / 4, attrs)
