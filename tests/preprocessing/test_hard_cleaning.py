"""Cleaning beside hum, references, projectors and dead channels, and of movement."""

import tracemalloc

import mne
import numpy as np
import pytest
from artefacts import blinks, muscle, person, plus
from numpy.testing import assert_allclose
from studies import with_channels

from mne_fastfc.datasets import simulated_eeg
from mne_fastfc.exceptions import DataWarning
from mne_fastfc.preprocessing import clean

EEG = simulated_eeg(duration=32, random_state=0).resample(200)
SD = EEG.get_data().std()
C3 = EEG.ch_names.index("C3")


def in_c3(signal):
    return np.outer(np.arange(19) == C3, signal)


def spans(raw, name):
    notes = raw.annotations[raw.annotations.description == name]
    return list(zip(notes.onset, notes.onset + notes.duration, strict=True))


def wave_at(second):
    times = EEG.times - second
    return np.exp(-0.5 * (times / 0.15) ** 2) * np.cos(2 * np.pi * 2.5 * times)


@pytest.mark.parametrize("eyes", ["auto", None])
@pytest.mark.parametrize("pattern", [np.ones(19), np.resize([1, -1], 19)])
def test_a_movement_is_marked_and_nothing_else(pattern, eyes):
    cleaned, done = clean(plus(EEG, 10 * SD * np.outer(pattern, wave_at(14.2))), eyes=eyes)
    ((start, stop),) = spans(cleaned, "BAD_movement")
    assert 13 <= start <= 14 and 14.5 <= stop <= 15.5
    assert (done["movement_s"], done["components"]) == (stop - start, 0)


def test_epochs_lose_the_one_with_a_movement():
    epochs = mne.make_fixed_length_epochs(plus(EEG, 10 * SD * wave_at(14)), 4)
    assert clean(epochs)[0].drop_log[3] == ("BAD_movement",)


def test_a_pop_of_one_electrode_is_marked():
    cleaned, done = clean(plus(EEG, in_c3(40 * SD * wave_at(14.2))))
    assert len(spans(cleaned, "BAD_movement")) == 1 and not done["channels"]


@pytest.mark.parametrize("eyes", ["auto", None])
def test_blinks_and_a_strong_rhythm_are_no_movement(rng, eyes):
    rhythm = 8 * SD * np.sin(2 * np.pi * 10 * EEG.times) * np.exp(-((EEG.times - 9) ** 2))
    assert "movement_s" not in clean(plus(EEG, blinks(EEG, rng) + rhythm), eyes=eyes)[1]


@pytest.mark.parametrize("line", [50, 60, 49.8])
def test_hum_changes_no_decision_and_stays(rng, line):
    raw = plus(EEG, blinks(EEG, rng) + muscle(EEG, rng))
    raw[C3, :] = 3e-5 * rng.standard_normal(raw.n_times)
    hum = 1e-4 * rng.uniform(0.5, 1.5, (19, 1)) * np.sin(2 * np.pi * line * EEG.times)
    (quiet, expected), (humming, done) = clean(raw), clean(plus(raw, hum))
    assert done == expected and done["channels"] == ["C3"] and done["components"] == 1
    assert spans(humming, "BAD_muscle") == spans(quiet, "BAD_muscle") != []
    assert humming.get_data("O1").std() > 3e-5


@pytest.mark.parametrize("size", [6e-5, 2e-4, 2e-3])
def test_a_noisy_electrode_is_found_after_an_average_reference(rng, size):
    raw = plus(EEG, in_c3(size * rng.standard_normal(EEG.n_times))).set_eeg_reference()
    cleaned, done = clean(raw)
    assert (done["channels"], done["muscle_s"]) == (["C3"], 0)
    expected = EEG.copy().filter(1, None).get_data("O1")
    assert (cleaned.get_data("O1") - expected).std() < 0.1 * expected.std()


@pytest.mark.parametrize("fault", ["crackles", "pops", "dropouts"])
@pytest.mark.parametrize("is_averaged", [False, True])
def test_an_electrode_goes_and_not_the_recording_that_it_spoils(rng, fault, is_averaged):
    raw = plus(EEG, 1e-5 * rng.standard_normal(EEG.n_times))
    is_on = EEG.times % 3 < 0.4
    if fault == "crackles":
        raw = plus(raw, in_c3(2e-4 * is_on * rng.standard_normal(EEG.n_times)))
    elif fault == "pops":
        raw = plus(raw, in_c3(40 * SD * sum(map(wave_at, range(2, 32, 6)))))
    raw = raw.set_eeg_reference() if is_averaged else raw
    if fault == "dropouts":
        raw[C3, :] = np.where(is_on, np.nan, raw.get_data([C3]))
    cleaned, done = clean(raw)
    assert (done["interpolated"], len(cleaned.annotations)) == (["C3"], 0)


