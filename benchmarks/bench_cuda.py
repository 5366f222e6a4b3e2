"""The GPU against the CPU."""

import warnings
from functools import partial

from harness import noise, seconds, versus

import mne_fastfc as fc

CASES = {
    "SL, 148 × 50,863": (fc.synchronization_likelihood, (148, 50_863)),
    "Time-shifted SL, 20 × 8 × 612": (partial(fc.time_shifted_sl, max_delay=30), (20, 8, 612)),
    "Cross-ApEn, 49 × 148 × 1024": (fc.cross_approximate_entropy, (49, 148, 1024)),
    "L, 64 × 1000": (partial(fc.generalized_synchronization, dim=3, lag=2, k=4), (64, 1000)),
}


def why_no_gpu():
    """Return the reason for a fallback, so that the CPU is never timed as a GPU."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        for measure, _ in CASES.values():
            measure(noise(2, 1000), n_jobs="cuda", verbose="warning")
    return next((str(each.message) for each in caught if "cuda" in str(each.message)), None)


def rows():
    for case, (measure, shape) in CASES.items():
        call = partial(measure, noise(*shape), verbose="warning")
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            yield versus(case, *seconds(partial(call, n_jobs="cuda"), call), "the CPU")
