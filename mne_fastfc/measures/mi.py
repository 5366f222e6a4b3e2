"""Mutual information."""

from functools import partial
from typing import Any, Literal

import numpy as np
from scipy.special import digamma

from .._core import checks
from .._core.decorators import measure
from .._core.hints import Data, Decim, Edges, Indices, Jobs, Names, Picks, Seed, Verbose
from .._core.input.call import start_call
from .._core.pairs import Pairs, PairsAndSelves, list_pairs
from .._core.results.collect import compute
from .._core.results.containers import Result
from .._core.run.backends import load_kernels, on_backend
from .._core.run.job import Job, band_jobs
from .._core.run.plan import Block, Part, Plan, pair_blocks
from .._core.seeds import integer_seed
from .._definitions import Neighbourhood, as_correlation
from ._shared.cautions import warn_of_oversampling
from ._shared.gaussian_plans import plan_gaussian_mi


@measure
def mutual_information(
    data: Data,
    *,
    k: int = 4,
    dim: int = 1,
    lag: int = 1,
    theiler: int = 0,
    estimator: Literal[1, 2, "gaussian"] = 1,
    normalize: Literal["entropy", "correlation"] | None = None,
    random_state: Seed = 0,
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
    r"""Estimate the mutual information (MI) between signals, in nats.

    MI is how much one signal's value tells of the other's at the same moment. It has no direction.
    **With the default** ``dim=1`` **it can miss coupling that has a lag.** It is estimated from
    nearest neighbours (Kraskov, Stögbauer and Grassberger), and is not clipped, so that values near
    0 average to 0. The diagonal is the estimator's I(X; X), which stands for the entropy.

    Parameters
    ----------
    %(data)s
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
    call = on_backend(start_call(locals()), "mi")
    dim, lag = checks.integer("dim", dim, 1), checks.integer("lag", lag, 1)
    spec = Neighbourhood(dim, lag, checks.integer("k", k, 1), checks.integer("theiler", theiler, 0))
    attrs = {
        **spec._asdict(),
        "estimator": checks.option("estimator", estimator, [1, 2, "gaussian"]),
        "normalize": checks.option("normalize", normalize, [None, "entropy", "correlation"])
        or "none",
        "random_state": integer_seed(random_state),
    }
    jobs, gaussian = band_jobs(call), attrs["estimator"] == "gaussian"
    if gaussian:
        checks.unused("The Gaussian estimator has no neighbours", k=(k, 4), theiler=(theiler, 0))
        plans = [plan_gaussian_mi(job, dim, lag, attrs) for job in jobs]
    else:
        plans = [_plan(job, load_kernels(call, "mi"), spec, attrs) for job in jobs]
    if not spec.theiler:
        warn_of_oversampling(jobs, has_theiler=not gaussian)
    return compute(plans)[0]


def _plan(job: Job, kernels: Any, spec: Neighbourhood, attrs: dict[str, Any]) -> Plan:
    why = f"dim={spec.dim}, lag={spec.lag}, k={spec.k} and theiler={spec.theiler}"
    job.require_samples(spec.min_samples, why, "lower theiler, k, dim or lag")
    pairs = list_pairs(job.call, symmetric=True)
    return Plan(["mi"], job, pairs, *_blocks(job, kernels, pairs, spec, attrs), attrs)


def _blocks(
    job: Job, kernels: Any, pairs: Pairs, spec: Neighbourhood, attrs: dict[str, Any]
) -> tuple[list[Block], float]:
    """Return the blocks of one epoch, and their rough cost."""
    n, whole, channels = job.n_times - spec.span, range(job.n_times), job.call.nodes.channels
    prepare = partial(
        kernels.prepare_signals, spec=spec, seed=attrs["random_state"], channels=channels
    )
    sums = partial(kernels.digamma_sums, n_vectors=n, spec=spec, estimator=attrs["estimator"])
    ceiling = digamma(spec.candidates(n) + 1).mean() + digamma(spec.k)
    ceiling -= (attrs["estimator"] == 2) / spec.k
    finish = partial(_information, n=n, k=spec.k, ceiling=ceiling, normalize=attrs["normalize"])
    if kernels.scans(spec):
        seconds = kernels.epoch_seconds(job.n_channels, len(pairs.seeds), n, spec)
        listed = partial(sums, instants=whole)
        return pair_blocks(job, pairs, seconds, prepare, listed, finish), seconds
    counter = PairsAndSelves(pairs, job.n_channels)
    seconds = kernels.epoch_seconds(job.n_channels, len(counter.seeds), n, spec)
    listed = partial(sums, seeds=counter.seeds, targets=counter.targets)
    parts = [
        Part(partial(listed, instants=run), whole, prepare) for run in job.split(range(n), seconds)
    ]
    return [Block(parts, partial(finish, counter=counter))], seconds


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
