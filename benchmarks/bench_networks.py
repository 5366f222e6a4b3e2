"""Directed networks, and the Gaussian estimators."""

import tempfile
from functools import partial

import numpy as np
import scipy.signal
from harness import brain, duration, fresh, noise, once, peak_megabytes, race, seconds, versus
from peers import numpy_gaussian_te
from pyPTE.core import pyPTE

import mne_fastfc as fc

GAUSSIAN, PTE = {"estimator": "gaussian"}, {"delay": 6, "n_bins": 10}
MEASURES = {
    "Multivariate TE": fc.multivariate_transfer_entropy,
    "Multivariate TE, Gaussian": partial(fc.multivariate_transfer_entropy, **GAUSSIAN),
    "Gaussian TE": partial(fc.transfer_entropy, **GAUSSIAN),
    "Phase TE": partial(fc.phase_transfer_entropy, **PTE),
}


def network(n_signals):
    """Return 8 epochs of 400 samples, in which two of every three signals are driven."""
    x = scipy.signal.lfilter([1], [1, -1.2, 0.5], noise(8, n_signals, 400))
    for target in (each for each in range(n_signals) if each % 3):
        x[:, target] += 0.7 * np.roll(x[:, target - 1], 3, axis=-1)
    return x


def costs(name):
    """Return the time of the first call, and the time and the memory for 64 signals."""
    first, times = once(partial(MEASURES[name], network(3))), []
    memory = peak_megabytes(lambda: times.append(once(partial(MEASURES[name], network(64)))))
    return first, times[0], memory


def pypte(x):
    phases = pyPTE.get_phase(x) + np.pi
    return pyPTE.compute_PTE(pyPTE.get_discretized_phase(phases, 2 * np.pi / 10, 10), 6)


def rows():
    small = seconds(partial(fc.multivariate_transfer_entropy, network(12)), repeats=3)
    yield "Multivariate TE, 12 channels × 3200 samples", duration(small), ""
    for name in MEASURES:
        with tempfile.TemporaryDirectory() as cache:
            first, time, memory = fresh(costs, name, NUMBA_CACHE_DIR=cache)
        yield (
            f"{name}, 64 × 3200",
            duration(time),
            f"{memory:.0f} MB; the first call compiles for {duration(first)}",
        )
    x = noise(64, 1000)
    times = seconds(partial(MEASURES["Gaussian TE"], x), partial(numpy_gaussian_te, x), repeats=15)
    yield versus("Gaussian TE, 64 × 1000", *times, "plain NumPy")
    yield versus(
        "Phase TE, 64 × 1000",
        *seconds(partial(MEASURES["Phase TE"], x), partial(pypte, x), repeats=15),
        "pyPTE",
    )
    subject = {"data": brain(4, 306, 4000, 1000), "sfreq": 1000, "decim": "auto"}
    subject |= {"fmin": [1, 4, 8, 13, 30], "fmax": [4, 8, 13, 30, 45]}
    mi, plv = seconds(
        partial(fc.mutual_information, **GAUSSIAN, **subject),
        partial(fc.phase_synchronization, **subject),
    )
    yield "Gaussian MI, 4 epochs of a subject", duration(mi), f"{mi / plv:.2f} × the time of PLV"
    times = race(
        partial(MEASURES["Gaussian TE"], **subject), partial(fc.transfer_entropy, **subject)
    )
    yield versus("Gaussian TE, the same", *times, "our default estimator")
