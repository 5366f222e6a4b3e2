"""Weighted symbolic mutual information."""

import math
from functools import partial
from typing import Any

from .._core import checks
from .._core.decorators import measure
from .._core.hints import Data, Decim, Edges, Indices, Jobs, Names, Picks, Verbose
from .._core.input.call import start_call
from .._core.input.selection import MIN_SAMPLES
from .._core.pairs import list_pairs
from .._core.results.collect import compute
from .._core.results.containers import Result
from .._core.run.backends import load_kernels, on_backend
from .._core.run.job import Job, band_jobs
from .._core.run.plan import Plan, pair_blocks
from .._definitions import ROUNDING_NOISE
from ._shared.cautions import warn_of_unnamed_band

_KERNELS, _LONGEST = "information.symbols", 6


@measure
def symbolic_mutual_information(
    data: Data,
    *,
    kernel: int = 3,
    lag: int | None = None,
    weighted: bool = True,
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
    """Compute the weighted symbolic mutual information (wSMI), within each epoch.

    Each few samples of a signal become a *symbol*, which is the order of their sizes. The measure
    tells how much one signal's symbols say about the other's. It leaves out symbols that are equal
    or opposite, which is what one source gives in two channels.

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
    call = on_backend(start_call(locals()), _KERNELS)
    weighted, size = (
        checks.flag("weighted", weighted),
        checks.integer("kernel", kernel, 2, _LONGEST),
    )
    if weighted and size == 2:
        raise ValueError(
            "With kernel=2 no symbol has any weight. Pass kernel=3, or weighted=False."
        )
    warn_of_unnamed_band(call, lag)
    return compute([_plan(job, size, lag, weighted) for job in band_jobs(call)])[0]


def _plan(job: Job, size: int, lag: Any, weighted: bool) -> Plan:
    if lag is None:
        lag = max(math.floor(job.rate / (size * (job.band.fmax or job.rate)) + ROUNDING_NOISE), 1)
    lag = checks.integer("lag", lag, 1)
    job.require_samples(
        (size - 1) * lag + MIN_SAMPLES, f"kernel={size} and lag={lag}", "lower those"
    )
    kernels, pairs = load_kernels(job.call, _KERNELS), list_pairs(job.call, symmetric=True)
    seconds = kernels.epoch_seconds(job.n_channels, len(pairs.seeds), job.n_times, size)
    prepare, values = (
        partial(kernels.to_symbols, size=size, lag=lag),
        partial(kernels.information, weighted=weighted),
    )
    blocks = pair_blocks(job, pairs, seconds, prepare, values)
    return Plan(
        ["wsmi" if weighted else "smi"], job, pairs, blocks, seconds, {"kernel": size, "lag": lag}
    )
