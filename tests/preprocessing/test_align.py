import mne
import numpy as np
import pytest
from artefacts import delayed, person, with_link, with_wave
from check_audit import lagged_pli
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from studies import small_raw

import mne_fastfc as fc
from mne_fastfc.exceptions import DataWarning
from mne_fastfc.preprocessing import align, channel_delays


def one_source(delays, sfreq=128):
    rng = np.random.default_rng(0)
    x = rng.standard_normal(40 * sfreq) + 0.5 * rng.standard_normal((len(delays), 40 * sfreq))
    return delayed(mne.io.RawArray(1e-5 * x, mne.create_info(len(x), sfreq, "eeg")), delays)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.floats(0, 1 / 128), min_size=4, max_size=12))
def test_any_delays_within_a_sample_are_found(delays):
    assert_allclose(channel_delays(one_source(delays)), delays - np.mean(delays), atol=2e-4)


@pytest.mark.parametrize("averaged", [False, True])
def test_planted_delays_are_found_in_real_people(study, rng, averaged):
    truth = rng.permutation(np.linspace(-0.004, 0.004, 19))
    raws = [delayed(person(n, sfreq=125), truth) for n in range(6)]
    found = channel_delays([raw.set_eeg_reference() if averaged else raw for raw in raws])
    assert found.attrs["skewed"] and found.index.tolist() == raws[0].ch_names
    assert_allclose(found, truth, atol=5e-4)


def test_recordings_of_another_amplifier_are_named(rng):
    ramp = np.linspace(0, 0.006, 6)
    with pytest.warns(DataWarning, match="positions 2 have other delays"):
        found = channel_delays([one_source(ramp), one_source(ramp), one_source(ramp[::-1])])
    assert_allclose(found, ramp - 0.003, atol=2e-4)


@pytest.mark.parametrize("averaged", [False, True])
def test_a_real_amplifier_is_seen_and_its_effect_removed(recording, averaged):
    raw = recording("test_edf_overlapping_annotations.edf").copy().load_data()
    raw = raw.set_eeg_reference() if averaged else raw
    delays = channel_delays(raw)  # a channel that is read later shows a signal earlier
    assert np.corrcoef(delays, range(64))[0, 1] < -0.93 and 0.007 < np.ptp(delays) < 0.009
    assert lagged_pli(align(raw)) < 0.2 * lagged_pli(raw)


@pytest.mark.parametrize("change", [with_link, with_wave])
def test_true_lags_are_no_skew_and_survive(study, rng, change):
    raw, truth = change(person(1), rng), np.linspace(-0.002, 0.002, 19)
    assert not channel_delays(raw).attrs["skewed"]
    assert_array_equal(align(raw).get_data(), raw.get_data())
    expected = lagged_pli(raw, 8, 13)
    assert expected > 0.02
    assert_allclose(lagged_pli(align(delayed(raw, truth)), 8, 13), expected, rtol=0.1)


def test_a_known_delay_is_undone_and_faults_stay():
    times, info = np.arange(2000) / 200, mne.create_info(["Fz", "Cz"], 200, "eeg")
    wave = lambda t: np.sin(2 * np.pi * 23.3 * t) + 5 * t + 100  # noqa: E731
    x = np.array([wave(times - 0.003), wave(times - 0.003)])
    x[1, 500:600], x[1, 900] = 0, np.nan
    raw = mne.io.RawArray(x.copy(), info)
    found = align(raw, {"fz": 0.003, "Cz": 0.003}).get_data()
    assert_allclose(found[0, 20:-20], wave(times)[20:-20], atol=2e-3)
    assert not found[1, 500:600].any() and np.flatnonzero(np.isnan(found[1])).tolist() == [900]
    assert_array_equal(raw.get_data(), x)
    epochs = align(mne.make_fixed_length_epochs(raw, 2), {"Fz": 0.003}).get_data()
    assert_allclose(epochs[:, 0, 20:-20], wave(times).reshape(5, -1)[:, 20:-20], atol=2e-3)


def test_bad_input_is_refused():
    raw = small_raw(0, linked=True)
    with pytest.raises(ValueError, match="cannot be told"):
        channel_delays(raw)
    assert_array_equal(align(raw).get_data(), raw.get_data())
    for delays, words in (
        ({"Fz": 4}, "Divide milli"),
        ({"X": 0}, "lacks"),
        ({"Fz": np.nan}, "seconds"),
    ):
        with pytest.raises(ValueError, match=words):
            align(raw, delays)


@pytest.mark.parametrize(
    ("call", "options"),
    [
        (fc.stats.above_chance, {"method": "pli"}),
        (fc.stats.surrogate_test, {"surrogates": "zero_lag", "correction": None}),
        (fc.stats.decompose, {}),
    ],
)
def test_calls_that_look_for_lags_warn_and_the_remedy_works(call, options):
    epochs = mne.make_fixed_length_epochs(one_source([0, 0.002, 0.004, 0.006]), 4, preload=True)
    options |= {"fmin": 13, "fmax": 30, "n_surrogates": 19}
    with pytest.warns(DataWarning, match=r"by up to 6\.0 ms.*preprocessing\.align") as caught:
        call(fc.phase_synchronization, epochs, **options)
    assert len(caught) == 1
    call(fc.phase_synchronization, align(epochs), **options)
