"""Test connectivity against circularly shifted data."""

import inspect
from collections.abc import Callable
from typing import Any

import mne
import numpy as np
import scipy.stats
import xarray as xr

from .._core import checks
from .._core.docs import public
from .._core.hints import Data, Seed, Verbose
from .._core.labelled import is_dissimilarity
from .._core.memory import require_memory
from .._core.messages import Progress, log_level, quiet, warn
from .._core.seeds import generator
from .._core.sources import Source, drain, open_source
from ._corrections import adjust, check_correction, resampled_pvalues, warn_if_too_few_draws
from ._layout import Layout
from ._observations import epoch_mean, labelled, square


@public
def surrogate_test(
    measure: Callable[..., Any],
    data: Data,
    *,
    n_surrogates: int = 199,
    correction: str | None = "fdr",
    threshold: float = 0.01,
    random_state: Seed = None,
    verbose: Verbose = None,
    **kwargs: Any,
) -> xr.Dataset | list[xr.Dataset]:
    """Test every link's mean over epochs against chance.

    A surrogate shifts each channel of each epoch circularly, by its own random offset, within
    the analysed times. That keeps each signal's dynamics and destroys their alignment. Volume
    conduction and a common stimulus are alignment too, and so are significant.

    Parameters
    ----------
    measure : callable
        A measure, such as :func:`~mne_fastfc.synchronization_likelihood`.
    %(data)s
        It is loaded into memory.
    n_surrogates : int
        The smallest p-value is ``1 / (n_surrogates + 1)``, which limits what FDR can find among
        many tests; ``"max"`` has no such limit.
    %(correction)s
    %(nbs_threshold)s
    random_state : int | numpy.random.Generator | None
        Seeds the offsets.
    %(verbose)s
    **kwargs
        Passed to the measure. A list of methods gives a list of results.

    Returns
    -------
    %(tested)s
        The statistic is the measure, and the effect size its distance from the surrogates' mean,
        in their standard deviations. The test is one-sided, towards stronger coupling; for ImC it
        takes the magnitude.

    Examples
    --------
    >>> from mne_fastfc import datasets, mutual_information
    >>> epochs = datasets.coupled_henon(0.5, n_times=500, random_state=0)
    >>> tested = surrogate_test(mutual_information, epochs, n_surrogates=19, random_state=0)
    >>> tested.pvalue.sel(seed="x", target="y").item()
    0.05
    """
    if not callable(measure):
        raise TypeError(f"measure must be a function, such as mutual_information; got {measure!r}.")
    n_surrogates, rng = checks.integer("n_surrogates", n_surrogates, 2), generator(random_state)
    correction, threshold = check_correction(correction, threshold)
    if "average" in inspect.signature(measure).parameters:
        kwargs = {**kwargs, "average": True}
    data = drain(data)
    found = measure(data, **kwargs)
    tests = [_Test(each, n_surrogates) for each in _listed(found)]
    draw = _shifter(data, tests[0].template.attrs, rng)
    with Progress(n_surrogates, "surrogates") as progress:
        for number in range(1, n_surrogates + 1):
            with log_level("error"):  # the data itself has given every warning
                for test, each in zip(tests, _listed(measure(draw(), **kwargs)), strict=True):
                    test.record(number, each)
            progress.advance()
    results = [test.conclude(correction, threshold) for test in tests]
    return results if isinstance(found, list) else results[0]


def _listed(found: Any) -> list[Any]:
    return found if isinstance(found, list) else [found]


