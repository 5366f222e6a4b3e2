"""Orthogonalization, and the correlation that it removes."""

import mne
import mne_connectivity
import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc

BAND = {"fmin": 8, "fmax": 13}


def largest_correlation(x):
    return abs(np.corrcoef(np.hstack(x) if np.ndim(x) == 3 else x) - np.eye(np.shape(x)[-2])).max()


@pytest.mark.kernel
@given(st.integers(2, 9), st.integers(10, 40), st.integers(0, 99), st.sampled_from([1e-13, 1, 1e9]))
def test_correlation_is_pearsons(n_signals, n_times, seed, unit):
    x = unit * (np.random.default_rng(seed).standard_normal((2, n_signals, n_times)) + 50)
    expected = np.array([np.corrcoef(epoch) for epoch in x])
    assert_allclose(fc.correlation(x, absolute=False).get_data(), expected, atol=1e-11)
    assert_allclose(
        fc.correlation(x, indices=([1], [0])).get_data()[:, 0], abs(expected[:, 1, 0]), atol=1e-11
    )


def test_correlation_of_a_recording_equals_scipys(recording):
    raw = recording("test_raw.set").crop(0, 20)
    x = raw.copy().filter(8, 13).get_data()
    assert_allclose(
        fc.correlation(raw, absolute=False, **BAND).get_data()[0, 3],
        [scipy.stats.pearsonr(x[3], other).statistic for other in x],
    )


def test_it_equals_mne_connectivitys(rng):
    x = (np.eye(5) + 0.3 * rng.standard_normal((5, 5))) @ rng.standard_normal((5, 3000))
    filtered = mne.filter.filter_data(x, 100, 8, 13)
    expected = mne_connectivity.symmetric_orth(
        filtered - filtered.mean(axis=1, keepdims=True), n_iter=500, tol=1e-15
    )
    found = fc.orthogonalize(x, sfreq=100, **BAND)
    assert_allclose(found - found.mean(axis=1, keepdims=True), expected, atol=1e-5)


def test_each_kind_of_data_comes_back_as_it_came(raw, lazy_epochs):
    before, x = raw.get_data(), lazy_epochs.get_data(["Fz", "Cz", "Pz", "Oz"])
    for data in raw, lazy_epochs, lazy_epochs.average():
        found = fc.orthogonalize(data, **BAND)
        assert (type(found), found.ch_names) == (type(data), ["Fz", "Cz", "Pz", "Oz"])
        assert (found.info["highpass"], found.info["lowpass"]) == (8, 13)
        assert largest_correlation(found.get_data()) < 1e-3
    assert_array_equal(raw.get_data(), before)
    epochs = fc.orthogonalize(lazy_epochs, **BAND)
    assert epochs.metadata.equals(lazy_epochs.metadata)
    estimates = (mne.VolSourceEstimate(each, [np.arange(4)], 0, 0.01) for each in x)
    assert_allclose([each.data for each in fc.orthogonalize(estimates, **BAND)], epochs.get_data())
    assert isinstance(fc.orthogonalize(list(x), sfreq=100, **BAND), list)
    assert fc.orthogonalize(x, sfreq=100, picks=[0, 2], **BAND).shape == (4, 2, 300)


def test_a_few_lost_ranks_are_accepted_and_projectors_do_not_return(recording):
    raw = recording("test_raw.set").crop(0, 60).set_eeg_reference(projection=True).apply_proj()
    found = fc.orthogonalize(raw, **BAND)
    assert largest_correlation(found.get_data()) < 1.1 / 31  # one rank of 32 is missing
    assert_array_equal(
        mne.make_fixed_length_epochs(found, 4).get_data()[0], found.get_data()[:, :512]
    )


def test_units_and_bad_spans_do_not_matter(rng):
    x, types = rng.standard_normal((4, 3000)).cumsum(axis=0), ["mag", "mag", "eeg", "eeg"]
    plain, units = (
        mne.io.RawArray(x, mne.create_info(4, 100, types)),
        np.array([[1e-13], [1e-13], [1e-6], [1e-6]]),
    )
    scaled = mne.io.RawArray(x * units, plain.info)
    assert_allclose(
        fc.orthogonalize(scaled, **BAND).get_data() / units,
        fc.orthogonalize(plain, **BAND).get_data(),
        atol=1e-9,
    )
    x[:, 2600:2700] += 100 * rng.standard_normal(100)
    spoiled = mne.io.RawArray(x, plain.info).set_annotations(mne.Annotations(24, 6, "BAD"))
    with pytest.warns(RuntimeWarning, match="BAD annotation"):
        assert largest_correlation(fc.orthogonalize(spoiled, **BAND).get_data()[:, :2400]) < 1e-6


def test_what_cannot_be_orthogonalized_is_refused(rng):
    x = rng.standard_normal((20, 8)) @ rng.standard_normal((8, 1000))
    with pytest.raises(ValueError, match="only 8 dimensions.*zero_lag"):
        fc.orthogonalize(x, sfreq=100, **BAND)
    with pytest.raises(ValueError, match="one band"):
        fc.orthogonalize(x, sfreq=100, fmin=[4, 8], fmax=[8, 13])
    x[2] = 0
    with pytest.raises(ValueError, match="epochs of 2 are flat"):
        fc.orthogonalize(x[:4], sfreq=100, **BAND)


def test_rounding_is_no_signal(rng):
    def rounded(x):
        return np.round(x / 1e-7) * 1e-7

    options = BAND | {"sfreq": 125}
    few = rounded(1e-5 * rng.standard_normal((19, 10)) @ rng.standard_normal((10, 5000)))
    with pytest.raises(ValueError, match="span only 10 dimensions"):
        fc.orthogonalize(few, **options)
    with pytest.warns(fc.exceptions.DataWarning, match="9 of the 19 signals follow"):
        fc.orthogonalize(y := few + 0.3 * np.roll(few, 1, axis=1) * np.pi, **options)
    fc.orthogonalize(y[:10], **options)
    x = 1e-5 * rng.standard_normal((4, 8, 1000)).cumsum(axis=1)
    x -= x.mean(axis=1, keepdims=True)
    found, exact = fc.orthogonalize(rounded(x), **options), fc.orthogonalize(x, **options)
    assert_allclose(found, exact, atol=0.03 * exact.std())
