"""The audit, the levels, prediction, sampling skew and bursts, mostly on real people."""

import re
import tempfile
import warnings
from functools import partial
from pathlib import Path
from unittest import mock

import artefacts
import check_mixing
import joblib
import mne
import numpy as np
import pandas as pd
import scipy.stats
from artefacts import delayed, person, plus
from nulls import links

import mne_fastfc as fc
from mne_fastfc._core.places import standard_places
from mne_fastfc.preprocessing import align, channel_delays
from mne_fastfc.stats._inference.corrections import adjust
from mne_fastfc.study import _run

LEVELS = {
    "Head": "tests_head",
    "Regions": "tests_regions",
    "Graph": "tests_graph",
    "Links": "tests",
}
SPOILERS = {
    "Hum of 3 µV": (lambda raw, rng: plus(raw, artefacts.hum(raw)), "mains hum"),
    "Three bursts of muscle": (lambda raw, rng: plus(raw, artefacts.muscle(raw, rng)), "muscle"),
    "20 blinks": (lambda raw, rng: plus(raw, artefacts.blinks(raw, rng)), "blinks"),
    "The average reference": (lambda raw, rng: raw.set_eeg_reference(), "reference differs"),
    "T3 and T4 as the reference": (
        lambda raw, rng: plus(raw, -raw.get_data([6, 7]).mean(0)),
        "reference",
    ),
    "A third less data": (lambda raw, rng: raw.crop(0, 40), "amount of data"),
}
OF_THE_AUDIT = " differs with ", "is left out", "same signals", "disappears without", "could not be"


def on_all_cores(function, items):
    def quietly(item):
        with mne.use_log_level("error"):
            return function(item)

    return joblib.Parallel(-1)(map(joblib.delayed(quietly), items))


