"""Automatic cleaning."""

import mne
import numpy as np
import pytest
import scipy.signal
from artefacts import KINDS, blinks, muscle, person, plus, spoilt
from check_cleaning import sl_links
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc.datasets import simulated_eeg
from mne_fastfc.exceptions import DataWarning
from mne_fastfc.preprocessing import clean


@pytest.fixture
def eeg():
    return simulated_eeg(duration=40, random_state=0)


def error(found, expected):
    found, expected = (each.copy().filter(2, None).get_data("data") for each in (found, expected))
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def test_blinks_go_and_the_input_stays(eeg, rng):
    raw = (
        plus(eeg, added := blinks(eeg, rng))
        .set_montage(None)
        .rename_channels(lambda n: f"EEG {n}-REF")
    )
    before = raw.get_data()
    (cleaned, done), again = clean(raw), clean(raw)
    assert done == {"highpass": 1, "components": 1, "muscle_s": 0} | {
        name: [] for name in ("channels", "interpolated", "left_out")
    }
    course = mne.filter.filter_data(added[0], 100, 1, None)
    assert (
        abs(cleaned.copy().set_eeg_reference().get_data() @ course / (course @ course)).max() < 0.05
    )
    assert_array_equal(again[0].get_data(), cleaned.get_data())
    assert_array_equal(raw.get_data(), before)
    assert (raw.info["highpass"], len(raw.annotations)) == (0, 0)


def test_clean_data_is_only_filtered(eeg):
    assert_array_equal(clean(eeg)[0].get_data(), eeg.copy().filter(1, None).get_data())


def test_noisy_channels_are_interpolated_as_by_mne(eeg, rng):
    x = np.zeros(eeg.get_data().shape)
    x[8] = 5e-5 * rng.standard_normal(eeg.n_times)
    raw = plus(eeg, x).apply_function(lambda x: np.nan * x, "Pz")
    raw.info["bads"] = ["O1"]
    cleaned, done = clean(raw, eyes=None)
    assert (done["interpolated"], cleaned.info["bads"]) == (["C3", "O1", "Pz"], [])
    eeg.filter(1, None).info["bads"] = done["channels"]
    assert_allclose(
        cleaned.get_data(), eeg.interpolate_bads(origin=(0, 0, 0.04)).get_data(), atol=1e-12
    )


def test_muscle_and_padding_are_marked_where_they_are(eeg, rng):
    x = eeg.get_data()
    x[6, 1000:1100] += 5e-5 * rng.standard_normal(100)
    x[:, -130:] = 0
    raw = mne.io.RawArray(x, eeg.info, first_samp=700).set_annotations(mne.Annotations(3, 1, "go"))
    notes = clean(raw, eyes=None)[0].annotations
    assert list(notes.description) == ["go", "BAD_muscle", "BAD_flat"]
    assert_allclose([notes.onset - 7, notes.duration], [[3, 10, 38.5], [1, 1, 1.5]])
    epochs = mne.make_fixed_length_epochs(raw, 4, preload=False)
    assert clean(epochs, eyes=None)[0].selection.tolist() == [0, 1, 3, 4, 5, 6, 7, 8]


