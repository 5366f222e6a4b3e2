"""Test connectivity against surrogates."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.stats
import xarray as xr

from .._core import checks
from .._core.decorators import public
from .._core.hints import Data, Seed, Verbose
from .._core.messages import Progress, warn
from .._core.methods import traits
from .._core.results.cells import square
from .._core.results.observations import labelled
from .._core.results.subjects import epoch_mean
from .._core.run.memory import require_memory
from .._core.seeds import generator
from ..exceptions import MixingWarning
from ._inference.corrections import (
    LEVEL,
    check_correction,
    resampled_pvalues,
    warn_if_too_few_draws,
)
from ._inference.layout import Layout
from ._surrogates.measurement import Surrogates, listed, warn_if_blind_to_timing

_CORRELATED = 0.1  # without a lag, from which two channels may share a source


@public
def surrogate_test(
    measure: Callable[..., Any],
    data: Data,
    *,
    n_surrogates: int = 199,
    surrogates: str = "auto",
    correction: str | None = "fdr",
    threshold: float = 0.01,
    random_state: Seed = None,
    verbose: Verbose = None,
    **kwargs: Any,
) -> xr.Dataset | list[xr.Dataset]:
    """Test every link's mean over epochs against chance.

    Surrogates part the channels from each other. Volume conduction joins channels too, and so
    is significant. For transfer entropy a warning tells, and ``surrogates="reversed"`` helps.

    Parameters
    ----------
    measure : callable
        A measure, such as :func:`~mne_fastfc.synchronization_likelihood`.
    %(data)s
        It is loaded into memory.
    n_surrogates : int
        The smallest p-value is ``1 / (n_surrogates + 1)``, which limits what FDR can find among
        many tests; ``"max"`` has no such limit.
    %(surrogates)s
    %(correction)s
    %(nbs_threshold)s
    random_state : int | numpy.random.Generator | None
        Seeds the surrogates.
    %(verbose)s
    **kwargs
        Passed to the measure. A list of methods gives a list of results.

    Returns
    -------
    %(tested)s
        The statistic is the measure, and the effect size its distance from the surrogates' mean,
        in their standard deviations. The test is one-sided, towards stronger coupling; for ImC it
        takes the magnitude. ``chance`` is what the measure gives for channels that are parted,
        or reversed.

    See Also
    --------
    above_chance

    Examples
    --------
    >>> from mne_fastfc import datasets, mutual_information
    >>> epochs = datasets.coupled_henon(0.5, n_times=500, random_state=0)
    >>> tested = surrogate_test(mutual_information, epochs, n_surrogates=19, random_state=0)
    >>> tested.pvalue.sel(seed="x", target="y").item()
    0.05
    """
    n_surrogates, rng = checks.integer("n_surrogates", n_surrogates, 2), generator(random_state)
    correction, threshold = check_correction(correction, threshold)
    drawer = Surrogates(measure, data, surrogates, kwargs)
    drawer.require_test()
    found = drawer.observed(mean=True)
    tests = [_Test(each, n_surrogates, drawer) for each in listed(found)]
    with Progress(n_surrogates, "surrogates") as progress:
        for number in range(1, n_surrogates + 1):
            order, results = _draw(drawer, tests[0].template.attrs, rng)
            for test, each in zip(tests, results, strict=True):
                test.record(number, each, order)
            progress.advance()
    results = [test.conclude(correction, threshold) for test in tests]
    return results if isinstance(found, list) else results[0]


def _draw(drawer: Surrogates, attrs: Any, rng: np.random.Generator) -> tuple[Any, list[Any]]:
    """Return an order of trials, and its results. Only a choice among all orders is exact."""
    if drawer.kind == "shift":
        return None, drawer.shifted(np.arange(drawer.n_epochs), attrs, rng)
    if drawer.kind == "reversed":
        return None, drawer.partly_reversed(rng.random(drawer.n_epochs) < 0.5)
    order = np.empty((drawer.n_epochs, drawer.n_signals), np.int32)
    for rows in drawer.conditions.values():
        order[rows] = rng.permuted(drawer.own_order(rows), axis=0)
    return order, drawer.in_order(order)


class _Test:
    """One method's observed values (row 0) and those of the surrogates."""

    def __init__(self, found: Any, n_surrogates: int, drawer: Surrogates) -> None:
        self.template = square(epoch_mean(labelled(found)))
        observed = self.template.to_numpy().reshape(1, -1)
        self._layout = Layout(self.template, observed, np.isfinite(observed[0]))
        shape = (n_surrogates + 1, len(self._layout.cells))
        require_memory(
            32 * shape[0] * shape[1], "The surrogates' values", "Use fewer of them, or fewer pairs."
        )
        self._values = np.tile(observed[:, self._layout.cells].astype(float), (shape[0], 1))
        warn_if_blind_to_timing(self.template.attrs)
        nodes = self.template.seed.to_numpy().tolist() if self._layout.has_links else None
        self._drawer = drawer
        self._channels: Any = nodes and drawer.channels_of(nodes)
        self._together: Any = 0.0  # the summed shares of the epochs in which a pair was not parted

    def _cells(self, found: Any) -> np.ndarray:
        return square(epoch_mean(labelled(found))).to_numpy().ravel()[self._layout.cells]

    def _for_each_cell(self, matrix: np.ndarray) -> np.ndarray:
        pairs = xr.DataArray(matrix, dims=("seed", "target")).broadcast_like(self.template)
        return pairs.transpose(*self.template.dims).to_numpy().ravel()[self._layout.cells]

    def _backwards(self) -> np.ndarray:
        return self._cells(self._drawer.reversed()[0])

    def record(self, number: int, found: Any, order: np.ndarray | None) -> None:
        self._values[number] = self._cells(found)
        if order is not None and self._channels is not None:
            chosen = order[:, self._channels]
            self._together += sum(row[:, None] == row for row in chosen) / len(order)
        elif order is not None:
            self._together += len(self._drawer.conditions) / len(order)

    def _chance(self, values: np.ndarray) -> np.ndarray:
        """Return the surrogates' mean, less the part of the epochs that stayed together."""
        if self._drawer.kind == "reversed":
            return self._backwards()
        share = self._together / (len(values) - 1)
        share = self._for_each_cell(share) if np.ndim(share) else share
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.asarray((values[1:].mean(axis=0) - share * values[0]) / (1 - share))

    def _warn_of_mixing(self, values: np.ndarray, found: np.ndarray) -> None:
        """Warn of findings between correlated channels that keep half their size backwards."""
        if not found.any():
            return
        chance = values[1:].mean(axis=0)
        doubtful = found & (self._backwards() - chance > (values[0] - chance) / 2)
        correlations = self._drawer.correlations()[np.ix_(self._channels, self._channels)]
        if n_doubtful := np.sum(doubtful & (self._for_each_cell(correlations) > _CORRELATED)):
            warn(
                MixingWarning,
                f"{n_doubtful} of the {found.sum()} finding(s) at {LEVEL} show too when time runs "
                "backwards, as those from volume conduction do.",
                "Pass surrogates='reversed'.",
            )

    def conclude(self, correction: str | None, threshold: float) -> xr.Dataset:
        layout, attrs = self._layout, self.template.attrs
        values = np.where(np.isnan(self._values), self._values[0], self._values)
        effect = _standardize(values[0], values[1:])
        strengths = abs(values) if traits(attrs).signed else values
        strengths = -strengths if traits(attrs).dissimilarity else strengths
        scores = _standardize(strengths, strengths)  # all rows alike, so they stay exchangeable
        critical = np.nextafter(
            np.quantile(scores, 1 - threshold, axis=0, method="inverted_cdf"), np.inf
        )
        found = resampled_pvalues(scores[0], [scores[1:]], layout, correction, critical)
        if correction == "fdr":  # skewed nulls reach a few SD more than a normal one
            beyond = _standardize(strengths[0], strengths[1:]) / 2
            approximate = scipy.stats.norm.sf(beyond)
            warn_if_too_few_draws(found.pvalue_corrected, approximate, "n_surrogates")
        if self._drawer.can_reverse and self._drawer.kind != "reversed":
            self._warn_of_mixing(values, found.pvalue_corrected <= LEVEL)
        columns = {
            "statistic": layout.spread_signed(values[0]),
            "effect_size": layout.spread_signed(effect),
            **found.columns(layout),
            "chance": layout.spread_signed(self._chance(values)),
        }
        return layout.dataset(
            columns,
            test="surrogate",
            surrogates=self._drawer.kind,
            correction=correction or "none",
            n_surrogates=len(values) - 1,
        )


def _standardize(values: np.ndarray, null: np.ndarray) -> np.ndarray:
    spread = null.std(axis=0, ddof=1)
    return np.asarray((values - null.mean(axis=0)) / np.where(spread > 0, spread, 1))
