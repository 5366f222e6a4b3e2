"""What artefacts, cleaning and unequal conditions do to a study's tests."""

import tempfile
from functools import partial
from pathlib import Path

import joblib
import mne
import mne_connectivity
import numpy as np
import scipy.stats
from artefacts import KINDS, person, plus, spoilt
from nulls import links

import mne_fastfc as fc
from mne_fastfc._core.places import standard_places
from mne_fastfc.preprocessing import _components

BANDS = {"fmin": [1, 8, 13], "fmax": [4, 13, 30], "decim": "auto", "average": True, "n_jobs": 1}
LOST = 0, 1, 2, 3
MEASURES = {
    "SL": fc.synchronization_likelihood,
    "L": partial(fc.generalized_synchronization, method="l"),
    "Cross-ApEn": fc.cross_approximate_entropy,
    "Mutual information": fc.mutual_information,
    "Transfer entropy": fc.transfer_entropy,
    "dPTE": partial(fc.phase_transfer_entropy, method="dpte"),
    "PLV": fc.phase_synchronization,
    **{label: partial(fc.phase_synchronization, method=label.lower()) for label in ("PLI", "wPLI")},
    "Imaginary coherency": partial(fc.phase_synchronization, method="imcoh"),
}
clean = partial(fc.preprocessing.clean, verbose="error")


def as_epochs(raw):
    raw = raw.copy().set_eeg_reference(verbose="error")
    return mne.make_fixed_length_epochs(raw, 4, preload=True, verbose="error")


def sl_links(raw):
    epochs = as_epochs(raw)
    con = fc.synchronization_likelihood(epochs, verbose="error", **BANDS)
    return links(con.get_data("dense")), len(epochs)


def for_everyone(function):
    return joblib.Parallel(-1)(joblib.delayed(function)(subject) for subject in range(24))


def false_share(changed, unchanged, n_splits=200):
    """Return the share of links at p <= 0.05, if a random half of the people is changed."""
    rng, found = np.random.default_rng(0), []
    for order in (rng.permutation(24) for _ in range(n_splits)):
        pvalues = scipy.stats.ttest_ind(changed[order[:12]], unchanged[order[12:]]).pvalue
        found.append(np.mean(pvalues <= 0.05, axis=0))
    return np.mean(found, axis=0)


def percents(shares):
    return ", ".join(f"{100 * share:.0f}" for share in np.ravel(shares)) + " %"


def _with_artefacts(subject):
    raws = [person(subject)]
    raws += [spoilt(raws[0], np.random.default_rng(subject), kind) for kind in KINDS.values()]
    return [[sl_links(each) for each in (raw, clean(raw)[0])] for raw in raws]


def cleaning():
    found = for_everyone(_with_artefacts)
    values = np.array([[[each[0] for each in pair] for pair in own] for own in found])
    n_epochs = np.mean([[pair[1][1] for pair in own] for own in found], axis=0)
    yield (
        "Artefacts in half of the people",
        "Not cleaned",
        "Cleaned",
        "r with the original SL",
        "Epochs kept, of 15",
    )
    for number, name in enumerate(["None", *KINDS]):
        shares = [percents(false_share(values[:, number, n], values[:, 0, n])) for n in (0, 1)]
        alike = [
            [np.corrcoef(own[0, 0, :, b], own[number, 1, :, b])[0, 1] for b in range(3)]
            for own in values
        ]
        likeness = ", ".join(f"{r:.2f}" for r in np.median(alike, axis=0))
        yield name, *shares, likeness, f"{n_epochs[number]:.1f}"


def _less_components(raw, number):
    """Remove components as if they were the eyes': those most like a blink, whatever they are."""
    x, places = raw.get_data(), standard_places(raw.ch_names)
    with mne.use_log_level("error"):
        found = _components.fit(x, raw.info["sfreq"], raw.info, 0)
    patterns = found.mixing - found.mixing.mean(axis=0)
    order = np.argsort(-abs(np.corrcoef(np.exp(places[:, 1] / 0.05), patterns.T)[0, 1:]))
    return plus(raw, found.remove(x, order[:number].tolist()) - x)


def _measures(raw):
    epochs, band = as_epochs(raw), {"fmin": 8, "fmax": 13}
    options = band | {"decim": "auto", "average": True, "n_jobs": 1, "verbose": "error"}
    sl = fc.synchronization_likelihood
    cons = [measure(epochs, **options) for measure in MEASURES.values()]
    cons += [
        fc.stats.above_chance(sl, epochs, surrogates=kind, n_surrogates=3, **options)
        for kind in ("trials", "zero_lag")
    ]
    values = [links(con.get_data("dense")) for con in cons]
    try:
        orthogonal = fc.orthogonalize(epochs, verbose="error", **band)
    except ValueError:  # too few dimensions are left
        return [*values, np.full_like(values[0], np.nan)]
    return [*values, links(sl(orthogonal, filtered=True, **options).get_data("dense"))]


def _with_less_rank(subject):
    raw = person(subject, sfreq=125)
    return [_measures(_less_components(raw, number) if number else raw) for number in LOST]


def cleaning_rank():
    values = np.array(for_everyone(_with_less_rank))
    yield "Measure", *(f"{number} removed" for number in LOST[1:])
    names = [*MEASURES, "SL above trials", "SL above zero lag", "SL after ``orthogonalize``"]
    for row, name in enumerate(names):
        own = values[:, :, row]
        yield (
            name,
            *(
                "refused"
                if np.isnan(own[:, n]).any()
                else percents(false_share(own[:, n], own[:, 0]))
                for n in range(1, len(LOST))
            ),
        )


def coherence(epochs, *, fmin, fmax):
    return mne_connectivity.spectral_connectivity_epochs(epochs, method="coh", fmin=fmin, fmax=fmax)


def _with_conditions(seed):
    """Run a study whose conditions are 11 and 4 random epochs of each person's rest."""
    rng, methods = np.random.default_rng(seed), ["sl", "pli", {"coherence": coherence}]
    with tempfile.TemporaryDirectory() as folder, mne.use_log_level("error"):
        (source := Path(folder, "source")).mkdir()
        for subject in range(24):
            names = rng.permutation(np.repeat(["often", "seldom"], [11, 4]))
            raw = person(subject, sfreq=125).set_annotations(
                mne.Annotations(4 * np.arange(15), 4, names)
            )
            raw.save(source / f"{subject}_raw.fif")
        options = {
            "conditions": "often,seldom",
            "formula": "condition",
            "chance": "none",
            "n_jobs": 1,
        }
        tests = fc.study.run(
            source,
            Path(folder, "out"),
            methods=methods,
            bands="alpha",
            reference="average",
            **options,
        ).tests
    return (tests.pvalue <= 0.05).groupby(tests.method, sort=False).mean()


def conditions():
    yield "SL", "PLI", "Coherence, as one's own measure"
    shares = np.mean(joblib.Parallel(-1)(map(joblib.delayed(_with_conditions), range(20))), axis=0)
    yield [f"{100 * share:.1f} %" for share in shares]


TABLES = {"conditions": conditions, "cleaning": cleaning, "cleaning_rank": cleaning_rank}
