"""Surrogates, and the diagnostic of volume conduction."""

from functools import partial
from unittest import mock

import mne
from harness import brain, duration, once, seconds

import mne_fastfc as fc
from mne_fastfc._core import analysis
from mne_fastfc._core.run.plan import Observer

ALPHA = {"sfreq": 250, "fmin": 8, "fmax": 13, "decim": "auto"}
MEASURES = {
    "SL": fc.synchronization_likelihood,
    "L": fc.generalized_synchronization,
    "MI": fc.mutual_information,
    "PLV": fc.phase_synchronization,
}
HEADER = [
    "",
    "The measure",
    "Of that, ``zero_lag_share``",
    "199 trial surrogates",
    'One ``"zero_lag"`` surrogate',
    "``decompose``",
]


def without_share(call):
    with mock.patch.object(analysis, "ZeroLagSample", lambda *_: Observer()):
        call()


def rows():
    x = brain(30, 64, 1000, 250)
    filtered = mne.filter.filter_data(x, 250, 8, 13)
    for name, measure in MEASURES.items():
        call, repeats = partial(measure, x, **ALPHA), 9 if name == "MI" else 101
        plain, bare = seconds(call, partial(without_share, call), repeats=repeats)
        test = seconds(partial(fc.stats.surrogate_test, measure, x, **ALPHA), repeats=1)
        above = partial(fc.stats.above_chance, measure, x, surrogates="zero_lag", **ALPHA)
        one, six, ready = seconds(
            partial(above, n_surrogates=1),
            partial(above, n_surrogates=6),
            partial(measure, filtered, filtered=True, **ALPHA),
            repeats=1 if name == "MI" else 5,
        )
        parts = once(partial(fc.stats.decompose, measure, x, **ALPHA))
        yield (
            name,
            duration(plain),
            f"{max(1 - bare / plain, 0):.0%}",
            f"{duration(test)} ({test / plain:.0f} ×)",
            f"{(six - one) / 5 / ready:.2f} × the measure on filtered data",
            f"{duration(parts)} ({parts / plain:.0f} ×)",
        )
