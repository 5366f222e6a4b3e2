"""The GPU against all cores. With MNE_FASTFC_REHEARSAL set, the sizes suit the emulator."""

import os
import warnings
from functools import partial

import numpy as np
from bench_defaults import BANDS
from harness import brain, noise, seconds, versus

import mne_fastfc as fc

sl = fc.synchronization_likelihood
of_a_subject = partial(sl, sfreq=1000, decim="auto", **BANDS)
CASES = {
    "SL of a subject": (of_a_subject, (100, 306, 4000)),
    "SL of a subject, averaged": (partial(of_a_subject, average=True), (100, 306, 4000)),
    "SL, 148 × 50,863": (sl, (1, 148, 50_863)),
    "Hs, 148 × 50,863": (fc.synchronization_entropy, (1, 148, 50_863)),
    "Time-shifted SL, 20 × 8 × 612": (partial(fc.time_shifted_sl, max_delay=30), (20, 8, 612)),
    "Cross-ApEn, 49 × 148 × 1024": (fc.cross_approximate_entropy, (49, 148, 1024)),
    "L, 64 × 1000": (partial(fc.generalized_synchronization, dim=3, lag=2, k=4), (1, 64, 1000)),
}


def gpu_name():
    import cupy

    from mne_fastfc._core.run.gpu import chosen_device

    name = cupy.cuda.runtime.getDeviceProperties(chosen_device().number)["name"].decode()
    return f"{name}, with CuPy {cupy.__version__}"


def why_no_gpu():
    """Return the reason for a fallback, so that the CPU is never timed as a GPU."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        sl(noise(2, 1000), n_jobs="cuda", verbose="warning")
    return next((str(each.message) for each in caught if "cuda" in str(each.message)), None)


def _data(case, n_epochs, n_channels, n_times):
    if "subject" not in case:
        return noise(n_epochs, n_channels, n_times)
    return np.resize(brain(10, n_channels, n_times, 1000), (n_epochs, n_channels, n_times))


def rows():
    is_rehearsal = bool(os.environ.get("MNE_FASTFC_REHEARSAL"))
    for case, (measure, shape) in CASES.items():
        if is_rehearsal:
            shape = 1, 3, min(shape[2], 4000 if "subject" in case else 700)
        call = partial(measure, _data(case, *shape), verbose="warning")
        with warnings.catch_warnings():
            warnings.filterwarnings("error", "n_jobs='cuda'")
            times = seconds(partial(call, n_jobs="cuda"), call, repeats=1 if is_rehearsal else 3)
        yield versus(case + " (a rehearsal, at a tiny size)" * is_rehearsal, *times, "all cores")
