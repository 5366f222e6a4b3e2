"""The remedies for volume conduction, on independent sources in a simulated head."""

import warnings
from functools import partial
from typing import NamedTuple

import mne
import numpy as np
from joblib import Parallel, delayed
from mixtures import SOURCES, cut, recording, source_estimates
from nulls import links

import mne_fastfc as fc
from mne_fastfc.exceptions import MixingWarning

ALPHA = {"fmin": 8, "fmax": 13, "decim": "auto", "n_jobs": 1}
MEASURES = {
    "SL": fc.synchronization_likelihood,
    "L": fc.generalized_synchronization,
    "MI": fc.mutual_information,
    "PLV": fc.phase_synchronization,
}
KINDS = ["zero_lag", "linear"]
PLANTED = {"seed": "P3", "target": "F4"}


class Outcome(NamedTuple):
    """Of one test."""

    rejected: float  # the share of the links at 0.05, uncorrected
    any_found: bool  # after "max"
    warned: bool


def epochs(rng, kind="Gaussian", length=4, **options):
    return cut(recording(rng, kind, **options), length)


def outcome(measure, data, surrogates, rng, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        test = {"n_surrogates": 19, "correction": "max", "random_state": rng, "verbose": "warning"}
        tested = fc.stats.surrogate_test(
            measure, data, surrogates=surrogates, **test, **ALPHA, **options
        )
    warned = any(each.category is MixingWarning for each in caught)
    return Outcome(
        np.mean(links(tested.pvalue) <= 0.05), bool(tested.pvalue_corrected.min() <= 0.05), warned
    )


def repeated(run, n_runs, name):
    """Call ``run(rng)`` with seeds that follow from the name, on all cores."""

    def seeded(number):
        with mne.use_log_level("error"):
            return run(np.random.default_rng([number, *name.encode()]))

    return np.array(Parallel(-1)(map(delayed(seeded), range(n_runs))), float)


def _null_run(make, names, kinds, rng):
    data = make(rng)
    return [[outcome(MEASURES[name], data, kind, rng) for name in names] for kind in kinds]


def _cells(found):
    return [f"{rejected:.1%} / {errors:.0%}" for rejected, errors, _ in found.mean(axis=0)]


def _by_source(n_runs=50):
    yield ["Sources", "Surrogates", *MEASURES]
    found = {
        kind: repeated(
            partial(_null_run, partial(epochs, kind=kind), list(MEASURES), KINDS), n_runs, kind
        )
        for kind in SOURCES
    }
    bursty = found.pop("Bursty")
    found |= {"These three together": np.concatenate(list(found.values())), "Bursty": bursty}
    for name, runs in found.items():
        for number, surrogates in enumerate(KINDS):
            yield [name, f'``"{surrogates}"``', *_cells(runs[:, number])]


def _estimates(rng):
    return source_estimates(epochs(rng, n_channels=64))


def _filtered_first(rng):
    return cut(recording(rng).filter(6, 15), 1)


SETTINGS = {
    "Epochs of 1 s": partial(epochs, length=1),
    "The same, filtered before they are cut": _filtered_first,
    "The same, drifting, with an evoked response": partial(
        epochs, kind="Drifting", length=1, evoked=1
    ),
    "Epochs of 4 s with an evoked response": partial(epochs, evoked=4),
    "A Raw of 60 s, drifting": partial(epochs, kind="Drifting", length=0),
    "64 sensors": partial(epochs, n_channels=64),
    "Source estimates": _estimates,
}


def _by_setting(n_runs=20):
    yield ["", *(f'{name}, ``"{kind}"``' for kind in KINDS for name in ("SL", "PLV"))]
    for name, make in SETTINGS.items():
        runs = repeated(partial(_null_run, make, ["SL", "PLV"], KINDS), n_runs, name)
        yield [name, *_cells(runs[:, 0]), *_cells(runs[:, 1])]


def _without_remedy(n_runs=5):
    yield ["Sources", *MEASURES, "Runs with findings that warn"]
    for kind in SOURCES:
        runs = repeated(
            partial(_null_run, partial(epochs, kind=kind), list(MEASURES), ["trials"]), n_runs, kind
        )[:, 0]
        yield [kind, *_cells(runs), f"{runs[..., 2].sum():.0f} of {runs[..., 1].sum():.0f}"]


def planted_run(link, names, rng):
    """Tell, for each kind of surrogate and each measure, whether the planted link is found."""
    band = {**ALPHA, "fmin": 4 if link == "squared" else 8, "indices": (["P3"], ["F4"])}
    test = partial(fc.stats.surrogate_test, data=epochs(rng, link=link), n_surrogates=19, **band)
    return [
        [
            test(MEASURES[name], surrogates=kind, random_state=rng).pvalue.min() <= 0.05
            for name in names
        ]
        for kind in KINDS
    ]


def _planted(n_runs=20):
    yield ["Link", "Surrogates", *MEASURES]
    for link in "lagged", "squared", "envelope":
        found = repeated(partial(planted_run, link, list(MEASURES)), n_runs, link).mean(axis=0)
        for kind, shares in zip(KINDS, found, strict=True):
            yield [link.capitalize(), f'``"{kind}"``', *(f"{share:.0%}" for share in shares)]


def _above(surrogates, measure, data):
    return fc.stats.above_chance(
        measure, data, surrogates=surrogates, n_surrogates=5, average=True, **ALPHA
    )


def _orthogonal(measure, data):
    return measure(fc.orthogonalize(data, fmin=8, fmax=13), filtered=True, average=True, **ALPHA)


REMEDIES = {
    'Above ``"trials"``': partial(_above, "trials"),
    'Above ``"zero_lag"``': partial(_above, "zero_lag"),
    "``orthogonalize``": _orthogonal,
}


def study_run(kind, change, remedies, rng, size=15):
    """Compare two groups. Return the share of links after FDR, and whether P3-F4 is among them."""
    groups = [[epochs(rng, kind, **options) for _ in range(size)] for options in (change, {})]
    found = []
    for remedy in remedies:
        for name in "SL", "PLV":
            cons = [[remedy(MEASURES[name], each) for each in group] for group in groups]
            pvalues = fc.stats.compare(*cons, random_state=rng).pvalue_corrected
            found.append([np.mean(links(pvalues) <= 0.05), pvalues.sel(PLANTED) <= 0.05])
    return found


def _groups(n_runs=10):
    yield ["The first group has", *(f"{remedy}: SL / PLV" for remedy in REMEDIES)]
    rows = {
        f"A source twice as strong ({kind.lower()})": (kind, {"amplitude": 2}) for kind in SOURCES
    }
    for name, (kind, change) in {
        **rows,
        "A lagged link: studies that find it": ("Gaussian", {"link": "lagged"}),
    }.items():
        runs = repeated(partial(study_run, kind, change, list(REMEDIES.values())), n_runs, name)
        shares = runs.mean(axis=0)[:, int("link" in change)].reshape(-1, 2)
        yield [name, *(f"{sl:.1%} / {plv:.1%}" for sl, plv in shares)]


def _rank_run(n_channels, n_lost, rng):
    """Remove components as ICA does, and test the orthogonalized signals against trials."""
    x = epochs(rng, n_channels=n_channels).get_data()
    values, vectors = np.linalg.eigh(np.cov(np.hstack(x)))
    turn = np.linalg.qr(rng.standard_normal((n_channels - 1,) * 2))[0]
    mixing = vectors[:, 1:] * np.sqrt(values[1:]) @ turn  # the average reference has taken one rank
    x = mixing[:, n_lost - 1 :] @ np.linalg.pinv(mixing)[n_lost - 1 :] @ x
    y = fc.orthogonalize(x, fmin=8, fmax=13, sfreq=100)
    return outcome(MEASURES["PLV"], y, "trials", rng, sfreq=100, filtered=True)


def _by_rank(n_runs=8):
    yield ["Channels", "Ranks missing", "PLV"]
    for n_channels, n_lost in (19, 1), (19, 2), (19, 4), (64, 1), (64, 6), (64, 16):
        runs = repeated(partial(_rank_run, n_channels, n_lost), n_runs, "rank")
        yield [n_channels, n_lost, *_cells(runs[:, None])]


TABLES = {
    "mixing_unremedied": _without_remedy,
    "mixing_sources": _by_source,
    "mixing_settings": _by_setting,
    "mixing_planted": _planted,
    "mixing_groups": _groups,
    "mixing_rank": _by_rank,
}