@pytest.mark.parametrize("kind", ["eeg", "mag"])
def test_eog_and_ecg_channels_need_no_positions(eeg, rng, kind):
    eog, ecg = (
        blinks(eeg, rng)[0],
        1e-4 * np.convolve(np.arange(eeg.n_times) % 83 == 0, np.hanning(7), "same"),
    )
    x = eeg.get_data() + rng.standard_normal((19, 2)) @ [eog, ecg]
    info = mne.create_info(21, 100.0, [kind] * 19 + ["eog", "ecg"])
    raw, truth = (mne.io.RawArray(np.vstack([y, eog, ecg]), info) for y in (x, eeg.get_data()))
    cleaned, done = clean(raw, verbose="error")
    assert done["components"] == 2
    assert error(cleaned, truth) < 0.25 * error(raw, truth)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda raw: raw.pick(range(4)), "too few channels for an ICA"),
        (lambda raw: raw.crop(0, 8), "an ICA needs 15 s"),
        (lambda raw: raw.resample(60), "frequencies at which muscles show"),
        (lambda raw: mne.make_fixed_length_epochs(raw, 1), "too short for a high-pass"),
        (
            lambda raw: mne.io.RawArray(raw.get_data(), mne.create_info(19, 100.0, "eeg")),
            "no positions",
        ),
        (lambda raw: raw.apply_function(np.random.default_rng(0).permutation), "differ too much"),
    ],
)
def test_it_says_what_it_left_out(eeg, change, said):
    with pytest.warns(DataWarning) as caught:
        done = clean(change(eeg))[1]
    assert said in " ".join(done["left_out"])
    assert [each.message.cause for each in caught] == done["left_out"]


def test_what_cannot_be_cleaned_is_refused(eeg):
    with pytest.raises(TypeError, match="Raw or Epochs"):
        clean(eeg.get_data())
    with pytest.raises(ValueError, match="flat or marked as bad"):
        clean(eeg.copy().apply_function(lambda x: 0 * x))
    with pytest.raises(ValueError, match="eyes must be one of"):
        clean(eeg, eyes="ica")


@pytest.mark.parametrize("eyes", ["auto", "iclabel"])
def test_real_blinks_go_and_alpha_stays(recording, eyes):
    if eyes == "iclabel":
        pytest.importorskip("mne_icalabel")
    raw = recording("test_edf_overlapping_annotations.edf")
    cleaned = clean(raw, eyes=eyes)[0]
    peaks = scipy.signal.find_peaks(
        raw.copy().filter(1, 10).get_data("Fp1.")[0], 2e-4, distance=40
    )[0]
    before, after = (each.get_data("Fp1.")[0, peaks].mean() for each in (raw, cleaned))
    assert abs(after) < 0.06 * before
    options = {"fmin": 8, "fmax": 13, "picks": ["O1..", "O2.."], "reject_by_annotation": False}
    before, after = (
        r.set_eeg_reference().compute_psd(**options).get_data().mean() for r in (raw, cleaned)
    )
    assert after > 0.75 * before


@pytest.mark.parametrize("kind", KINDS)
def test_a_real_person_gets_their_links_back(study, rng, kind):
    raw = person(2, sfreq=125)
    expected, spoiled = sl_links(raw)[0], spoilt(raw, rng, KINDS[kind])
    before, after = (abs(sl_links(r)[0] - expected).mean() for r in (spoiled, clean(spoiled)[0]))
    assert after < (0.02 if kind == "Small" else 0.75 * before)


@pytest.mark.parametrize("band", [(1.5, 4), (8, 13)])
def test_a_frontal_link_survives(study, rng, band):
    raw = person(2, sfreq=125)
    source, x = (
        mne.filter.filter_data(rng.standard_normal(raw.n_times), 125, *band),
        blinks(raw, rng),
    )
    x[[0, 3]] += (
        1.5e-5 / source.std() * np.array([source, np.roll(source, round(30 / np.mean(band)))])
    )
    options = {"method": "pli", "fmin": band[0], "fmax": band[1], "average": True}
    epochs = mne.make_fixed_length_epochs(clean(plus(raw, x + muscle(raw, rng)))[0], 4)
    assert fc.phase_synchronization(epochs, **options).get_data("dense")[0, 3] > 0.6


def test_an_average_reference_is_taken_again_after_interpolation(eeg):
    eeg.info["bads"] = ["C3"]
    cleaned, done = clean(eeg.set_eeg_reference(), eyes=None)
    assert done["interpolated"] == ["C3"]
    assert_allclose(cleaned.get_data().mean(axis=0), 0, atol=1e-18)
