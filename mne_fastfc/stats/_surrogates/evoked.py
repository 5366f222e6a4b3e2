"""What is locked to the event: the evoked response, and changes of power."""

from collections.abc import Iterable

import numpy as np
import scipy.ndimage

_FEWEST_EPOCHS = 3
_NOISE = 2.5  # times the power that a mean of noise has
_SMOOTHING = 1 / 40  # of an epoch
_N_PERIODS, _MOST_COMPARED = 10, 300
_AGREEMENT = 3.5  # SDs; more than usual, as the agreement of noise is skewed


def evoked_part(
    x: np.ndarray, bad: np.ndarray, conditions: Iterable[np.ndarray]
) -> np.ndarray | None:
    """Return each epoch's share of (epochs, signals, times), or None if there is no response."""
    found = None
    for rows in conditions:
        live = ~bad[rows].all(axis=0)
        clean = rows[~bad[rows][:, live].any(axis=1)]
        counted = clean if len(clean) >= len(rows) / 2 else rows  # the same for all, if possible
        if len(counted) >= _FEWEST_EPOCHS and (mean := _response(x[counted], ~bad[counted])).any():
            found = np.zeros_like(x) if found is None else found
            found[rows] = mean
    return found


def _response(x: np.ndarray, good: np.ndarray) -> np.ndarray:
    """Return the mean where it stands out, with one gain for all signals. ``x`` is overwritten.

    The rest of a mean is noise. Kept, it would spread the strong epochs' rhythms over the weak
    ones, and drifting power would pass for coupling.
    """
    n = np.maximum(good.sum(axis=0), 1)[:, None]
    x -= x.mean(axis=-1, keepdims=True)
    x[~good] = 0
    mean = x.sum(axis=0) / n
    noise = (np.einsum("est,est->st", x, x) / n - mean**2) / np.maximum(n - 1, 1)
    power = np.mean(noise + mean**2, axis=1)
    weights = np.divide(n[:, 0] > 1, power, out=np.zeros(len(power)), where=power > 0)
    width = max(_SMOOTHING * x.shape[2], 2)
    signal, floor = (
        scipy.ndimage.uniform_filter1d(weights @ each, round(3.5 * width))
        for each in (mean**2, noise)
    )
    return np.asarray(mean * np.maximum(1 - (_NOISE * floor / np.maximum(signal, 1e-100)) ** 2, 0))


def locked_power_change(x: np.ndarray, bad: np.ndarray) -> float:
    """Return the largest factor by which a signal's power differs between two parts of the epochs.

    Only a change that is the same from epoch to epoch counts. The ends, where filters change the
    power, are left out.
    """
    size, rows = x.shape[2] // _N_PERIODS, slice(None, None, -(-len(x) // _MOST_COMPARED))
    if size < 2:
        return 1.0
    x, good = x[rows, :, size : size * (_N_PERIODS - 1)], ~bad[rows, :, None]
    periods = x.reshape(*x.shape[:2], -1, size)
    sizes = np.sqrt(np.einsum("espt,espt->esp", periods, periods))
    changes = good * (sizes / np.maximum(sizes.mean(axis=2, keepdims=True), 1e-100) - 1)
    flat = changes.reshape(len(x), -1)
    products = (flat @ flat.T)[np.triu_indices(len(x), 1)]  # of two epochs, 0 on average in noise
    if products.sum() <= _AGREEMENT * np.linalg.norm(products):
        return 1.0
    courses = 1 + changes.sum(axis=0) / np.maximum(good.sum(axis=0), 1)
    return float(np.max(courses.max(axis=1) / np.maximum(courses.min(axis=1), 1e-3)) ** 2)
