"""Mutual information."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np
from scipy.special import digamma

from .._core import checks
from .._core.analysis import Analysis, measure, open_call
from .._core.attrs import Attrs
from .._core.hints import Data, Seed, Shared
from .._core.pairs import Pairs, PairsAndSelves
from .._core.results.containers import Result
from .._core.run.job import Job, band_jobs
from .._core.run.patterns import Pattern
from .._core.run.plan import Block, Part, Plan, pair_blocks
from .._core.seeds import integer_seed
from .._definitions import Neighbourhood, as_correlation
from ._shared.across import by_element, embedded_pattern, refuse_unused
from ._shared.cautions import warn_of_oversampling
from ._shared.delays import check_delays, delayed_pattern, plan_delays
from ._shared.gaussian_plans import plan_gaussian_mi
from ._shared.shift_axes import only_job


@measure
def mutual_information(
    data: Data,
    *,
    delay: int | Sequence[int] = 0,
    k: int = 4,
    dim: int = 1,
    lag: int = 1,
    theiler: int = 0,
    estimator: Literal[1, 2, "gaussian"] = 1,
    normalize: Literal["entropy", "correlation"] | None = None,
    random_state: Seed = 0,
    **shared: Unpack[Shared],
) -> Analysis[Result]:
    r"""Estimate the mutual information (MI) between signals, in nats.

    MI is how much one signal's value tells of the other's at the same moment. It has no direction.
    **With the defaults** ``dim=1`` **and** ``delay=0`` **it can miss coupling that has a lag.** It
    is estimated from nearest neighbours (Kraskov, Stögbauer and Grassberger), and is not clipped,
    so that values near 0 average to 0. The diagonal is the estimator's I(X; X), which stands for
    the entropy.

    Parameters
    ----------
    %(data)s
    delay : int | sequence of int
        Compare the seed with the target so many samples later. Unless it is 0, ``[seed, target]``
        then differs from ``[target, seed]``, and the diagonal is each signal's information about
        its own future. A sequence gives a ``delays`` axis, in seconds (on ``freqs``, so one band
        per call), whose values all use the same samples of the target.

        .. versionadded:: 0.4.0
    k : int
        The number of neighbours. More lower the variance, and raise the bias.
    dim, lag : int
        The :term:`embedding`: a pattern has ``dim`` samples that lie ``lag`` samples apart.
    theiler : int
        Samples up to this many apart cannot be neighbours (the :term:`Theiler window`). For a band,
        pass about one cycle of ``fmin``.
    estimator : 1 | 2 | "gaussian"
        Kraskov's first estimator, as in scikit-learn, or his second, as in MILCA and FastFC.
        %(gaussian)s
        Its diagonal is 0, or 1 as a correlation.
    normalize : None | "entropy" | "correlation"
        ``"entropy"`` gives ``2 I / (I(X; X) + I(Y; Y))``, the symmetric uncertainty.
        ``"correlation"`` gives ``sqrt(1 - exp(-2 max(I, 0)))``, which for Gaussian signals is the
        magnitude of their correlation.
    random_state : int | numpy.random.Generator | None
        Seeds the jitter, of 1e-7 SD, that separates the repeated values of quantised signals.
    %(shared)s

    Returns
    -------
    %(con)s

    Notes
    -----
    The estimators assume independent samples. For oversampled or narrow-band signals, neighbours
    in time count as neighbours, and independent channels get an MI above 0. ``decim`` and
    ``theiler`` lower this bias, and :func:`~mne_fastfc.stats.above_chance` removes it.

    %(cite kraskov2004 ince2017)s

    Examples
    --------
    >>> x = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 5000).T
    >>> mutual_information(x, normalize="correlation").get_data()[0, 0, 1].round(1).item()
    0.8
    """
    call = open_call(data, shared, "mi")
    dim, lag = checks.integer("dim", dim, 1), checks.integer("lag", lag, 1)
    spec = Neighbourhood(dim, lag, checks.integer("k", k, 1), checks.integer("theiler", theiler, 0))
    estimator = checks.option("estimator", estimator, [1, 2, "gaussian"])
    normalize = checks.option("normalize", normalize, [None, "entropy", "correlation"])
    attrs = {**spec._asdict(), "estimator": estimator, "normalize": normalize or "none"}
    attrs["random_state"] = integer_seed(random_state)
    gaussian = estimator == "gaussian"
    if gaussian:
        checks.unused("The Gaussian estimator has no neighbours", k=(k, 4), theiler=(theiler, 0))
    refuse_unused(call, theiler=(theiler, 0))
    delays = check_delays(delay, least=None)
    scans = bool(np.ndim(delay))
    jobs = [only_job(call)] if scans else band_jobs(call)
    if scans:
        attrs |= Attrs(max_delay=max(map(abs, delays)) / jobs[0].rate)
    elif delays != [0]:
        attrs |= Attrs(delay=delays[0])

    def plan_pairs(job: Job, pairs: Pairs, diagonal: np.ndarray) -> Plan:
        laid_out = spec._replace(lag=job.n_trials or spec.lag)
        if gaussian:
            return plan_gaussian_mi(job, pairs, laid_out, attrs, diagonal)
        return _plan(job, pairs, laid_out, attrs)

    def plan_band(job: Job) -> Plan:
        if scans or delays != [0]:
            return plan_delays(job, delays, plan_pairs, scans=scans)
        pairs = job.pairs(symmetric=True)
        return plan_pairs(job, pairs, pairs.seeds == pairs.targets)

    def planner(jobs: Sequence[Job]) -> list[Plan]:
        plans = list(map(plan_band, jobs))
        if not (spec.theiler or call.timing.across_epochs):
            warn_of_oversampling(jobs, has_theiler=not gaussian)
        return plans

    def pattern(job: Job) -> Pattern:
        vector = embedded_pattern(dim, lag, job)
        return delayed_pattern(job, vector, delays) if scans or delays != [0] else vector

    return Analysis(jobs, planner, pattern=pattern)


def _plan(job: Job, pairs: Pairs, spec: Neighbourhood, attrs: dict[str, Any]) -> Plan:
    why = f"dim={spec.dim}, lag={spec.lag}, k={spec.k} and theiler={spec.theiler}"
    job.require_trials(spec.k + 2, f"k={spec.k}", "lower k")
    job.require_samples(spec.min_samples, why, "lower theiler, k, dim or lag")
    kernels = job.kernels("mi")
    samples = range(job.n_times)
    n = job.n_times - spec.span
    jitter = {"seed": attrs["random_state"], "channels": job.channels}
    prepare = partial(kernels.prepare_signals, spec=spec, **jitter)
    if job.n_trials:
        prepare = partial(by_element, prepare, job.n_trials)
    estimator = Attrs.of(attrs).estimator
    sums = partial(kernels.digamma_sums, n_vectors=n, spec=spec, estimator=estimator)
    ceiling = digamma(spec.candidates(n) + 1).mean() + digamma(spec.k)
    if estimator == 2:
        ceiling -= 1 / spec.k
    finish = partial(_information, n=n, k=spec.k, ceiling=ceiling, normalize=attrs["normalize"])
    if kernels.scans(spec):
        seconds = kernels.epoch_seconds(job.n_channels, len(pairs.seeds), n, spec)
        blocks = pair_blocks(job, pairs, seconds, prepare, partial(sums, instants=samples), finish)
    else:
        counter = PairsAndSelves(pairs, job.n_channels)
        seconds = kernels.epoch_seconds(job.n_channels, len(counter.seeds), n, spec)
        sums = partial(sums, seeds=counter.seeds, targets=counter.targets)
        runs = job.split(range(n), seconds)
        parts = [Part(partial(sums, instants=run), samples, prepare) for run in runs]
        blocks = [Block(parts, partial(finish, counter=counter))]
    return Plan(["mi"], job, pairs, blocks, seconds, attrs)


def _information(
    sums: np.ndarray,
    *,
    n: int,
    k: int,
    ceiling: float,
    normalize: str,
    counter: PairsAndSelves | None = None,
) -> np.ndarray:
    """Turn sums of digammas (epochs, pairs) into (1, epochs, pairs)."""
    information = ceiling - sums / n
    if normalize == "entropy" and counter:
        return counter.over_mean_of_selves(information)
    information = information[None, :, : counter.n_pairs if counter else None]
    if normalize == "entropy":  # a scalar sample with itself always counts k neighbours
        information /= ceiling - 2 * digamma(k)
    elif normalize == "correlation":
        information = as_correlation(information)
    return np.asarray(information)
