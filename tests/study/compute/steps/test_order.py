"""Channels are chosen, and events and faults are found, before any step changes the signals."""

from pathlib import Path

import mne
import numpy as np
import pytest
from artefacts import blinks, plus
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from studies import NAMES, heard, prepared, small_raw, with_channels, write

import mne_fastfc as fc

SEEDS = st.integers(0, 10_000)
RATES = st.sampled_from([None, 100, 128, 333, 1000])


def planted_line(rng, n_times, sfreq):
    """Return a line with glitches and buttons, and the samples and codes of its stimuli."""
    line = np.zeros(n_times, int)
    starts = np.arange(sfreq, n_times - 2 * sfreq, sfreq // 2)
    starts += rng.integers(0, 20, len(starts))
    codes = rng.permutation(np.resize([1, 2, 3], len(starts)))
    length = rng.choice([3, 10, 80])
    for start, code in zip(starts, codes, strict=True):
        line[start : start + length] = code
        mishap = rng.integers(6)
        if mishap == 0 and code == 3:
            line[start] = 1
            line[start + length] = 2
        elif mishap == 1:
            line[start + 150] = rng.integers(1, 4)
        elif mishap == 2 and length > 20:
            line[start + 10 : start + rng.choice([30, 120])] += 256
        elif mishap == 3:
            line[start - 10 : start + rng.choice([length - 2, length + 20]) + (length < 5)] += 512
    return line, starts, codes


@given(SEEDS, RATES)
def test_the_events_are_those_that_were_planted(seed, resample):
    raw = small_raw(0, sfreq=500)
    line, starts, codes = planted_line(np.random.default_rng(seed), raw.n_times, 500)
    raw = with_channels(raw, {"STI": line}, "stim")
    epochs = prepared(raw, conditions="1,2,3", tmax=0.3, resample=resample).data
    assert_array_equal(epochs.events[:, 2], codes)
    assert_array_equal(epochs.events[:, 0], np.rint(starts / 500 * (resample or 500)))


def test_two_events_that_fall_on_one_new_sample_both_stay():
    raw = small_raw(0, sfreq=1000).set_annotations(mne.Annotations([5, 5.002], 0, ["a", "b"]))
    epochs = prepared(raw, conditions="a,b", tmax=1, resample=100).data
    assert epochs.events[:, ::2].tolist() == [[500, 1], [501, 2]]


def spoilt(raw, rng):
    """Give a few epochs of 4 s each a fault of some kind, and list the others."""
    x = raw.get_data()
    faulty = rng.choice(6, 2, replace=False)
    for epoch in faulty:
        size = rng.choice([40, 250])
        start = 2000 * epoch + rng.choice([0, 700, 2000 - size])
        channels = [slice(None), [rng.integers(6)]][rng.integers(2)]
        kind = rng.integers(4)
        if kind == 0:
            x[channels, start] = np.nan
        elif kind == 1:
            x[channels, start : start + size] = rng.choice([0, 3e-4, np.inf])
        elif kind == 2:
            x[channels, start : start + size] = np.linspace(0, 1e-5, size)
        else:  # short runs at the rails
            part = x[:, 2000 * epoch : 2000 * (epoch + 1)]
            part[channels] = np.clip(
                part[channels] + 4e-5 * np.sin(np.arange(2000) / 3), -3e-5, 3e-5
            )
    return mne.io.RawArray(x, raw.info, 1234), sorted({*range(6)} - {*faulty})


@given(SEEDS, RATES, st.sampled_from(["raw", "notch", "projector", "epochs", "events"]))
def test_a_fault_costs_the_same_epochs_at_any_rate(seed, resample, way):
    raw, sound = spoilt(small_raw(seed, sfreq=500), np.random.default_rng(seed))
    options = {"resample": resample, "notch": 50 if way == "notch" else None}
    if way == "projector":
        raw.set_eeg_reference(projection=True)
    if way == "events":
        raw.set_annotations(mne.Annotations(4 * np.arange(6), 4, "a"))
        options["conditions"] = "a"
    data = mne.make_fixed_length_epochs(raw, 4, preload=True) if way == "epochs" else raw
    with np.errstate(invalid="ignore"):
        epochs = prepared(data, **options).data
    assert epochs.selection.tolist() == sound
    assert abs(epochs.get_data()).max() < 6e-5  # nothing has rung into them


def test_sound_signals_are_resampled_as_by_mne():
    raw = small_raw(0, sfreq=500)
    expected = mne.make_fixed_length_epochs(raw.copy().resample(200), 4).get_data()
    assert_array_equal(prepared(raw, resample=200).data.get_data(), expected)


@pytest.mark.parametrize("value", [np.nan, 0])
def test_a_channel_that_is_full_of_faults_is_still_named_after_resampling(source, out, value):
    raw = small_raw(0, sfreq=500)
    for start in range(500, raw.n_times, 2000):
        raw[1, start : start + 400] = value
    write(source / "a.fif", raw)
    summary, said = heard(source, out, resample=250)
    assert summary.recordings.epochs_used[0] == 6 and "Cz" in said


def test_an_absurd_rate_is_refused():
    with pytest.raises(MemoryError, match="lower --resample"):
        prepared(small_raw(0, names=list(map(str, range(999)))), resample=9e5)


EEG = fc.datasets.simulated_eeg(duration=20, random_state=0).resample(125)
EEG = plus(EEG, blinks(EEG, np.random.default_rng(0)))
CHANGES = [
    {"clean": True},
    {"clean": True, "reference": "average", "resample": 100},
    {"align": True, "reject": 400},
    {"notch": 50, "reference": "average"},
]


@settings(max_examples=16)
@given(SEEDS, st.sampled_from(CHANGES), st.sampled_from(["eeg", "eog"]), st.booleans())
def test_an_excluded_channel_never_changes_a_result(seed, options, kind, has_projector):
    rng = np.random.default_rng(seed)
    other = 1e-4 * rng.standard_normal(EEG.n_times) * rng.choice([0, 1, 30], 20).repeat(125)
    other[rng.integers(EEG.n_times)] = rng.choice([np.nan, 0.1])
    results = []
    for raw in EEG.copy(), with_channels(EEG, {"EXG1": other}, kind):
        if has_projector:
            raw.set_eeg_reference(projection=True)
        signals = prepared(raw, exclude="EXG1", **options)
        results.append((signals.data.get_data(signals.picks), signals.facts.as_read.figures))
    assert_allclose(results[1][0], results[0][0], rtol=0, atol=1e-12)
    assert results[1][1] == pytest.approx(results[0][1], nan_ok=True)


def test_cleaning_sees_only_the_picks_and_their_reference(rng):
    picks = EEG.ch_names[:12]
    raw = with_channels(EEG, {"EXG1": 1e-4 * rng.standard_normal(EEG.n_times) ** 3}, "eeg")
    signals = prepared(raw, picks=picks, reference="O1", exclude="O1", clean=True)
    cleaned = fc.preprocessing.clean(EEG.copy().pick([*picks, "O1"]))[0].set_eeg_reference(["O1"])
    expected = mne.make_fixed_length_epochs(cleaned, 4).get_data(picks)
    assert signals.picks == picks
    assert_allclose(signals.data.get_data(picks), expected, rtol=0, atol=1e-12)


def test_picks_keep_the_projector_of_all_channels_when_they_are_cleaned():
    raw = plus(EEG, 3e-5 * np.sin(40 * EEG.times)).set_eeg_reference(projection=True)
    picks = EEG.ch_names[-6:]
    expected = fc.preprocessing.clean(raw.copy().apply_proj().pick(picks), verbose="error")[0]
    found = prepared(raw, picks=picks, clean=True).data.get_data(picks)
    assert_allclose(np.hstack(found), expected.get_data(), rtol=0, atol=1e-12)


def test_results_that_a_projector_gave_an_excluded_channel_are_computed_again(source, out):
    write(source / "a.fif", small_raw(0).set_eeg_reference(projection=True))
    heard(source, out, exclude=NAMES[0])
    (file,) = Path(out).glob("a_*.json")
    earlier = file.read_text().replace('"excluded_from_projector": true,', "")
    file.write_text(earlier.replace('"reading": 4', '"reading": 2'))
    assert heard(source, out, exclude=NAMES[0])[0].n_computed == 1


@pytest.mark.parametrize("way", ["unpicked", "excluded", "projector"])
def test_a_fault_that_is_mixed_into_the_picks_costs_its_epoch(way):
    raw = small_raw(0)
    raw[1, 900:1000] = 3e-4
    options = {"exclude": "Cz"} if way == "excluded" else {"picks": ["Fz", "Pz"]}
    if way == "projector":
        raw.set_eeg_reference(projection=True)
    signals = prepared(raw, reference=None if way == "projector" else "Cz", **options)
    assert signals.data.selection.tolist() == [0, 1, 3, 4, 5]


def test_a_reference_that_is_full_of_faults_is_named():
    raw = small_raw(0)
    for start in 100, 500, 900, 1300:
        raw[1, start : start + 100] = 3e-4
    with pytest.warns(fc.exceptions.DataWarning, match="clipping in Cz, which the reference"):
        prepared(raw, verbose=True, reference="Cz")


def test_an_electrode_at_a_constant_voltage_stops_nothing():
    raw = EEG.copy().apply_function(lambda x: 0 * x + 1e-4, "C3")
    assert prepared(raw, align=True, clean=True).facts.cleaning.interpolated == ["C3"]
