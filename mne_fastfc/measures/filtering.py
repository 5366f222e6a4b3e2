"""Zero-phase FIR filtering."""

from typing import Any

import numpy as np

from .._core.input.sources import real_array
from .._core.run.filtering import filter_rows


def zero_phase_filter(x: Any, taps: Any) -> np.ndarray:
    """Apply an FIR filter forward and backward, by FFT.

    The result equals ``scipy.signal.filtfilt(taps, 1, x)``. A NaN spreads over its whole signal.
    To filter for a measure, its ``fmin`` and ``fmax`` are simpler.

    Parameters
    ----------
    x : array, shape (..., n_times)
        The signals, at least as long as the filter.
    taps : array, shape (n_taps,)
        The filter's coefficients.

    Returns
    -------
    filtered : array
        In float64, of the shape of ``x``.

    Examples
    --------
    >>> zero_phase_filter([0, 0, 0, 4, 0, 0, 0], [0.5, 0.5]).round(6) + 0
    array([0., 0., 1., 2., 1., 0., 0.])
    """
    signals, taps = real_array(x, "x"), real_array(taps, "taps").astype(np.float64)
    if taps.ndim != 1 or not taps.size or not np.isfinite(taps).all():
        raise ValueError(f"taps must be one row of finite numbers, got shape {taps.shape}.")
    if not signals.ndim or signals.shape[-1] < len(taps):
        raise ValueError(
            f"x has shape {signals.shape}, but its last axis needs at least the {len(taps)} "
            "samples of the filter. Use fewer taps, or longer signals."
        )
    rows = signals.reshape(-1, signals.shape[-1])
    filtered = filter_rows(rows, np.convolve(taps, taps[::-1]))
    filtered[~np.isfinite(rows).all(axis=1)] = np.nan
    return filtered.reshape(signals.shape)
