"""Weighted symbolic mutual information."""

import math
from functools import partial
from typing import Any, Unpack

from .._core import checks
from .._core.analysis import Analysis, each_band, measure, open_call
from .._core.hints import Data, Shared
from .._core.input.selection import MIN_SAMPLES
from .._core.results.containers import Result
from .._core.run.job import Job, band_jobs
from .._core.run.patterns import Pattern
from .._core.run.plan import Plan, pair_blocks
from .._definitions import ROUNDING_NOISE
from ._shared.cautions import warn_of_unnamed_band

_KERNELS = "information.symbols"
_LONGEST = 6  # samples of a symbol


@measure
def symbolic_mutual_information(
    data: Data,
    *,
    kernel: int = 3,
    lag: int | None = None,
    weighted: bool = True,
    **shared: Unpack[Shared],
) -> Analysis[Result]:
    """Compute the weighted symbolic mutual information (wSMI).

    Each few samples of a signal become a *symbol*, which is the order of their sizes. The measure
    tells how much one signal's symbols say about the other's. It leaves out symbols that are equal
    or opposite, which is what one source gives in two channels.

    .. versionadded:: 0.3.0

    Parameters
    ----------
    %(data)s
    kernel : int
        The number of samples in a symbol, from 2 to 6. With 2, all symbols are equal or opposite,
        so it needs ``weighted=False``.
    lag : int | None
        The distance between them, in samples after ``decim``. By default a symbol's ``kernel``
        steps span one cycle of ``fmax``, as far as whole samples allow. Without a band it is 1.
    weighted : bool
        False counts all symbols. That is the plain symbolic MI, which volume conduction raises.
    %(shared)s

    Returns
    -------
    %(con)s
        The values are divided by the logarithm of the number of symbols. The weighted ones can be
        negative.

    Notes
    -----
    On the same filtered signals, the values equal those of :func:`mne_connectivity.wsmi` with
    ``anti_aliasing=False``.

    **The weights do not make it immune to volume conduction.** Signals that are mixed have more
    equal symbols, and so fewer of the others, which lowers the value. Use
    :func:`~mne_fastfc.stats.above_chance` with ``surrogates="zero_lag"`` to compare groups.

    %(cite king2013)s

    Examples
    --------
    >>> import numpy as np
    >>> x = np.random.default_rng(0).standard_normal(2000)
    >>> symbolic_mutual_information([x, np.roll(x, 1), -x]).get_data()[0, 0].round(1)
    array([0. , 0.4, 0. ])
    """
    call = open_call(data, shared, _KERNELS)
    weighted = checks.flag("weighted", weighted)
    size = checks.integer("kernel", kernel, 2, _LONGEST)
    if weighted and size == 2:
        raise ValueError(
            "With kernel=2 no symbol has any weight. Pass kernel=3, or weighted=False."
        )
    warn_of_unnamed_band(call, lag)
    planner = each_band(_plan, size, lag, weighted)
    return Analysis(band_jobs(call), planner, pattern=partial(_symbol, size, lag))


def _symbol(size: int, lag: Any, job: Job) -> Pattern:
    if lag is None:
        lag = max(math.floor(job.rate / (size * (job.band.fmax or job.rate)) + ROUNDING_NOISE), 1)
    return Pattern.embedded(size, checks.integer("lag", lag, 1), f"kernel={size} and lag={lag}")


def _plan(job: Job, size: int, lag: Any, weighted: bool) -> Plan:
    symbol = _symbol(size, lag, job)
    lag = symbol.offsets[1]
    if not job.n_trials:
        job.require_samples(symbol.span + MIN_SAMPLES, symbol.why, "lower those")
    kernels = job.kernels(_KERNELS)
    pairs = job.pairs(symmetric=True)
    seconds = kernels.epoch_seconds(job.n_channels, len(pairs.seeds), job.n_times, size)
    prepare = partial(kernels.to_symbols, size=size, lag=job.n_trials or lag)
    compute = partial(kernels.information, weighted=weighted)
    blocks = pair_blocks(job, pairs, seconds, prepare, compute)
    method = "wsmi" if weighted else "smi"
    return Plan([method], job, pairs, blocks, seconds, {"kernel": size, "lag": lag})
