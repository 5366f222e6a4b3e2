"""Preparations of signals, in float64 NumPy, that every back end shares."""

import numpy as np

from ._definitions import Neighbourhood

_JITTER = 1e-7  # SD: far above the rounding of a large offset, far below any recording's resolution
_CACHED_SAMPLES = 1 << 13
_LATTICE_ERROR = 1e-6  # steps
_MOST_STEPS = 1 << 16  # of a lattice
_SAME_LEVEL = 1e-9  # of a signal's range: samples this near differ only by rounding
_NEGLIGIBLE = 2.0**-70  # of a signal's range: float32 loses the square of anything smaller
_SMALLEST = 2.0**-400  # of its extent: a ratio of smaller squares could overflow in float64


def zscore(x: np.ndarray) -> np.ndarray:
    """Return signals with mean 0 and SD 1 (ddof 1), without overflow in any unit."""
    centred = x - x.mean(axis=-1, keepdims=True)
    centred /= np.maximum(centred.max(axis=-1, keepdims=True), np.finfo(float).tiny)
    power = np.einsum("...t,...t", centred, centred)[..., None] / (x.shape[-1] - 1)
    centred /= np.sqrt(np.where(power > 0, power, 1))
    return np.asarray(centred)


def lattice_units(x: np.ndarray) -> np.ndarray:
    """Centre (signals, times) on their medians, and scale them to about 1.

    A quantised signal becomes whole numbers instead, so that its equal distances stay equal.
    Samples next to the median become 0, so that a tail that decays without end counts as flat.
    """
    ordered = np.sort(x, axis=1)
    extent = ordered[:, -1:] - ordered[:, :1]
    scaled = (x - ordered[:, x.shape[1] // 2, None]) / extent
    n_outliers = x.shape[1] // 100  # at each end, which the range leaves out
    ranges = (ordered[:, [-1 - n_outliers]] - ordered[:, [n_outliers]]) / extent
    scaled[abs(scaled) < np.maximum(_NEGLIGIBLE * ranges, _SMALLEST)] = 0
    gaps = np.diff(ordered, axis=1) / extent
    gaps[gaps <= _SAME_LEVEL * np.where(ranges > 0, ranges, 1)] = np.inf
    n_steps = np.rint(1 / np.maximum(gaps.min(axis=1), 1 / _MOST_STEPS))
    for signal in np.flatnonzero(n_steps < _MOST_STEPS):
        steps = scaled[signal] * n_steps[signal]
        if abs(steps - np.rint(steps)).max() < _LATTICE_ERROR:
            scaled[signal] = np.rint(steps)
    return np.asarray(scaled)


def float32_errors(x: np.ndarray, dim: int) -> np.ndarray:
    """Return how far rounding each signal can move the length of a difference of its vectors."""
    return np.asarray(2.0**-23 * np.sqrt(dim) * np.maximum(x.max(axis=1), -x.min(axis=1)))


def mean_distances(x: np.ndarray, spec: Neighbourhood) -> np.ndarray:
    """Return each delay vector's mean squared distance to its candidates, from running sums."""
    size = max(_CACHED_SAMPLES // x.shape[1], 1)
    return np.concatenate(
        [_mean_distances(x[at : at + size], spec) for at in range(0, len(x), size)]
    )


def _mean_distances(x: np.ndarray, spec: Neighbourhood) -> np.ndarray:
    n, gap = x.shape[1] - spec.span, spec.theiler + 1
    counts, total, sums = spec.candidates(n), np.zeros((len(x), n)), np.empty((len(x), n), complex)
    powers = x + 1j * x**2  # NumPy adds up both parts in the time of one
    for start in range(0, spec.span + 1, spec.lag):
        element = powers[:, start : start + n]
        sums[:, :gap] = 0
        np.cumsum(element[:, :-gap], axis=1, out=sums[:, gap:])
        sums[:, :-gap] += element[:, : gap - 1 : -1].cumsum(axis=1)[:, ::-1]
        total += element.imag * counts + sums.imag - 2 * element.real * sums.real
    return np.asarray(np.maximum(total, 0) / counts)


def untie(x: np.ndarray, seed: int, channels: np.ndarray) -> np.ndarray:
    """Z-score (epochs, signals, times), and jitter the signals with repeated values or spacings.

    A signal's jitter depends only on the seed and on its channel's number.
    """
    scored = zscore(x)
    gaps = np.diff(np.sort(scored, axis=-1), axis=-1)
    evenly = np.count_nonzero(abs(np.diff(gaps, axis=-1)) < 1e-9, axis=-1) > x.shape[-1] // 4
    tied = (gaps == 0).any(axis=-1) | evenly
    for signal in np.flatnonzero(tied.any(axis=0)):
        rng = np.random.default_rng([seed, channels[signal]])
        scored[tied[:, signal], signal] += _JITTER * rng.standard_normal(x.shape[-1])
    return scored
