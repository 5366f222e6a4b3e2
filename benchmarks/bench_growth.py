"""How the time of the neighbour searches grows with the length of the signals."""

import math
from functools import partial

from harness import brain, duration, seconds

import mne_fastfc as fc

LENGTHS = [5000, 50_000, 150_000]
HEADER = ["", *(f"{length:,} samples" for length in LENGTHS), "Exponent"]
gs = partial(fc.generalized_synchronization, sfreq=250, fmin=8, fmax=13)
MEASURES = {
    "S, H, N and M, 8-13 Hz": partial(gs, method=list("shnm")),
    "L, 8-13 Hz, ``step=10``": partial(gs, step=10),
    "Cross-ApEn": fc.cross_approximate_entropy,
    "Cross-SampEn, dim 2": partial(fc.cross_sample_entropy, dim=2),
    "Cross-SampEn, dim 3": partial(fc.cross_sample_entropy, dim=3),
}


def rows():
    for name, measure in MEASURES.items():
        times = seconds(*(partial(measure, brain(1, 4, n, 250)) for n in LENGTHS), repeats=3)
        exponent = math.log(times[-1] / times[0], LENGTHS[-1] / LENGTHS[0])
        yield name, *map(duration, times), f"{exponent:.1f}"
