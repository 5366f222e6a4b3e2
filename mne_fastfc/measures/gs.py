"""Generalized synchronization."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

import numpy as np

from .._core import checks
from .._core.analysis import Analysis, each_band, measure, open_call
from .._core.hints import Data, Shared
from .._core.messages import Topic, refusal
from .._core.results.containers import Result
from .._core.run.job import Job, band_jobs
from .._core.run.plan import Block, Part, Plan
from .._cpu import cpu_kernels
from .._cuda.arrays import ratio, take
from .._definitions import GS_METHODS, INDEX_BITS, ROUNDING_NOISE, Neighbourhood
from ._shared.across import embedded_pattern, refuse_unused
from ._shared.cautions import warn_of_unnamed_band
from ._shared.gs_chance import ChanceCheck
from .embedding import resolve_delays

_FEWEST_INSTANTS = 64  # of a task, which returns sums for every pair
_P_REF = 0.05  # the share of the other trials that are neighbours, as in SL


@measure
def generalized_synchronization(
    data: Data,
    *,
    method: str | Sequence[str] = "l",
    dim: int | None = None,
    lag: int | None = None,
    k: int | None = None,
    theiler: int | None = None,
    step: int = 1,
    **shared: Unpack[Shared],
) -> Analysis[Result | list[Result]]:
    """Compute the directed interdependence indices S, H, N, M and L.

    These indices ask whether the seed is in similar states at the times when the target is. L is
    the one to start with. In a system with little noise, ``[seed, target]`` is the larger of a
    pair's two values when the seed drives the target. **On noisy data such as
    EEG, the asymmetry does not name the driver**, as it follows differences in noise and
    complexity too. For that, use :func:`~mne_fastfc.transfer_entropy`.

    Parameters
    ----------
    %(data)s
    method : str | list of str
        Any of ``"s"``, ``"h"``, ``"n"``, ``"m"`` and ``"l"``. A list gives a list of results from
        one search for neighbours.
    %(embedding)s
    k : int | None
        The number of nearest neighbours. By default ``2 * dim`` or, across epochs, 5 % of the other
        trials.
    theiler : int | None
        Patterns up to this many samples away cannot be neighbours (the :term:`Theiler window`). By
        default ``lag * (dim - 1)``.
    %(step)s
    %(shared)s

    Returns
    -------
    %(con)s

    Notes
    -----
    With :math:`R`, :math:`R_k` and :math:`R_c` the seed's mean squared distance to all :math:`c`
    possible neighbours, to its own neighbours and to the target's, and :math:`G` the mean rank of
    the last::

        S = Rk / Rc    H = ln(R / Rc)    N = (R - Rc) / R    M = (R - Rc) / (R - Rk)
        L = ((c + 1) / 2 - G) / ((c - k) / 2)

    M and L are 1 at most, and about 0 for independent signals. Evoked responses, and rhythms in
    short epochs, raise that; :func:`~mne_fastfc.stats.above_chance` removes it. See
    :ref:`definitions`.

    %(cite arnhold1999 quiroga2002 andrzejak2003 chicharro2009 garcia2017)s

    Examples
    --------
    >>> from mne_fastfc.datasets import coupled_henon
    >>> epochs = coupled_henon(0.4, random_state=0)
    >>> matrix = generalized_synchronization(epochs, dim=5, average=True).get_data()
    >>> bool(matrix[0, 1] > matrix[1, 0])  # x drives y
    True
    """
    call = open_call(data, shared, "gs")
    methods = checks.methods(method, GS_METHODS)
    step = checks.integer("step", step, 1)
    jobs = band_jobs(call)
    warn_of_unnamed_band(call, dim, lag)
    refuse_unused(call, step, theiler=(theiler or None, None))
    planner = each_band(_plan_within, dim, lag, k, theiler, methods, step)
    if call.timing.across_epochs:
        planner = each_band(_plan_across, dim, lag, k, methods)
    gives_list = not isinstance(method, str)
    return Analysis(jobs, planner, methods, gives_list, pattern=partial(embedded_pattern, dim, lag))


def _plan_within(
    job: Job, dim: Any, lag: Any, k: Any, theiler: Any, methods: list[str], step: int
) -> Plan:
    spec = _resolve(job, dim, lag, k, theiler)
    plan = _plan(job, spec, methods, step, {**spec._asdict(), "step": step})
    plan.observers = [ChanceCheck(job, spec)]
    return plan


def _plan_across(job: Job, dim: Any, lag: Any, k: Any, methods: list[str]) -> Plan:
    """Record the default ``k`` as a share, so that results of unequal trials can be compared."""
    assert job.n_trials is not None
    dim, lag = resolve_delays(job.rate, job.band, dim, lag)
    attrs = {"dim": dim, "lag": lag, **({"p_ref": _P_REF} if k is None else {"k": k})}
    if k is None:
        k = math.ceil(_P_REF * (job.n_trials - 1) - ROUNDING_NOISE)
    job.require_trials(checks.integer("k", k, 1) + 2, f"k={k}", "lower k")
    return _plan(job, Neighbourhood(dim, job.n_trials, int(k), theiler=0), methods, 1, attrs)


def _resolve(job: Job, dim: Any, lag: Any, k: Any, theiler: Any) -> Neighbourhood:
    dim, lag = resolve_delays(job.rate, job.band, dim, lag)
    k = checks.integer("k", 2 * dim if k is None else k, 1)
    theiler = checks.integer("theiler", lag * (dim - 1) if theiler is None else theiler, 0)
    spec = Neighbourhood(dim, lag, k, theiler)
    why = f"dim={dim}, lag={lag}, k={k} and theiler={theiler}"
    job.require_samples(spec.min_samples, why, "lower theiler, k, dim or lag")
    if job.n_times > 1 << INDEX_BITS:
        raise refusal(
            f"The epochs have {job.n_times} samples, but at most {1 << INDEX_BITS} can be searched "
            "for neighbours.",
            "Cut the data into shorter epochs, or pass window.",
            Topic("long epochs"),
        )
    return spec


def _plan(job: Job, spec: Neighbourhood, methods: list[str], step: int, attrs: Any) -> Plan:
    kernels = job.kernels("gs")
    pairs = job.pairs(symmetric=False)
    seeds, rows = np.unique(pairs.seeds, return_inverse=True)
    targets, columns = np.unique(pairs.targets, return_inverse=True)
    n_vectors = job.n_times - spec.span
    instants = range(0, n_vectors, step)
    sizes = job.n_channels, len(seeds), len(targets), n_vectors
    seconds = len(instants) * cpu_kernels("gs").instant_seconds(*sizes, spec, methods)
    options = {"seeds": seeds, "spec": spec, "methods": methods}
    prepare = partial(kernels.prepare_signals, **options)
    sums = partial(kernels.index_sums, targets=targets, **options)
    runs = job.split(instants, seconds, fewest=_FEWEST_INSTANTS)
    parts = [Part(partial(sums, instants=run), range(job.n_times), prepare) for run in runs]
    blocks = [Block(parts, partial(_means, rows * len(targets) + columns))]
    return Plan(methods, job, pairs, blocks, seconds, attrs)


def _means(cells: np.ndarray, totals: Any) -> Any:
    chosen = take(totals.reshape(*totals.shape[:3], -1), cells, axis=-1)
    return ratio(chosen[0], chosen[1])
