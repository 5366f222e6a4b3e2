"""Test connectivity against surrogates."""

from collections.abc import Callable
from typing import Any

import xarray as xr

from .._core import checks
from .._core.decorators import public
from .._core.hints import Data, Seed, Verbose
from .._core.input.overlap import warn_of_overlap
from .._core.seeds import generator
from ._inference.corrections import check_correction, warn_of_floor
from ._inference.resampling import FIRST_DRAWS
from ._surrogates import observed_with
from ._surrogates.base import run_draws
from ._surrogates.null import NullDistribution
from ._surrogates.ours import measurement_of
from ._surrogates.own import Maker


@public
def surrogate_test(
    measure: Callable[..., Any],
    data: Data,
    *,
    n_surrogates: int | None = 199,
    surrogates: str | Maker = "auto",
    correction: str | None = "fdr",
    threshold: float = 0.01,
    random_state: Seed = None,
    verbose: Verbose = None,
    **kwargs: Any,
) -> xr.Dataset | list[xr.Dataset]:
    """Test every link's mean over epochs against chance.

    A surrogate is a copy of the data from which one kind of coupling has been removed. The default
    surrogates remove all coupling, so volume conduction is significant too, and a warning says so.
    For EEG, MEG and source estimates, pass ``surrogates="zero_lag"``.

    Parameters
    ----------
    %(any_measure)s
    %(data)s
        It is loaded into memory.
    n_surrogates : int | None
        The smallest p-value is ``1 / (n_surrogates + 1)``, which limits what FDR can find among
        many tests; ``"max"`` has no such limit. None draws 1000 and then, for ``"fdr"``, as many
        more as it takes to decide. Further trial surrogates cost almost nothing if all pairs are
        computed; those of the other kinds each cost as much as the measure.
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
        takes the magnitude. ``chance`` is what the measure gives for the surrogates.

    See Also
    --------
    above_chance

    %(cite prichard1994 haufe2013)s

    Examples
    --------
    >>> from mne_fastfc import datasets, mutual_information
    >>> epochs = datasets.coupled_henon(0.5, n_times=500, random_state=0)
    >>> tested = surrogate_test(mutual_information, epochs, n_surrogates=19, random_state=0)
    >>> tested.pvalue.sel(seed="x", target="y").item()
    0.05
    """
    rng = generator(random_state)
    more = rng if n_surrogates is None else None
    n_surrogates = checks.repetitions("n_surrogates", FIRST_DRAWS if more else n_surrogates, 2)
    correction, threshold = check_correction(correction, threshold, ["max", "nbs", "cluster"])
    measurement = measurement_of(measure, data, kwargs)
    kind = observed_with(surrogates, measurement, test=True)
    kind.joins_times = correction == "cluster" or measurement.attrs.window is not None
    warn_of_overlap(measurement.overlap())
    nulls = [NullDistribution(n, kind, n_surrogates) for n in range(len(measurement.results))]
    warn_of_floor(1 / (n_surrogates + 1), f"n_surrogates={n_surrogates}", "Pass 19 or more.")
    run_draws(kind.for_tests(n_surrogates, rng), n_surrogates, nulls)
    return measurement.returned([null.test(correction, threshold, more) for null in nulls])