def _splits(seeds, conditions=("rest",), spoil=None, **options):
    """Yield the summary and the warnings of a study of each random split of the people."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.object(_run, "as_page", lambda _: b""):
        (source := Path(folder, "source")).mkdir()
        for number, seed in enumerate(seeds):
            rng = np.random.default_rng(seed)
            table = pd.DataFrame(
                {"participant_id": range(24), "group": rng.permutation(["a", "b"] * 12)}
            )
            for row in table.itertuples() if spoil or not number else ():
                for run, condition in enumerate(conditions):
                    raw = person(row.Index, condition, 125)
                    raw = spoil(raw, rng) if spoil and row.group == "b" else raw
                    raw.save(source / f"sub-{row.Index}_ses-{run}_raw.fif", overwrite=True)
            with warnings.catch_warnings(record=True, action="always") as caught:
                summary = fc.study.run(
                    source, Path(folder, "out"), table=table, n_jobs=1, verbose="warning", **options
                )
            yield summary, " ".join(str(each.message) for each in caught)


def _null_splits(seeds):
    options = {"formula": "group", "bands": "theta,alpha,beta", "chance": "none"}
    return [
        [
            any(words in said for words in OF_THE_AUDIT),
            *((getattr(summary, name).pvalue_corrected <= 0.05).any() for name in LEVELS.values()),
        ]
        for summary, said in _splits(seeds, **options)
    ]


def audit_null():
    yield "Any warning of the audit", *LEVELS
    shares = np.mean(np.vstack(on_all_cores(_null_splits, np.arange(300).reshape(2, -1))), axis=0)
    yield [f"{100 * share:.1f} %" for share in shares]


def _named(name):
    spoil, words = SPOILERS[name]
    options = {"formula": "group", "methods": "pli", "bands": "alpha", "chance": "none"}
    return np.mean([words in said for _, said in _splits(range(10), spoil=spoil, **options)])


def audit_named():
    yield "One group has", "Studies that name it"
    for name, share in zip(SPOILERS, on_all_cores(_named, SPOILERS), strict=True):
        yield name, f"{100 * share:.0f} %"


def _person_of_a_pool(number, is_real, change):
    raw = (
        person(number, sfreq=125)
        if is_real
        else fc.datasets.simulated_eeg(duration=24, random_state=number)
    )
    raw = change(raw, np.random.default_rng(number)) if change else raw
    return raw.set_eeg_reference()  # or else the planted source would change the reference too


def _verdicts(arguments):
    """Draw studies from a pool of recordings, in which each person has an effect or has none."""
    is_real, size, n_changed, change = arguments
    n_people, rng, outcomes = 24 if is_real else 100, np.random.default_rng(0), []
    options = {"methods": "pli", "bands": "alpha", "chance": "none", "formula": "group"}
    with tempfile.TemporaryDirectory() as folder, mock.patch.object(_run, "as_page", lambda _: b""):
        (source := Path(folder, "source")).mkdir()
        for number in range(n_people):
            for version, how in ("plain", None), ("changed", change):
                _person_of_a_pool(number, is_real, how).save(source / f"{version}{number}_raw.fif")
        for _ in range(30):
            first = size + rng.integers(size - n_changed + 1)
            run = {f"p{place}" for place in range(first, first + n_changed)}
            table = pd.DataFrame({"subject": [f"p{place}" for place in range(2 * size)]})
            table["group"] = np.repeat(["a", "b"], size)
            table["file"] = [
                f"{'changed' if name in run else 'plain'}{number}_raw.fif"
                for name, number in zip(table.subject, rng.permutation(n_people), strict=False)
            ]
            files = [source / name for name in table.file]
            rows = fc.study.run(
                files, Path(folder, "out"), table=table, n_jobs=1, **options
            ).verdicts
            if len(rows):
                ends = re.search(
                    r"disappears without the \d+ people p(\d+) to p(\d+)", " ".join(rows.reason)
                )
                named = {f"p{n}" for n in range(int(ends[1]), int(ends[2]) + 1)} if ends else set()
                is_named = len(named & run) >= 0.75 * max(len(named), len(run))
                outcomes.append(
                    [np.mean(rows.verdict == "holds"), (rows.verdict == "doubtful").all(), is_named]
                )
    return len(outcomes), *(f"{100 * share:.0f} %" for share in np.mean(outcomes, axis=0))


def verdicts():
    link = partial(artefacts.with_link, band=(8, 13), size=2e-5)
    wave = partial(artefacts.with_wave, size=3e-5)
    cases = {
        "Real, 12 and 12; a link in all of a group": (True, 12, 12, link),
        "Real, 12 and 12; a wave in all of a group": (True, 12, 12, wave),
        "Simulated, 24 and 24; a wave in all of a group": (False, 24, 24, wave),
        "Simulated, 24 and 24; a wave in a run of 8": (False, 24, 8, wave),
        "Simulated, 15 and 15; a wave in a run of 5": (False, 15, 5, wave),
        "Real, 12 and 12; a wave in a run of 5": (True, 12, 5, wave),
    }
    yield (
        "",
        "Studies with a finding, of 30",
        "Findings that hold",
        "Studies in which all are doubtful",
        "The run is named",
    )
    for name, row in zip(cases, on_all_cores(_verdicts, cases.values()), strict=True):
        yield name, *row


def _sl(subject):
    cut = partial(mne.make_fixed_length_epochs, duration=4, preload=True)
    options = {"fmin": 8, "fmax": 13, "decim": "auto", "average": True, "n_jobs": 1}
    raws = (person(subject, condition, 125).set_eeg_reference() for condition in ("rest", "task"))
    return [fc.to_xarray(fc.synchronization_likelihood(cut(raw), **options)) for raw in raws]


def _predicted(arguments):
    values, seed = arguments
    groups = np.random.default_rng(seed).permutation(["a", "b"] * 12)
    table = pd.DataFrame({"subject": range(24), "group": groups}).loc[
        np.repeat(range(24), len(values) // 24)
    ]
    return (
        fc.decoding.predict(values, table, "group", n_permutations=99).iloc[0, 1:].to_numpy(float)
    )


def prediction():
    yield "Recordings of a person", "Mean score", "p ≤ 0.05", "Intervals that hold 0.5"
    values = np.array([[links(each) for each in own] for own in on_all_cores(_sl, range(24))])
    for count in 1, 2:
        own = values[:, :count].reshape(24 * count, -1)
        score, low, high, pvalue = np.transpose(
            on_all_cores(_predicted, [(own, n) for n in range(200)])
        )
        shares = np.mean(pvalue <= 0.05), np.mean((low <= 0.5) & (high >= 0.5))
        yield count, f"{score.mean():.2f}", *(f"{100 * share:.1f} %" for share in shares)


def spread_effect():
    """Raise every frontal link of one group by a part of its SD, in a measure without mixing."""
    options = {"method": "pli", "fmin": 13, "fmax": 30, "average": True}
    cons = [
        fc.phase_synchronization(mne.make_fixed_length_epochs(person(n, sfreq=125), 4), **options)
        for n in range(24)
    ]
    stacked, rng = fc.stats.stack(cons), np.random.default_rng(0)
    frontal = standard_places(stacked.seed.values)[:, 1] > 0.05
    yield "Effect", "Regions", "Links"
    for size in 0, 0.5, 0.8:
        found = []
        for order in (rng.permutation(24) for _ in range(300)):
            values = stacked[order].copy()
            values[:12] += size * stacked.std("subject") * np.outer(frontal, frontal)
            levels = fc.average_regions(values).dropna("pair").values, links(values.values.T).T
            pvalues = (scipy.stats.ttest_ind(each[:12], each[12:]).pvalue for each in levels)
            found.append([adjust(each, "fdr").min() <= 0.05 for each in pvalues])
        yield f"{size} SD", *(f"{100 * share:.0f} %" for share in np.mean(found, axis=0))


def _skew_row(arguments):
    change, span, averaged = arguments
    rng, seen, errors = np.random.default_rng(0), [], []
    for people in np.arange(24).reshape(4, 6):
        truth = rng.permutation(np.linspace(-span / 2, span / 2, 19))
        raws = [person(n) for n in people]
        raws = [delayed(change(raw, rng) if change else raw, truth) for raw in raws]
        raws = [raw.set_eeg_reference() if averaged else raw for raw in raws]
        seen += [channel_delays(raw).attrs["skewed"] for raw in raws]
        errors.append(abs(channel_delays(raws) - truth).max())
    return sum(seen), f"{1000 * max(errors):.2f} ms" if span else ""


def skew():
    cases = {
        "No skew": (None, 0, False),
        "No skew, average reference": (None, 0, True),
        "A true link with a lag of 20 ms": (artefacts.with_link, 0, False),
        "A true link with a lag of 6 ms": (partial(artefacts.with_link, lag=0.006), 0, False),
        "A travelling alpha wave": (artefacts.with_wave, 0, False),
        "Delays over 2 ms": (None, 0.002, False),
        "Delays over 8 ms": (None, 0.008, False),
        "Delays over 8 ms, average reference": (None, 0.008, True),
    }
    yield "", "Recordings called skewed, of 24", "Largest error, six pooled"
    for name, row in zip(cases, on_all_cores(_skew_row, cases.values()), strict=True):
        yield name, *row


def lagged_pli(raw, fmin=13, fmax=30):
    options = {"method": "pli", "surrogates": "zero_lag", "average": True, "verbose": "error"}
    epochs = mne.make_fixed_length_epochs(raw, 4, verbose="error")
    con = fc.stats.above_chance(fc.phase_synchronization, epochs, fmin=fmin, fmax=fmax, **options)
    return fc.graph.mean_weight(con, negative="keep").item()


def skew_removed():
    raw = mne.io.read_raw(
        fc.datasets.data_path("test_edf_overlapping_annotations.edf"), preload=True
    )
    yield "", "As it is", "Aligned"
    for name, own in ("As recorded", raw), ("Average reference", raw.copy().set_eeg_reference()):
        yield name, *(f"{lagged_pli(each):.3f}" for each in (own, align(own)))


def _burst_run(kind, rng):
    data = check_mixing.epochs(rng, kind)
    with warnings.catch_warnings(record=True, action="always") as caught:
        options = {"surrogates": "zero_lag", "n_surrogates": 1, "verbose": "warning"}
        fc.stats.above_chance(fc.phase_synchronization, data, **options, **check_mixing.ALPHA)
    others = (partial(fc.phase_synchronization, method=name) for name in ("pli", "wpli"))
    found = [check_mixing.outcome(each, data, "zero_lag", rng).any_found for each in others]
    return any("bursts" in str(each.message) for each in caught), *found


def bursts():
    yield "Sources", "Runs that warn", "PLI: runs with a false finding", "wPLI"
    for kind in check_mixing.SOURCES:
        shares = check_mixing.repeated(partial(_burst_run, kind), 60, kind).mean(axis=0)
        yield kind, *(f"{100 * share:.0f} %" for share in shares)


TABLES = {
    each.__name__: each
    for each in (
        audit_null,
        audit_named,
        verdicts,
        prediction,
        spread_effect,
        skew,
        skew_removed,
        bursts,
    )
}
