"""The Hilbert transform of many short signals, as a convolution that wraps around."""

from functools import lru_cache

import numpy as np
import scipy.fft

from ..convolution import Piece, Schedule, convolve, fast_size, schedule_for
from ..jit import Array

_LONGEST = 8192  # samples; more would not stay in the cache


def hilbert(real: Array) -> Array:
    """Return the imaginary part of the analytic form of (signals, times)."""
    n_times = real.shape[1]
    if n_times > _LONGEST:
        return np.asarray(scipy.fft.irfft(-1j * scipy.fft.rfft(real), n_times, overwrite_x=True))
    imaginary = np.empty((1, *real.shape))
    convolve(real, Piece(0, n_times, 0, 0, False, 0, n_times), _schedule(n_times), imaginary, 0)
    return np.asarray(imaginary[0])


@lru_cache(maxsize=16)
def _schedule(n_times: int) -> Schedule:
    """Prepare the convolution. A length that is odd, or has a prime factor above 5, is padded.

    The longer array is still much quicker than an FFT of that length.
    """
    weights = scipy.fft.irfft(np.full(n_times // 2 + 1, 1j), n_times)  # DC and Nyquist drop out
    size = scipy.fft.next_fast_len((n_times + 1) // 2, real=True)
    if 2 * size > n_times:
        size = fast_size(n_times)
        weights = np.concatenate([weights, np.zeros(2 * (size - n_times)), weights])
    return schedule_for(weights[None], 1, size)
