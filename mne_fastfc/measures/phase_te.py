"""Phase transfer entropy."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Unpack

import numpy as np

from .._core import checks
from .._core.analysis import Analysis, each_band, measure, open_call
from .._core.attrs import Attrs
from .._core.hints import Data, Shared
from .._core.input.bands import NO_BAND
from .._core.messages import Topic, chance_matters, refusal, warn
from .._core.pairs import Pairs
from .._core.results.containers import Result
from .._core.run.job import Job, as_slice, band_jobs
from .._core.run.plan import Block, Observer, Part, Place, Plan, WithNotes
from ..exceptions import ChanceWarning

_SCOTT = 3.49 * math.pi / math.sqrt(3)  # times the SD of a uniform phase
_UNEQUAL = 1.03  # the ratio of two channels' entropies, at which dPTE is off by about 0.02


@measure
def phase_transfer_entropy(
    data: Data,
    *,
    method: str | Sequence[str] = "pte",
    delay: int | None = None,
    n_bins: int | None = None,
    **shared: Unpack[Shared],
) -> Analysis[Result | list[Result]]:
    """Estimate how much the seed's phase tells of the target's later phase.

    Phase transfer entropy (PTE) counts phases in a histogram, so it is fast. But it is far above 0
    for independent signals, and **a channel with a cleaner rhythm seems to drive a noisier one**.
    :func:`~mne_fastfc.stats.above_chance` with ``surrogates="reversed"`` removes both.

    .. versionadded:: 0.2.0

    Parameters
    ----------
    %(data)s
    method : str | list of str
        A list gives a list of results.

        - ``"pte"`` is the information from the seed to the target, in nats.
        - ``"dpte"`` is its share of the information in both directions. Above 0.5, the seed drives
          the target. The diagonal is 0.5.
    delay : int | None
        How many samples ahead the target is predicted. By default a quarter of a cycle at the
        middle of the band, so either this or a band is needed.
    n_bins : int | None
        The number of equal bins for the phase, up to 256. By default about the cube root of the
        number of samples (Scott's rule).
    %(shared)s

    Returns
    -------
    %(con)s

    See Also
    --------
    transfer_entropy

    Notes
    -----
    With :math:`x` the bin of the seed's Hilbert phase, :math:`y` that of the target's, and
    :math:`y'` the target's ``delay`` samples later,

    .. math:: PTE = H(y', y) + H(y, x) - H(y) - H(y', y, x)

    The defaults do not depend on which other channels are in the data.

    %(cite lobier2014 hillebrand2016)s

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal((2, 5000))
    >>> x[1, 2:] += 2 * x[0, :-2]
    >>> bool(phase_transfer_entropy(x, method="dpte", delay=2).get_data()[0, 0, 1] > 0.55)
    True
    """
    call = open_call(data, shared, "information.phase_bins")
    call.timing.refuse_across_epochs("Phase TE fills a histogram, which needs thousands of samples")
    methods = checks.methods(method, ["pte", "dpte"])
    planner = each_band(_plan, methods, delay, n_bins)
    return Analysis(band_jobs(call), planner, methods, gives_list=not isinstance(method, str))


def _resolve(job: Job, delay: Any, n_bins: Any, most: int) -> tuple[int, int]:
    if delay is None and job.band == NO_BAND:
        raise refusal(
            "Phase transfer entropy needs a band, from which it takes its delay.",
            "Pass fmin and fmax, or delay in samples.",
            Topic("unnamed band"),
        )
    if delay is None:
        delay = max(round(job.rate / (2 * sum(job.band.edges(job.source.rate)))), 1)
    if n_bins is None:
        n_bins = min(math.ceil(2 * math.pi / _SCOTT * job.n_times ** (1 / 3)), most)
    return checks.integer("delay, in samples,", delay, 1), checks.integer("n_bins", n_bins, 2, most)


def _plan(job: Job, methods: list[str], delay: Any, n_bins: Any) -> Plan:
    kernels = job.kernels("information.phase_bins")
    pairs = job.pairs(symmetric=False)
    delay, n_bins = _resolve(job, delay, n_bins, kernels.MOST_BINS)
    job.require_samples(delay + 2 * n_bins, f"delay={delay} and n_bins={n_bins}", "lower those")
    every = np.arange(job.n_channels)
    seeds = every if "dpte" in methods else np.unique(pairs.seeds)
    seconds = kernels.epoch_seconds(len(seeds), len(every), job.n_times)
    prepare = partial(kernels.bin_phases, n_bins=n_bins)
    count = partial(_count, partial(kernels.transfer, seeds=seeds, delay=delay, n_bins=n_bins))
    parts = [
        Part(partial(count, run), range(job.n_times), prepare)
        for run in job.split(range(len(every)), seconds, fewest=32)
    ]
    block = Block(parts, partial(_indices, methods, pairs, np.searchsorted(seeds, pairs.seeds)))
    attrs = {**Attrs(delay=delay), "n_bins": n_bins}
    observers = [_Regularity(job)]
    return Plan(
        methods, job, pairs, [block], seconds, attrs, observers=observers, keywords=("bad",)
    )


def _count(transfer: Any, run: range, bins: np.ndarray, bad: np.ndarray) -> WithNotes:
    """Fill in the columns of some targets."""
    values, entropies = transfer(bins, targets=np.array(run))
    matrices = np.zeros((*values.shape[:2], bins.shape[1]))
    matrices[..., as_slice(run)] = np.where(values > 1e-12, values, 0)  # less is rounding
    entropies[bad[:, as_slice(run)]] = np.nan
    return WithNotes(matrices, {_Regularity: (run, entropies)})


def _indices(
    methods: list[str], pairs: Pairs, rows: np.ndarray, matrices: np.ndarray
) -> np.ndarray:
    found = {"pte": matrices[:, rows, pairs.targets]}
    if "dpte" in methods:
        both = found["pte"] + matrices[:, pairs.targets, pairs.seeds]
        found["dpte"] = np.divide(found["pte"], both, out=np.full(both.shape, 0.5), where=both > 0)
    return np.stack([found[name] for name in methods])


def _windows_apart(job: Job) -> int:
    """Return how many windows lie between two that share no samples."""
    windows = job.windows
    return 1 if windows is None else int(np.searchsorted(windows.starts, windows.stops[0]))


class _Regularity(Observer):
    """How uncertain each signal's later phase is, given its own. The chance level follows that."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._entropies = np.zeros((job.n_epochs, job.n_channels))

    def take(self, place: Place, note: tuple[range, np.ndarray]) -> None:
        signals, entropies = note
        self._entropies[as_slice(place.epochs), signals] = entropies

    def warn(self, results: Mapping[str, Any]) -> bool:
        """Warn if two signals surely differ."""
        job = self._job
        entropies = np.ma.masked_invalid(self._entropies[:: _windows_apart(job)])
        means = entropies.mean(axis=0)
        if not (chance_matters() and means.count()):
            return False
        n_epochs = entropies.count(axis=0).max()
        if n_epochs > 3:
            spread = np.ma.median(entropies.std(axis=0, ddof=1))
        else:
            low, high = job.band.edges(job.source.rate)
            beats = (min(high, job.rate / 2) - low) * job.n_times / job.rate
            spread = 0.22 / math.sqrt(max(beats, 1))
        luck = 1.5 + 2 * math.sqrt(2 * math.log(max(job.n_channels, 2)))  # beyond noise's range
        if means.max() - _UNEQUAL * means.min() <= luck * spread / math.sqrt(n_epochs):
            return False
        clean = job.source.names[job.channels[means.argmin()]]
        noisy = job.source.names[job.channels[means.argmax()]]
        warn(
            ChanceWarning,
            f"The phase of {clean} is more regular than that of {noisy}, which by itself makes it "
            "look like the driver.",
            "Use stats.above_chance or stats.surrogate_test with surrogates='reversed'.",
            Topic("regularity"),
        )
        return True
