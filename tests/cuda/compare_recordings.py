"""Compare the GPU with the CPU on real recordings, and print the largest differences."""

import os
import sys
import warnings
from functools import partial

import mne
import numpy as np
from gpu_watch import on_the_gpu_alone

import mne_fastfc as fc

RECORDINGS = "test_raw.set", "test_bin_raw.fif"  # EEG, and quantised MEG
# A measure and its tolerance. L's ranks come from distances in float32, which may swap.
MEASURES = {
    "SL": (fc.synchronization_likelihood, 1e-6),
    "Hs": (fc.synchronization_entropy, 1e-6),
    "Time-shifted SL": (partial(fc.time_shifted_sl, max_delay=0.04, indices=([0], [1])), 1e-6),
    "Cross-ApEn": (fc.cross_approximate_entropy, 1e-6),
    "H": (partial(fc.generalized_synchronization, method="h", step=5), 1e-5),
    "L": (partial(fc.generalized_synchronization, step=5), 2e-4),
}


def read(name):
    """Return up to 64 channels and 10 epochs, or very few in a rehearsal."""
    n_channels, n_epochs = (2, 1) if os.environ.get("MNE_FASTFC_REHEARSAL") else (64, 10)
    raw = mne.io.read_raw(fc.datasets.data_path(name), preload=True).pick("data")
    raw.pick(raw.ch_names[:n_channels])
    duration = min(raw.n_times - 1, 1000) / raw.info["sfreq"]
    return mne.make_fixed_length_epochs(raw, duration, preload=True)[:n_epochs]


def differences(epochs):
    """Yield each case, its largest difference, and whether that is within the tolerance."""
    for label, band in ("unfiltered", {}), ("13-30 Hz", {"fmin": 13, "fmax": 30}):
        for name, (measure, tolerance) in MEASURES.items():
            with on_the_gpu_alone():
                on_gpu = measure(epochs, n_jobs="cuda", **band)
            on_cpu = measure(epochs, **band)
            found, expected = (np.array(getattr(r, "xarray", r)) for r in (on_gpu, on_cpu))
            agrees = np.allclose(found, expected, rtol=0, atol=tolerance, equal_nan=True)
            yield f"{name}, {label}", np.nanmax(abs(found - expected)), agrees


def main():
    mne.set_log_level("error")
    warnings.simplefilter("ignore")
    all_agree = True
    print("recording,case,largest difference,agrees")
    for name in RECORDINGS:
        for case, largest, agrees in differences(read(name)):
            print(f'{name},"{case}",{largest:.2g},{agrees}', flush=True)
            all_agree &= agrees
    sys.exit(not all_agree)


if __name__ == "__main__":
    main()
