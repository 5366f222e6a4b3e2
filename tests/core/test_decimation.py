"""The shared arguments decim and filtered."""

import mne
import numpy as np
import pytest
from every_measure import SL, each_measure, sl, values
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc

BAND = {"fmin": 5, "fmax": 12}


@each_measure
@pytest.mark.filterwarnings("ignore:The windows hold")  # the crop leaves a shorter last one
def test_decim_gives_the_measure_of_the_kept_samples(measure, epochs):
    epochs.filter(None, 12)
    kept = epochs.copy().crop(-0.43).get_data("eeg")[..., ::2]
    con, expected = measure(epochs, tmin=-0.43, decim=2), measure(kept, sfreq=50)
    assert_array_equal(values(con), values(expected))
    assert (con.attrs["decim"], con.attrs["sfreq"]) == (2, 100)
    if "times" in con.dims:
        assert_allclose(con.times, np.array(expected.times) - 0.43)
    if "freqs" in con.dims:
        assert con.freqs == expected.freqs


@each_measure
@pytest.mark.filterwarnings("ignore:.*oversampled")
def test_filtered_data_is_not_filtered_again(measure, epochs):
    method = measure(epochs).method
    before = epochs if method == "imcoh" else epochs.copy().filter(5, 12)
    con, expected = measure(before, filtered=True, **BAND), measure(epochs, **BAND)
    assert_allclose(values(con), values(expected), atol=1e-6)
    assert (con.attrs["fmin"], con.attrs["fmax"], con.attrs["filtered"]) == (5, 12, 1)


@pytest.mark.parametrize("decim", [2, 3])
def test_pieces_of_a_joined_raw_on_disk(rng, tmp_path, decim):
    raw = mne.io.RawArray(rng.standard_normal((3, 20_001)), mne.create_info(3, 100.0, "eeg"))
    mne.concatenate_raws([raw.copy(), raw]).save(tmp_path / "a_raw.fif", fmt="double")
    lazy = mne.io.read_raw(tmp_path / "a_raw.fif")
    kept = lazy.copy().load_data().filter(5, 12).get_data()[:, 7::decim]
    with pytest.warns(RuntimeWarning, match="BAD annotation"):
        con = sl(lazy, tmin=0.07, decim=decim, **BAND)
    assert_allclose(values(con), values(sl(kept)))


@pytest.mark.parametrize(
    ("sfreq", "seconds", "band", "factor"),
    [
        (1000, 20, (8, 13), 25),  # three samples a cycle
        (1000, 4, (8, 13), 20),  # 200 samples
        (1000, 0.9, (8, 13), 4),
        (100, 100, (0.5, 2), 12),  # the transition band reaches 4 Hz
        (100, 20, (13, 45), 1),
        (1000, 20, (8, None), 8),  # the data's low-pass of 40 Hz
    ],
)
def test_auto_factor(rng, sfreq, seconds, band, factor):
    x = rng.standard_normal((1, 2, int(seconds * sfreq)))
    epochs = mne.EpochsArray(x, mne.create_info(2, sfreq, "eeg")).filter(None, 40)
    options = {"fmin": band[0], "fmax": band[1], "filtered": True, "decim": "auto"}
    plv, wpli = fc.phase_synchronization(
        epochs, method=["plv", "wpli"], segment=0.6 * seconds, **options
    )
    assert (plv.attrs["decim"], wpli.attrs["decim"]) == (factor, 1)


def test_each_band_has_its_factor_unless_they_share_times(rng):
    x = rng.standard_normal((2, 2, 6000))
    options = {"sfreq": 500, "fmin": [4, 13], "fmax": [8, 30], "decim": "auto"}
    sl, hs = fc.synchronization_likelihood, fc.synchronization_entropy
    for measure, get in (sl, values), (hs, np.asarray):
        both = measure(x, **options)
        assert both.attrs["decim"] == [20, 5]
        beta = measure(x, sfreq=500, fmin=13, fmax=30, decim=5)
        assert_array_equal(get(both)[..., 1], get(beta))
    assert sl(x, window=2, **options).attrs["decim"] == 5


@pytest.mark.filterwarnings("ignore:.*chance level")
@pytest.mark.parametrize(("n_times", "w1"), [(400, 26), (93, 20), (62, 13)])
def test_w1_is_two_spans_where_there_is_room(rng, n_times, w1):
    x = rng.standard_normal((2, 2 * n_times))
    options = {"sfreq": 200, "fmin": 8, "fmax": 30, "decim": 2, "filtered": True}
    attrs = fc.synchronization_likelihood(x, **options).attrs
    assert [attrs[name] for name in ("dim", "lag", "w1", "w2")] == [14, 1, w1, w1 + 200]
    assert fc.synchronization_entropy(x, **options).attrs["w1"] == w1
    assert fc.time_shifted_sl(x, max_delay=0.02, **options).attrs["w1"] == 13


def test_times_without_a_rate_stay_sample_numbers(rng):
    x = rng.standard_normal((2, 400))
    with pytest.warns(RuntimeWarning, match="aliasing.*Pass sfreq"):
        con = fc.time_shifted_sl(x, max_delay=6, onsets=(100, 106), decim=3, **SL)
    assert_allclose(con.freqs, [-6, -3, 0, 3, 6])
    assert_allclose(con.times, [102, 105])
    assert sl(x, decim="auto").attrs["decim"] == 1


def test_aliasing_warns_and_bad_values_are_refused(epochs):
    for options in {"decim": 2}, {"decim": 4, **BAND}:
        with pytest.warns(RuntimeWarning, match="can cause aliasing"):
            sl(epochs, **options)
    with pytest.warns(RuntimeWarning, match="reach 50 Hz"):
        fc.phase_synchronization(epochs, method="wpli", decim=2, **BAND)
    for options, message in [
        ({"decim": 0}, "at least 1"),
        ({"decim": 2.0}, "must be an integer"),
        ({"decim": "yes"}, "'auto'"),
        ({"decim": 50}, "6 samples after decim=50.*lower decim"),
        ({"filtered": "yes"}, "True or False"),
        ({"filtered": True, "fmin": [4, 8], "fmax": [8, 13]}, "holds one band"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            sl(epochs, verbose="error", **options)
