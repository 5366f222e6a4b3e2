"""Pearson's correlation."""

from functools import partial
from typing import Unpack

import numpy as np

from .._core import checks
from .._core.analysis import Analysis, each_band, measure, open_call
from .._core.hints import Data, Shared
from .._core.results.containers import Result
from .._core.run.job import Job, band_jobs
from .._core.run.plan import Block, Part, Plan
from ._shared.across import one_sample


@measure
def correlation(data: Data, *, absolute: bool = True, **shared: Unpack[Shared]) -> Analysis[Result]:
    """Compute Pearson's correlation at zero lag.

    This is the baseline for the other measures. If correlation shows the same effect as they do,
    that effect needs no delay and nothing nonlinear, and volume conduction can explain it.

    .. versionadded:: 0.2.0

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
    call = open_call(data, shared, "correlation")
    absolute = checks.flag("absolute", absolute)
    return Analysis(band_jobs(call), each_band(_plan, absolute), pattern=one_sample)


def _plan(job: Job, absolute: bool) -> Plan:
    kernels = job.kernels("correlation")
    pairs = job.pairs(symmetric=True)
    products = partial(kernels.products, seeds=pairs.seeds, targets=pairs.targets)
    part = Part(products, range(job.n_times), kernels.unit_signals)
    block = Block([part], partial(_finish, absolute))
    seconds = kernels.epoch_seconds(job.n_channels, len(pairs.seeds), job.n_times)
    return Plan(["correlation"], job, pairs, [block], seconds, {"absolute": int(absolute)})


def _finish(absolute: bool, products: np.ndarray) -> np.ndarray:
    if absolute:
        np.abs(products, out=products)
    return np.asarray(products.clip(-1, 1, out=products))[None]