def test_a_rare_burst_costs_no_electrode(rng):
    is_on = (EEG.times % 16 > 3) & (EEG.times % 16 < 3.4)
    done = clean(plus(EEG, in_c3(2e-4 * is_on * rng.standard_normal(EEG.n_times))))[1]
    assert (done["channels"], done["muscle_s"]) == ([], 1)


@pytest.mark.parametrize("as_epochs", [False, True])
def test_an_interpolated_electrode_gets_a_pending_projector(as_epochs):
    raw = plus(EEG, -3 * EEG.get_data("T7"))
    raw.info["bads"] = ["Cz"]
    raw.set_eeg_reference(projection=True)
    data = mne.make_fixed_length_epochs(raw, 4, proj=False) if as_epochs else raw
    cleaned = clean(data, eyes=None)[0]
    assert not cleaned.info["projs"][0]["active"]
    x = cleaned.get_data()
    assert_allclose(cleaned.apply_proj().get_data(), x - x.mean(-2, keepdims=True), atol=1e-10)
    assert "Cz" not in raw.info["projs"][0]["data"]["col_names"]


@pytest.mark.parametrize("eog", ["flat", "offset", "missing", "noise"])
def test_blinks_go_beside_a_dead_eog(rng, eog):
    added = blinks(EEG, rng)
    raw = mne.io.RawArray(EEG.get_data() + 2 * added, mne.create_info(19, 200.0, "eeg"))
    values = {"flat": 0, "offset": 0.01, "missing": np.nan}.get(eog, rng.normal(0, 1e-5, 6400))
    with pytest.warns(DataWarning, match="the EOG shows no blinks"):
        cleaned, _ = clean(with_channels(raw, {"VEOG": values + np.zeros(6400)}, "eog"))
    course = mne.filter.filter_data(2 * added[0], 200, 1, None)
    assert cleaned.get_data([0])[0] @ course / (course @ course) < 0.3


def test_an_eog_with_a_gap_still_works(rng):
    added = blinks(EEG, rng)
    raw = mne.io.RawArray(EEG.get_data() + added, mne.create_info(19, 200.0, "eeg"))
    eog = np.where(np.arange(6400) == 99, np.nan, added[0])
    assert clean(with_channels(raw, {"VEOG": eog}, "eog"))[1]["components"] == 1


@pytest.mark.parametrize(
    ("kind", "said"), [("eog", "from the MEG, as the EOG is"), ("ecg", "ECG is")]
)
def test_meg_says_that_a_dead_channel_has_removed_nothing(kind, said):
    raw = mne.io.RawArray(EEG.get_data(), mne.create_info(19, 200.0, "mag"))
    done = clean(with_channels(raw, {"X": np.zeros(6400)}, kind), verbose="error")[1]
    assert f"{said} flat" in " ".join(done["left_out"])


def test_iclabel_refuses_a_low_rate():
    pytest.importorskip("mne_icalabel")
    with pytest.raises(ValueError, match="at least 100 Hz, but this one is 64 Hz"):
        clean(EEG.copy().resample(64), eyes="iclabel")


@pytest.mark.parametrize("subject", [0, 2, 19])
def test_clean_people_have_no_movement_and_keep_their_electrodes(study, subject):
    for raw in person(subject, sfreq=125), person(subject).set_eeg_reference():
        done = clean(raw)[1]
        assert not done["channels"] and "movement_s" not in done


def test_it_needs_under_three_times_the_memory_of_the_recording(rng):
    raw = simulated_eeg(duration=150, random_state=0).resample(1000)
    noise = in_c3(1e-4 * rng.standard_normal(raw.n_times))
    raw = plus(raw, blinks(raw, rng) + noise + 2e-5 * np.sin(2 * np.pi * 50 * raw.times))
    clean(EEG)
    tracemalloc.start()
    try:
        done = clean(raw)[1]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert done["components"] and done["interpolated"]
    assert peak < 3 * raw.get_data().nbytes


def test_an_ecg_without_beats_removes_nothing():
    with pytest.warns(DataWarning, match="the ECG is flat or shows none"):
        done = clean(with_channels(EEG, {"ECG": EEG.get_data("F8")[0]}, "ecg"))[1]
    assert done["components"] == 0
