"""Multivariate transfer entropy."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np

from .._core import checks
from .._core.analysis import Analysis, measure, open_call
from .._core.attrs import Attrs
from .._core.hints import Data, Seed, Shared
from .._core.input.call import Call
from .._core.input.timing import refuse_timing
from .._core.messages import chance_matters, listing, warn, warnings_are_heard
from .._core.pairs import Pairs
from .._core.results.containers import Result
from .._core.results.mixing import doubtful_share, warn_of_mixing
from .._core.run.job import Job, band_jobs
from .._core.run.plan import Block, Observer, Part, Plan
from .._core.run.views import InMemory
from .._core.seeds import integer_seed
from .._cpu import cpu_kernels
from ..exceptions import DataWarning, MixingWarning
from ._shared.cautions import warn_of_smooth_signals
from ._shared.shared_noise import share_a_part

_METHODS = "mte", "mte_delay"
_FEWEST_ROWS = 200


@measure
def multivariate_transfer_entropy(
    data: Data,
    *,
    method: str | Sequence[str] = "mte",
    n_past: int | None = None,
    alpha: float = 0.05,
    estimator: Literal[1, "gaussian"] = 1,
    k: int = 4,
    theiler: int | None = None,
    step: int = 1,
    random_state: Seed = 0,
    **shared: Unpack[Shared],
) -> Analysis[Result | list[Result]]:
    """Find the direct links among signals, with their delays.

    The transfer entropy of a pair cannot tell a direct link from a common driver or a relay. Here
    each target is predicted from all signals together, and a seed keeps a link only if it adds
    something to the others. The epochs are pooled, so the result is always one matrix.

    .. versionadded:: 0.2.0

    Parameters
    ----------
    %(data)s
    method : str | list of str
        A list gives a list of results, from one search.

        - ``"mte"`` is the information that the seed adds, in nats. It is 0 where there is no link.
        - ``"mte_delay"`` is the link's delay, in seconds (or in samples without a sampling
          frequency). It is NaN where there is no link. In smooth signals it can be a sample short.
    n_past : int | None
        The longest delay to try, in samples. By default 8, and 20 for the Gaussian estimator. It
        must cover the signals' own memory too, or false links make up for what is missing.
    alpha : float
        The chance that a target gets a false link, at each step of the search.
    estimator : 1 | "gaussian"
        1 takes nearest neighbours, and sees any relation.
        %(gaussian)s
    k : int
        The number of neighbours.
    theiler : int | None
        Samples up to this many apart cannot be neighbours. By default ``n_past``.
    %(step)s
    random_state : int | numpy.random.Generator | None
        Seeds the shifts that give the chance level.
    window : None
        It cannot be used here.
    %(no_time)s
    %(selection)s
    %(bands)s
    %(running)s

    Returns
    -------
    con : Connectivity | list of Connectivity
        The values as ``[seed, target]``. With ``indices``, each target is predicted only from the
        seeds that are listed with it. Epochs in which a signal is flat or not finite are left out.
        If that would cost over a quarter of them, the signal is left out instead, and gives NaN.

    See Also
    --------
    transfer_entropy

    Notes
    -----
    A *term* is one signal at one delay. For each target, the search has three stages.

    1. Among the target's own terms, it adds the one that tells most of the target's next sample,
       given those already chosen. It stops when chance could give as much.
    2. It goes on in the same way among the terms of all signals.
    3. It drops the other signals' terms that later ones have made needless, the weakest first.

    The chance level comes from 64 terms that are shifted in time. A driver that was not recorded
    still gives false links, and so do volume conduction and a common reference
    (see :ref:`transfer`).

    %(cite vlachos2010 novelli2019)s

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal((3, 1000))
    >>> x[1, 2:] += x[0, :-2]  # a chain: 0 drives 1, which drives 2
    >>> x[2, 3:] += x[1, :-3]
    >>> multivariate_transfer_entropy(x, method="mte_delay", estimator="gaussian").get_data()
    array([[nan,  2., nan],
           [nan, nan,  3.],
           [nan, nan, nan]])
    """
    reason = "The search for a network needs all the samples that there are"
    refuse_timing(shared, reason, "Crop with tmin and tmax, or use transfer_entropy.")
    call = replace(open_call(data, shared, "information.network"), average=True)
    methods = checks.methods(method, _METHODS)
    attrs = _resolve(n_past, estimator, k, theiler) | {
        "alpha": checks.number("alpha", alpha, above=0, below=1),
        "step": checks.integer("step", step, 1),
        "random_state": integer_seed(random_state),
    }

    def planner(jobs: Sequence[Job]) -> list[Plan]:
        plans = [_plan(job, attrs) for job in jobs]
        plans[0].observers = [_Doubts(jobs)]
        warn_of_smooth_signals(jobs)
        return plans

    return Analysis(band_jobs(call), planner, methods, gives_list=not isinstance(method, str))


def _resolve(n_past: Any, estimator: Any, k: Any, theiler: Any) -> dict[str, Any]:
    gaussian = checks.option("estimator", estimator, [1, "gaussian"]) == "gaussian"
    if n_past is None:
        n_past = 20 if gaussian else 8
    n_past = checks.integer("n_past", n_past, 1, 1000)
    if gaussian:
        checks.unused("The Gaussian estimator has no neighbours", k=(k, 4), theiler=(theiler, None))
        return {"n_past": n_past, "estimator": "gaussian"}
    theiler = checks.integer("theiler", n_past if theiler is None else theiler, 0)
    return {"n_past": n_past, "estimator": 1, "k": checks.integer("k", k, 1), "theiler": theiler}


def _fewest_rows(job: Job, attrs: dict[str, Any]) -> int:
    """Return the samples that all epochs together must have, beyond each one's first ``n_past``."""
    neighbours = attrs.get("k", 0) + min(2 * np.max(Attrs.of(attrs).theiler), job.n_times) + 2
    return int(max(max(_FEWEST_ROWS, 5 * attrs["n_past"]) * attrs["step"], neighbours))


