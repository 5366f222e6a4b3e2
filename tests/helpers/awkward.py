"""Signals that are hard on the kernels."""

import warnings

import numpy as np
import scipy.signal


def awkward_signals(rng, n_times):
    """Smooth, tied, flat in stretches, periodic, and with huge artefacts; without warnings."""
    warnings.filterwarnings("ignore", "SL's chance level|Padding|Dead channels")
    x = rng.standard_normal((10, n_times))
    x[1] = x[1].cumsum()
    x[2] = x[2] > 0
    x[3] = np.round(2 * x[3]) * 0.1 + 7
    x[4, n_times // 8 : -n_times // 8] = 0.25
    x[5] = np.where(x[5] > 1.5, x[5], 0)
    x[6] = np.resize(x[6, :7], n_times)
    x[7, n_times // 4 : n_times // 4 + 3] *= 1e4
    x[8, n_times // 2] = 1e12
    x[9] = np.sqrt(np.round(abs(3 * x[9])))
    x[:, 0] += 1
    return x


def decaying_signals(rng, shape):
    """Noise and then zeros, through a recursive filter: subnormal after about 2300 samples."""
    x = rng.standard_normal(shape)
    x[:, 200:] = 0
    return scipy.signal.sosfilt(scipy.signal.butter(4, 40, fs=250, output="sos"), x)


def padded_signals(rng):
    """The same, with more noise and a tail that ends among the smallest normal numbers."""
    x = rng.standard_normal((2, 2500))
    x[:, 500:] = 0
    return scipy.signal.sosfilt(scipy.signal.butter(4, 40, fs=250, output="sos"), x)
