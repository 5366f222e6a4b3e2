"""What a link is made of."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from .._core import checks
from .._core.attrs import Attrs
from .._core.decorators import public
from .._core.hints import Data, Seed, Verbose
from .._core.methods import traits
from .._core.seeds import integer_seed
from ._surrogates import observed_with
from ._surrogates.across import LinearAcross, ZeroLagAcross
from ._surrogates.base import result_of
from ._surrogates.chance import excess_over_chance, restate_share, values_of, with_values
from ._surrogates.fourier import Linear, ZeroLag
from ._surrogates.measurement import Measurement
from ._surrogates.ours import measurement_of
from ._surrogates.skew import check_skew

PARTS = "chance", "zero_lag", "lagged", "beyond_linear"


@public
def decompose(
    measure: Callable[..., Any],
    data: Data,
    *,
    n_surrogates: int = 10,
    random_state: Seed = 0,
    verbose: Verbose = None,
    **kwargs: Any,
) -> dict[str, Any] | list[dict[str, Any]]:
    """Split each link into chance, zero-lag coupling, lagged coupling and a nonlinear rest.

    The measure is computed on three kinds of surrogate, each of which keeps more of the data than
    the one before. The steps between their means are the parts (see :ref:`mixing`).

    .. versionadded:: 0.2.0

    Parameters
    ----------
    measure : callable
        A measure, such as :func:`~mne_fastfc.synchronization_likelihood`.
    %(data)s
    n_surrogates : int
        How many surrogates of each kind are averaged.
    random_state : int | numpy.random.Generator | None
        Seeds the surrogates.
    %(verbose)s
    **kwargs
        Passed to the measure. A list of methods gives a list of dicts.

    Returns
    -------
    parts : dict
        Four results that add up to the measure's own. Each can go to a test, a graph or a plot.

        - ``"chance"`` is what independent channels with these spectra give.
        - ``"zero_lag"`` is what correlation without a delay adds. Volume conduction lies here.
        - ``"lagged"`` is what linear coupling with a delay adds to that.
        - ``"beyond_linear"`` is the rest. It holds nonlinear coupling, but also the effect of
          sources that come in bursts.

        The parts are estimates, so a small one can be negative.

    See Also
    --------
    above_chance
    mne_fastfc.viz.plot_decomposition

    %(cite prichard1994)s

    Examples
    --------
    >>> import mne
    >>> from mne_fastfc import datasets, synchronization_likelihood
    >>> epochs = mne.make_fixed_length_epochs(datasets.simulated_eeg(random_state=0), 4)
    >>> parts = decompose(synchronization_likelihood, epochs, fmin=8, fmax=13, decim="auto")
    >>> [name for name, part in parts.items() if np.median(part.get_data()) > 0.003]
    ['chance', 'zero_lag']
    """
    n_surrogates = checks.repetitions("n_surrogates", n_surrogates, 1)
    seed = integer_seed(random_state)
    measurement = measurement_of(measure, data, kwargs)
    independent = observed_with("auto", measurement, test=False)
    zero_lag, linear = _keeping_mixing(measurement)
    zero_lag.warn_if_doubtful()
    if not traits(measurement.attrs).needs_lags:  # or else that has been done
        check_skew(measurement)
    # With one seed, the last two kinds share their phases, and much of their noise cancels.
    excesses = [
        excess_over_chance(kind, n_surrogates, np.random.default_rng(seed))
        for kind in (independent, zero_lag, linear)
    ]
    split = [
        _parts(measured, above, measurement, n_surrogates)
        for measured, *above in zip(measurement.measured, *excesses, strict=True)
    ]
    return measurement.returned(split)


def _keeping_mixing(measurement: Measurement) -> tuple[Any, Any]:
    """Return the surrogates that keep the coupling at zero lag, and those that keep every lag."""
    if measurement.is_across:
        return ZeroLagAcross(measurement), LinearAcross(measurement)
    zero_lag = ZeroLag(measurement)
    return zero_lag, Linear(measurement, zero_lag)


def _parts(
    measured: Any, excesses: list[np.ndarray], measurement: Measurement, n_surrogates: int
) -> dict[str, Any]:
    levels: list[Any] = [values_of(measured)[0], *excesses, 0]
    parts = {}
    for name, (upper, lower) in zip(PARTS, pairwise(levels), strict=True):
        attrs = Attrs(part=name, n_surrogates=n_surrogates)
        parts[name] = with_values(result_of(measured).copy(), upper - lower, attrs)
        restate_share(parts[name], measurement)
    return parts
