"""What each measure misses, and how well it repeats."""

from functools import partial

import mne
import numpy as np
import scipy.signal
import scipy.stats
from check_mixing import repeated
from nulls import links, pink, rhythm

import mne_fastfc as fc

ALPHA = {"fmin": 8, "fmax": 13, "decim": "auto", "n_jobs": 1}
MEASURES = {
    "Correlation": fc.correlation,
    "PLV": fc.phase_synchronization,
    "PLI": partial(fc.phase_synchronization, method="pli"),
    "wPLI": partial(fc.phase_synchronization, method="wpli"),
    "MI": fc.mutual_information,
    "SL": fc.synchronization_likelihood,
    "L": fc.generalized_synchronization,
}
SHAPE, SFREQ = (15, 1, 400), 100


def _pair(kind, rng):
    """Return two alpha rhythms in noise, coupled in one way."""
    first, own = (scipy.signal.hilbert(rhythm(rng, SHAPE, SFREQ)) for _ in range(2))
    second = {
        "No lag": 0.4 * first.real + own.real,
        "A quarter of a cycle": 0.4 * first.imag + own.real,
        "Shared envelope": abs(first) * np.cos(np.angle(own)),
        "Nothing": own.real,
    }[kind]
    return np.concatenate([first.real, second], axis=1) + 0.5 * pink(rng, (15, 2, 400))


def _found(kind, rng):
    test = partial(
        fc.stats.surrogate_test, data=_pair(kind, rng), sfreq=SFREQ, n_surrogates=19, **ALPHA
    )
    return [test(measure, random_state=rng).pvalue.min() <= 0.05 for measure in MEASURES.values()]


def _sensitivity(n_runs=30):
    yield ["", *MEASURES]
    for kind in "No lag", "A quarter of a cycle", "Shared envelope", "Nothing":
        yield [
            kind,
            *(f"{n:.0f}" for n in repeated(partial(_found, kind), n_runs, kind).sum(axis=0)),
        ]


def _halves():
    """Yield each person's two halves of the first minute at rest."""
    for path in fc.datasets.arithmetic_eeg().query("condition == 'rest'").path:
        raw = mne.io.read_raw(path).pick(range(19)).crop(0, 60).load_data().set_eeg_reference()
        epochs = mne.make_fixed_length_epochs(raw, 4, preload=True)
        yield epochs[:7], epochs[7:14]


FORMS = {
    "Plain": lambda measure, e: measure(e, average=True, **ALPHA),
    'Above ``"trials"``': lambda measure, e: fc.stats.above_chance(
        measure, e, average=True, **ALPHA
    ),
    'Above ``"zero_lag"``': lambda measure, e: fc.stats.above_chance(
        measure, e, surrogates="zero_lag", average=True, **ALPHA
    ),
    "``orthogonalize``": lambda measure, e: measure(
        fc.orthogonalize(e, fmin=8, fmax=13), filtered=True, average=True, **ALPHA
    ),
}


def _repeatability(form, measure, halves):
    """Correlate the two halves over the people, link by link, and average."""
    first, second = np.array(
        [[links(form(measure, e).get_data()) for e in two] for two in halves]
    ).swapaxes(0, 1)
    return scipy.stats.pearsonr(first, second).statistic.mean()


def _reliability():
    halves = list(_halves())
    measures = MEASURES | {"TE": fc.transfer_entropy, "Phase TE": fc.phase_transfer_entropy}
    yield ["", *FORMS]
    for name, measure in measures.items():
        forms = list(FORMS.values())[: 2 if name == "Correlation" else None]
        cells = [f"{_repeatability(form, measure, halves):.2f}" for form in forms]
        yield [name, *cells, *[""] * (len(FORMS) - len(cells))]


TABLES = {"sensitivity": _sensitivity, "reliability": _reliability}
