"""The defaults, on the data that people have."""

from functools import partial

import numpy as np
from harness import brain, duration, once, seconds

import mne_fastfc as fc

BANDS = {"fmin": [1, 4, 8, 13, 30], "fmax": [4, 8, 13, 30, 45]}
N_EPOCHS, SECONDS_PER_SUBJECT = 100, 2
HEADER = ["", "64 channels", "with ``decim``", "306 channels", "with ``decim``", "A subject"]


def from_one_seed(measure):
    """Map one seed against every channel, band by band; all pairs would not fit in memory."""

    def call(x, fmin, fmax, **options):
        targets = np.arange(x.shape[1])
        for low, high in zip(np.ravel(fmin), np.ravel(fmax), strict=True):
            pairs = 0 * targets, targets
            measure(x, max_delay=0.1, indices=pairs, fmin=low, fmax=high, **options)

    return call


MEASURES = {
    "SL": fc.synchronization_likelihood,
    "Hs": fc.synchronization_entropy,
    "Time-shifted SL, one seed": from_one_seed(fc.time_shifted_sl),
    "Envelopes, one seed": from_one_seed(fc.shifted.envelope_xcorr),
    "Cross-ApEn": fc.cross_approximate_entropy,
    "Cross-SampEn": fc.cross_sample_entropy,
    "Cross-SampEn, dim 2": partial(fc.cross_sample_entropy, dim=2),
    "L": fc.generalized_synchronization,
    "S, H, N and M": partial(fc.generalized_synchronization, method=list("shnm")),
    "MI": fc.mutual_information,
    "TE": fc.transfer_entropy,
    "Gaussian MI": partial(fc.mutual_information, estimator="gaussian"),
    "Gaussian TE": partial(fc.transfer_entropy, estimator="gaussian"),
    "Phase TE": fc.phase_transfer_entropy,
    "Correlation": fc.correlation,
    "wSMI": fc.symbolic_mutual_information,
    "Envelope correlation": fc.envelope_correlation,
    "PLV": fc.phase_synchronization,
    "PLV and PLI": partial(fc.phase_synchronization, method=["plv", "pli"]),
    "wPLI and ImC": partial(fc.phase_synchronization, method=["wpli", "imcoh"]),
}


def one_epoch(measure, n_channels):
    call = partial(measure, brain(1, n_channels, 1000, 250), sfreq=250, fmin=8, fmax=13)
    return map(duration, seconds(call, partial(call, decim="auto"), repeats=3))


def subject(measure, x):
    """Time as many epochs as fit in a few seconds, and scale to all."""
    call = partial(measure, sfreq=1000, decim="auto", **BANDS)
    call(x[:1])  # compiles the kernels for this size
    size, time = 1, once(partial(call, x[:1]))
    if (fitting := min(int(SECONDS_PER_SUBJECT / time), len(x))) > 1:
        size, time = fitting, once(partial(call, x[:fitting]))
    return f"{duration(time * N_EPOCHS / size)} (from {size})"


def rows():
    x = brain(16, 306, 4000, 1000)
    for name, measure in MEASURES.items():
        yield name, *one_epoch(measure, 64), *one_epoch(measure, 306), subject(measure, x)
