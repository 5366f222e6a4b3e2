"""Growth with channels and samples."""

from functools import partial

from harness import duration, noise, seconds

import mne_fastfc as fc

MEASURES = {
    "SL": fc.synchronization_likelihood,
    "Cross-ApEn": fc.cross_approximate_entropy,
    "L": partial(fc.generalized_synchronization, dim=3, lag=2, k=4),
    "MI": fc.mutual_information,
    "PLV": fc.phase_synchronization,
}
SHAPES = [(16, 1000), (64, 1000), (256, 1000), (16, 4000), (16, 16_000)]
HEADER = ["Channels × samples", *(f"{channels} × {samples:,}" for channels, samples in SHAPES)]


def rows():
    for name, measure in MEASURES.items():
        yield name, *(duration(seconds(partial(measure, noise(*s)), repeats=3)) for s in SHAPES)