def _plan(job: Job, attrs: dict[str, Any]) -> Plan:
    n_past = attrs["n_past"]
    fewest = _fewest_rows(job, attrs)
    why = f"a search among {n_past} delays in {job.n_epochs} epoch(s)"
    job.require_samples(n_past + -(-fewest // job.n_epochs), why, "more of them")
    network = cpu_kernels("information.network")
    gaussian = Attrs.of(attrs).estimator == "gaussian"
    module = cpu_kernels("information.regression" if gaussian else "information.kraskov")
    options = {name: attrs[name] for name in ("k", "theiler", "step") if name in attrs}
    estimator = module.Regression if gaussian else module.Kraskov
    estimator = partial(estimator, go_on=job.lease.check, **options)
    seed = attrs["random_state"]
    prepare = partial(network.prepare_pool, gaussian=gaussian, seed=seed, channels=job.channels)
    search = partial(network.target_links, estimator=estimator, n_past=n_past, alpha=attrs["alpha"])
    listed = job.pairs(symmetric=False)
    order = np.argsort(listed.targets, kind="stable")
    pairs = Pairs(listed.seeds[order], listed.targets[order], slots=order)
    blocks = []
    for target, start, size in zip(*np.unique(pairs.targets, True, False, True), strict=True):
        links = slice(start, start + size)
        task = partial(search, target=target, seeds=pairs.seeds[links], fewest_rows=fewest)
        part = Part(
            partial(task, seed=(seed, int(job.channels[target]))), range(job.n_times), prepare
        )
        blocks.append(Block([part], partial(_in_seconds, job.rate), links))
    n_rows = job.n_epochs * (job.n_times - n_past)
    seconds = len(blocks) * module.target_seconds(job.n_channels * n_past, n_rows, attrs["step"])
    return Plan(_METHODS, job, pairs, blocks, seconds / job.n_epochs, attrs, pooled=True)


def _in_seconds(rate: float, found: np.ndarray) -> np.ndarray:
    found[1] /= rate
    return found


class _Doubts(Observer):
    """Tells of what the search has left out, and of links that mixing may have made."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self._jobs = jobs

    def warn(self, results: Mapping[str, Any]) -> bool:
        _tell_what_was_left_out(self._jobs[0].call)
        _warn_of_mixed_links(results["mte"], self._jobs)
        return True


def _tell_what_was_left_out(call: Call) -> None:
    bad = call.faults.bad
    epochs, signals = cpu_kernels("information.network").usable_part(bad)
    if (bad.any(axis=0) & ~bad.all(axis=0)).any():
        names = np.array(call.source.names)[call.nodes.channels[~signals]].tolist()
        warn(
            DataWarning,
            f"The search needs all signals at once, so it has left out {np.sum(~epochs)} epoch(s) "
            f"and {len(names)} signal(s){f' ({listing(names)})' if names else ''}. A link through "
            "a signal that is left out looks direct.",
            "Interpolate the bad channels, or choose yourself what to drop.",
        )


def _warn_of_mixed_links(con: Result, jobs: Sequence[Job]) -> None:
    if not (chance_matters() and warnings_are_heard() and np.nanmax(con.get_data(), initial=0)):
        return
    remedy = "Keep only the links that hold in stats.surrogate_test with surrogates='reversed'."
    if share := doubtful_share(con.attrs):
        consequence = "A channel with less noise then seems to drive the others."
        warn_of_mixing(consequence, share, con.attrs, remedy)
    elif any(share_a_part(_usable_signals(job)) for job in jobs):
        warn(
            MixingWarning,
            "The signals share a part at the same moment, as they do after an average reference or "
            "any other common one. That gives direct links between sources that are independent.",
            remedy,
        )


def _usable_signals(job: Job) -> np.ndarray:
    stored = InMemory([job])[job]
    return stored.x[np.ix_(*cpu_kernels("information.network").usable_part(stored.bad))]
