"""The FastFC measures, at 64 channels × 1000 samples."""

from functools import partial

import numpy as np
import scipy.signal
from harness import (
    baseline,
    duration,
    fresh,
    megabytes,
    noise,
    peak_megabytes,
    race,
    seconds,
    versus,
)
from mne_connectivity import spectral_connectivity_time
from sklearn.feature_selection import mutual_info_regression

import mne_fastfc as fc

gs = partial(fc.generalized_synchronization, dim=3, lag=2, k=4, theiler=20)
LONG = {"GS with L": gs, "MI": fc.mutual_information}


def memory(name):
    LONG[name](noise(9, 100))
    return peak_megabytes(partial(LONG[name], noise(128, 10_000)))


def gs_rows(x):
    peer = baseline("gs", x.astype(np.float32), 64, 1000, 3, 2, 4, 20, np.zeros((4, 64, 64)))
    for case, methods in ("S, H, M and L", "shml"), ("S, H and M", "shm"):
        times = race(partial(gs, x, method=list(methods)), peer, rounds=2)
        yield versus(f"{case} (dim 3, lag 2, k 4, theiler 20)", *times, "``gs``")


def mi_rows(x):
    def peer():
        for seed in range(1, 64):
            mutual_info_regression(x[:seed].T, x[seed], n_neighbors=4)

    scalar = partial(fc.mutual_information, x)
    yield versus("MI, dim 1, k 4", *race(scalar, peer), "scikit-learn")
    one, three = seconds(scalar, partial(scalar, dim=3, lag=2))
    yield "MI, dim 3", duration(three), f"{three / one:.1f} × the time of dim 1"


def phase_rows(x):
    epochs, methods = noise(20, 64, 1000), ["plv", "pli"]
    ours = partial(fc.phase_synchronization, epochs, method=methods)
    peer = partial(spectral_connectivity_time, epochs, [10], methods, sfreq=250, verbose="error")
    yield versus("PLV and PLI, 20 epochs", *race(ours, peer), "``spectral_connectivity_time``")
    times = seconds(partial(ours, method=["wpli", "imcoh"]), ours, repeats=15)
    yield versus("wPLI and ImC, 20 epochs", *times, "PLV and PLI")
    taps = scipy.signal.firwin(200, [0.1, 0.3], pass_zero=False)
    times = seconds(
        partial(fc.zero_phase_filter, x, taps),
        partial(scipy.signal.filtfilt, taps, 1, x),
        repeats=15,
    )
    yield versus("``zero_phase_filter``, 200 taps", *times, "``filtfilt``")


def rows():
    for group in gs_rows, mi_rows, phase_rows:
        yield from group(noise(64, 1000))
    for name in LONG:
        yield megabytes(f"{name} on 128 × 10,000, memory", fresh(memory, name))
