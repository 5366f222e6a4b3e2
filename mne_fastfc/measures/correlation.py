"""Pearson's correlation."""

from functools import partial

import numpy as np

from .._core import checks
from .._core.decorators import measure
from .._core.hints import Data, Decim, Edges, Indices, Jobs, Names, Picks, Verbose
from .._core.input.call import start_call
from .._core.pairs import list_pairs
from .._core.results.collect import compute
from .._core.results.containers import Result
from .._core.run.backends import load_kernels, on_backend
from .._core.run.job import Job, band_jobs
from .._core.run.plan import Block, Part, Plan


@measure
def correlation(
    data: Data,
    *,
    absolute: bool = True,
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
    """Compute Pearson's correlation at zero lag, within each epoch.

    This is the baseline for the other measures. If correlation shows the same effect as they do,
    that effect needs no delay and nothing nonlinear, and volume conduction can explain it.

    Parameters
    ----------
    %(data)s
    absolute : bool
        Whether to take each epoch's magnitude. The other measures ignore the sign too.
    %(shared)s

    Returns
    -------
    %(con)s

    %(cite pearson1895)s

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(100)
    >>> correlation(np.array([x, -2 * x]), absolute=False).get_data()[0].round(3)
    array([[ 1., -1.],
           [-1.,  1.]])
    """
    call = on_backend(start_call(locals()), "correlation")
    absolute = checks.flag("absolute", absolute)
    return compute([_plan(job, absolute) for job in band_jobs(call)])[0]


def _plan(job: Job, absolute: bool) -> Plan:
    kernels, pairs = load_kernels(job.call, "correlation"), list_pairs(job.call, symmetric=True)
    products = partial(kernels.products, seeds=pairs.seeds, targets=pairs.targets)
    block = Block(
        [Part(products, range(job.n_times), kernels.unit_signals)], partial(_finish, absolute)
    )
    seconds = kernels.epoch_seconds(job.n_channels, len(pairs.seeds), job.n_times)
    return Plan(
        ["correlation"], job, pairs, [block], seconds, {"absolute": int(absolute)}, uses_blas=True
    )


def _finish(absolute: bool, products: np.ndarray) -> np.ndarray:
    return np.asarray(np.clip(abs(products) if absolute else products, -1, 1))[None]
