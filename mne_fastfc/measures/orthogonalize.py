"""Symmetric orthogonalization."""

from typing import Any

import mne
import numpy as np
import xarray as xr

from .._core.decorators import public
from .._core.hints import Data, Picks, Verbose
from .._core.input.call import Call, start_call
from .._core.input.sources import drain
from .._core.messages import listing, log_level, warn
from .._core.run.job import Job, band_jobs
from .._core.run.mains import warn_of_long_filters
from .._core.run.views import InMemory
from ..exceptions import DataWarning

_NO_RANK = 1e-10  # of the largest eigenvalue of the correlations
_LOOKED_AT = 20_000  # samples, for the steps between a signal's values
_GAP = 5  # between the eigenvalues of rounding and those of signals
_CLIFF, _FAINT = 300, 1e-4  # the same where the steps are lost, and its share of the largest
_LEAST_RANK = 0.75  # of the signals
_ROUNDS, _SETTLED = 200, 1e-9
_LEEWAY = 3  # by which a weight may differ from its signal's SD


@public
def orthogonalize(
    data: Data,
    *,
    fmin: float | None,
    fmax: float | None,
    picks: Picks = None,
    sfreq: float | None = None,
    verbose: Verbose = None,
) -> Any:
    """Band-pass the signals, and remove all their correlation at zero lag.

    This removes volume conduction and source leakage, together with any true coupling that has no
    delay. The signals are replaced by the nearest set of uncorrelated ones, with one matrix for all
    epochs. Pass the result to a measure with the same ``fmin`` and ``fmax``, and ``filtered=True``.

    It suits comparisons between groups or conditions, even if the rhythms come in bursts. To test
    the links of a single recording, use ``surrogates="zero_lag"`` instead: there, orthogonalized
    signals still give too many false findings (see :ref:`mixing`).

    .. versionadded:: 0.2.0

    Parameters
    ----------
    %(data)s
    fmin, fmax : float | None
        The edges of one band, in Hz. The correlation differs from band to band, so call it once
        for each.
    picks : str | array-like | slice | None
        The channels to use, as everywhere in MNE. By default the good data channels.
    sfreq : float | None
        The sampling frequency of an array, in Hz.
    %(verbose)s

    Returns
    -------
    orthogonal : same kind as data
        A copy that holds only the picked channels, and no projectors. A generator gives a list.

    Notes
    -----
    An average reference, an interpolated channel or a removed ICA component each leave one signal
    that follows from the others. Such signals are made as uncorrelated as they can be. If more than
    a quarter of the signals follow from the others, the data is refused. The rounding of values
    in a file, such as EDF, does not count as a signal.

    %(cite colclough2015)s

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal((2, 1000)).cumsum(axis=0)
    >>> y = orthogonalize(x, fmin=8, fmax=13, sfreq=100)
    >>> abs(np.corrcoef(y)[0, 1]).round(6).item()
    0.0
    """
    if not all(edge is None or np.isscalar(edge) for edge in (fmin, fmax)):
        raise ValueError("orthogonalize takes one band. Call it once for each.")
    data = drain(data)
    call = start_call(data, picks=picks, sfreq=sfreq, fmin=fmin, fmax=fmax)
    (job,) = band_jobs(call)
    warn_of_long_filters([job])
    stored = InMemory([job])[job]
    if (faulty := (stored.bad | call.faults.faint).any(axis=0)).any():
        raise ValueError(
            f"Some epochs of {listing(np.array(call.nodes.names)[faulty].tolist())} are flat or "
            "not finite, which would spread to all signals. Mark those channels as bad, or drop "
            "those epochs."
        )
    unmixing = _unmixing(_covariance(stored.x, call), _rounding(job), call)
    return _like(data, call, unmixing @ stored.x)


def _covariance(x: np.ndarray, call: Call) -> np.ndarray:
    """Pool the epochs, each without its mean. A Raw's BAD spans do not count."""
    counted = np.ones(x.shape[2], bool)
    for span in call.source.bad_spans:
        counted[span.start : span.stop] = False
    if counted.sum() < 2:
        raise ValueError("The whole Raw is annotated as BAD. Remove those annotations.")
    return np.asarray(sum(np.cov(epoch[:, counted]) for epoch in x))