def _shifter(data: Any, attrs: dict[str, Any], rng: np.random.Generator) -> Callable[[], Any]:
    """Return a function that draws one surrogate, of a kind that is filtered as ``data`` is."""
    source = open_source(data, None, attrs.get("sfreq"))
    n_epochs, n_signals, n_times = source.shape
    require_memory(16 * n_epochs * n_signals * n_times, "The data and one surrogate", "Crop it.")
    x = source.read(range(n_epochs), np.arange(n_signals), range(n_times))
    start = round((attrs.get("tmin", source.first_time) - source.first_time) * (source.sfreq or 1))
    window = slice(start, start + attrs.get("n_times", n_times))

    def draw() -> Any:
        shifted = np.array(x, np.float64, order="C")
        for signal in shifted.reshape(-1, n_times)[:, window]:
            signal[:] = np.roll(signal, rng.integers(len(signal)))
        with quiet():
            return _like(data, source, shifted)

    return draw


def _like(data: Any, source: Source, x: np.ndarray) -> Any:
    if isinstance(data, mne.io.BaseRaw):
        raw = mne.io.RawArray(x[0], source.info, data.first_samp)
        raw.annotations.append(
            data.annotations.onset, data.annotations.duration, data.annotations.description
        )
        return raw
    if source.info is not None:
        return mne.EpochsArray(x, source.info, tmin=source.first_time, proj=False)
    if source.pad == "edge":
        return [
            mne.VolSourceEstimate(
                e, [np.arange(len(e))], source.first_time, 1 / (source.sfreq or 1)
            )
            for e in x
        ]
    return x


class _Test:
    """One method's observed values (row 0) and those of the surrogates."""

    def __init__(self, found: Any, n_surrogates: int) -> None:
        self.template = square(epoch_mean(labelled(found)))
        observed = self.template.to_numpy().reshape(1, -1)
        self._layout = Layout(self.template, observed, np.isfinite(observed[0]))
        shape = (n_surrogates + 1, len(self._layout.cells))
        require_memory(
            32 * shape[0] * shape[1], "The surrogates' values", "Use fewer of them, or fewer pairs."
        )
        self._values = np.tile(observed[:, self._layout.cells].astype(float), (shape[0], 1))
        if str(self.template.attrs.get("method")).startswith("cross_"):
            warn(
                "The cross entropies match patterns at any two times, so shifting hardly changes "
                "them and this test has no power. Compare conditions with stats.compare."
            )

    def record(self, number: int, found: Any) -> None:
        values = square(epoch_mean(labelled(found))).to_numpy()
        self._values[number] = values.ravel()[self._layout.cells]

    def conclude(self, correction: str | None, threshold: float) -> xr.Dataset:
        layout, attrs = self._layout, self.template.attrs
        values = np.where(np.isnan(self._values), self._values[0], self._values)
        effect = _standardize(values[0], values[1:])
        strengths = abs(values) if attrs.get("method") == "imcoh" else values
        strengths = -strengths if is_dissimilarity(attrs) else strengths
        scores = _standardize(strengths, strengths)  # all rows alike, so they stay exchangeable
        critical = np.nextafter(
            np.quantile(scores, 1 - threshold, axis=0, method="inverted_cdf"), np.inf
        )
        pvalues, corrected = resampled_pvalues(
            scores[0], [scores[1:]], layout, correction, critical
        )
        if corrected is None:
            corrected = adjust(pvalues, correction)
        if correction == "fdr":  # skewed nulls reach a few SD more than a normal one
            beyond = _standardize(strengths[0], strengths[1:]) / 2
            warn_if_too_few_draws(corrected, scipy.stats.norm.sf(beyond), "n_surrogates")
        columns = {
            "statistic": layout.spread(values[0], layout.sign * values[0]),
            "effect_size": layout.spread(effect, layout.sign * effect),
            "pvalue": layout.spread(pvalues),
            "pvalue_corrected": layout.spread(corrected),
        }
        return layout.dataset(
            columns, test="surrogate", correction=correction or "none", n_surrogates=len(values) - 1
        )


def _standardize(values: np.ndarray, null: np.ndarray) -> np.ndarray:
    spread = null.std(axis=0, ddof=1)
    return np.asarray((values - null.mean(axis=0)) / np.where(spread > 0, spread, 1))
