"""Preparations of signals, in float64 NumPy, that every back end shares."""

import numpy as np

from ._definitions import Neighbourhood

_JITTER = 1e-7  # SD: far above the rounding of a large offset, far below any recording's resolution
_LATTICE_ERROR = 1e-6  # steps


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
    """
    ordered = np.sort(x, axis=1)
    extent = ordered[:, -1:] - ordered[:, :1]
    scaled = (x - ordered[:, x.shape[1] // 2, None]) / extent
    gaps = np.diff(ordered, axis=1) / extent
    n_steps = np.rint(1 / np.where(gaps > 1e-9, gaps, np.inf).min(axis=1))
    for signal in np.flatnonzero(n_steps < 2**16):
        steps = scaled[signal] * n_steps[signal]
        if abs(steps - np.rint(steps)).max() < _LATTICE_ERROR:
            scaled[signal] = np.rint(steps)
    return np.asarray(scaled)


def mean_distances(x: np.ndarray, spec: Neighbourhood) -> np.ndarray:
    """Return each delay vector's mean squared distance to its candidates, from running sums."""
    n = x.shape[1] - spec.span
    gap, total = spec.theiler + 1, np.zeros((len(x), n))
    counts = spec.candidates(n)
    for start in range(0, spec.span + 1, spec.lag):
        element = x[:, start : start + n]
        total += element**2 * counts
        for factor, values in (1, element**2), (-2 * element, element):
            sums = np.zeros_like(total)
            sums[:, gap:] = values[:, :-gap].cumsum(axis=1)
            sums[:, :-gap] += values[:, : gap - 1 : -1].cumsum(axis=1)[:, ::-1]
            total += factor * sums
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