def _rounding(job: Job) -> np.ndarray:
    """Return what the steps of each signal's values add to its SD, in the covariance's scale."""
    source, (low, high) = job.source, job.band.edges(job.source.rate)
    epochs = range(min(source.shape[0], max(_LOOKED_AT // source.shape[2], 1)))
    x = source.read(epochs, job.channels, range(min(source.shape[2], _LOOKED_AT)))
    gaps = np.diff(np.sort(np.hstack(list(x)).astype(float)), axis=1)
    steps = np.min(gaps, axis=1, where=gaps > 0, initial=np.inf)
    return np.asarray(steps * np.sqrt(source.shape[0] * (high - low) / (source.rate / 2) / 12))


def _unmixing(covariance: np.ndarray, rounding: np.ndarray, call: Call) -> np.ndarray:
    """Alternate between the nearest orthonormal signals and their weights (Colclough et al.).

    If a rank is missing, some correlation must stay. Colclough's weights would heap it on the
    weakest signals, or erase those, so the weights then spread it evenly instead.
    """
    units = _units(np.sqrt(np.diag(covariance)), call)
    covariance = covariance / np.outer(units, units)
    weights = sds = np.sqrt(np.diag(covariance))
    rank = _rank(covariance / np.outer(sds, sds), (rounding / units / sds) ** 2)
    for _ in range(_ROUNDS):
        values, vectors = np.linalg.eigh(weights[:, None] * covariance * weights)
        values, vectors = values[-rank:], vectors[:, -rank:]
        whitener = (vectors / np.sqrt(np.maximum(values, 1e-16 * values[-1]))) @ vectors.T * weights
        powers = np.sum(vectors**2, axis=1)  # all 1 at full rank
        sizes = np.einsum("ij,ji->i", whitener, covariance) / powers
        even = np.clip(weights * powers.mean() / powers, sds / _LEEWAY, sds * _LEEWAY)
        before, weights = weights, sizes if rank == len(sds) else even
        if np.allclose(weights, before, _SETTLED, 0):
            break
    return np.asarray((units * sizes)[:, None] * whitener / units)


def _units(sizes: np.ndarray, call: Call) -> np.ndarray:
    """Return the usual size of each signal's type, so that teslas and volts count alike."""
    info = call.source.info
    kinds = np.array(info.get_channel_types(call.nodes.channels) if info else [""] * len(sizes))
    return np.array([np.median(sizes[kinds == kind]) for kind in kinds])


def _rank(correlations: np.ndarray, rounding: np.ndarray) -> int:
    """Count the dimensions, without those that hold no more than the rounding of the values."""
    values, vectors = np.linalg.eigh(correlations)
    size, n_empty = len(values), int(np.sum(values <= _NO_RANK * values[-1]))
    noise = np.cumprod(values < 2 * np.nan_to_num(rounding, posinf=0) @ vectors**2).sum()
    if n_empty < noise < size and values[noise] > _GAP * values[noise - 1]:
        n_empty = int(noise)
    rank, rest = size - n_empty, values[n_empty:]
    steep = np.flatnonzero((rest[1:-1] > _CLIFF * rest[:-2]) & (rest[:-2] < _FAINT * rest[-1]))
    if len(steep) and steep[-1] >= size / 10:  # a lone one adds little noise to each signal
        warn(
            DataWarning,
            f"{steep[-1] + 1} of the {size} signals follow from the others, but for a faint rest, "
            "as rounding in a file leaves it. That rest is scaled up to the signals' size.",
            "Leave out so many signals, or use stats.above_chance with surrogates='zero_lag'.",
        )
    if rank < min(_LEAST_RANK * size, max(size - 1, 3)):
        raise ValueError(
            f"The {size} signals span only {rank} dimensions (their rank), so they cannot be made "
            "uncorrelated. Pick fewer signals, or use stats.above_chance with "
            "surrogates='zero_lag'."
        )
    return rank


def _like(data: Any, call: Call, x: np.ndarray) -> Any:
    """Put (epochs, signals, times) into a copy of the data."""
    if call.source.info is not None:
        return _like_recording(data if call.source.epochs is None else call.source.epochs, call, x)
    if not call.source.is_plain:
        return _like_estimates(data, x)
    lone = len(x) == 1 and np.ndim(data) == 2
    if hasattr(data, "coords") or hasattr(data, "columns"):
        array = xr.DataArray(x, {"node": call.nodes.names}, ("epoch", "node", "time"))
        return array[0] if lone else array
    return x[0] if lone else list(x) if isinstance(data, list | tuple) else x


def _like_recording(data: Any, call: Call, x: np.ndarray) -> Any:
    with log_level("error"):
        copy = data.copy()
        copy = (copy if isinstance(copy, mne.Evoked) else copy.load_data()).pick(call.nodes.names)
        copy.info["projs"].clear()  # applied again, they would mix the signals again
        copy.filter(*call.bands[0], picks="all")  # only this notes the band
        values = x if isinstance(copy, mne.BaseEpochs) else x[0]
        return copy.apply_function(lambda _: values, picks="all", channel_wise=False)


def _like_estimates(data: Any, x: np.ndarray) -> Any:
    lone = hasattr(data, "vertices")
    copies = [each.copy() for each in ([data] if lone else data)]
    if x.shape[1] != len(copies[0].data):
        raise ValueError(
            "picks cannot choose among the vertices of a SourceEstimate. Use in_label."
        )
    for copy, values in zip(copies, x, strict=True):
        copy.data = values
    return copies[0] if lone else copies
