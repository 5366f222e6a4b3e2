"""Transfer entropy against the same data with time running backwards."""

from functools import partial

import mne
import numpy as np
import pytest
import scipy.signal
import xarray as xr
from check_transfer import planted_drive
from numpy.testing import assert_allclose

import mne_fastfc as fc
from mne_fastfc.stats import above_chance, surrogate_test

te = fc.transfer_entropy
TEST = {"n_surrogates": 39, "correction": "max", "random_state": 0}


def one_source(rng, n_epochs=10, n_times=100):
    """Return two channels that see one slow source at once, the first more clearly."""
    source = scipy.signal.lfilter([1], [1, -0.9], rng.standard_normal((n_epochs, 1, n_times + 50)))
    return source[..., 50:] + [[0.1], [2]] * rng.standard_normal((n_epochs, 2, n_times))


def findings(data, **options):
    corrected = surrogate_test(te, data, **TEST, **options).pvalue_corrected.to_series()
    return corrected.index[corrected <= 0.05].tolist()


@pytest.mark.parametrize(
    "options",
    [{}, {"average": True}, {"pool": True}, {"delay": [1, 3]}, {"indices": ([2, 0], [0, 1])}],
)
def test_each_epoch_loses_its_own_reversal(rng, options):
    x = rng.standard_normal((3, 4, 200)).cumsum(axis=-1)
    con = above_chance(te, x, surrogates="reversed", **options)
    forwards, backwards = (te(each, **options).get_data("raveled") for each in (x, x[..., ::-1]))
    assert_allclose(con.get_data("raveled"), forwards - backwards, atol=1e-12)
    assert con.attrs["above_chance"] == "reversed"


def test_signals_are_reversed_after_filtering_and_cropping(epochs):
    options = {"fmin": 5, "fmax": 20, "tmin": 0, "decim": 2, "verbose": "error"}
    x = epochs.copy().filter(5, 20).crop(0).pick("eeg", exclude="bads").get_data()[..., ::2]
    con = above_chance(te, epochs, surrogates="reversed", **options)
    assert_allclose(con.get_data(), te(x).get_data() - te(x[..., ::-1]).get_data(), atol=1e-9)


def test_a_raw_is_reversed_whole(rng):
    x = rng.standard_normal((2, 6000))
    raw = mne.io.RawArray(x, mne.create_info(2, 100.0, "eeg"))
    con = above_chance(partial(te, dim=2), raw, surrogates="reversed")
    expected = te(x, dim=2).get_data() - te(x[:, ::-1], dim=2).get_data()
    assert_allclose(con.get_data(), expected, atol=1e-12)


@pytest.mark.parametrize(
    "options", [{}, {"surrogates": "shift"}, {"pool": True}, {"indices": ([2], [3])}]
)
def test_a_direction_from_volume_conduction_is_warned_of(rng, options):
    x = np.concatenate([rng.standard_normal((10, 2, 100)), one_source(rng)], axis=1)
    x[0, 0] = 0
    with pytest.warns(RuntimeWarning) as caught:
        assert ("2", "3") in findings(x, **options)
    assert "Pass surrogates='reversed'" in str(caught[-1].message)


@pytest.mark.parametrize("options", [{}, {"delay": [1, 2]}, {"indices": ([1], [0])}])
def test_epochs_measured_once_give_the_test_of_averages(rng, options):
    x, options = one_source(rng), {"surrogates": "reversed", **TEST, **options}
    anew = surrogate_test(te, x, average=True, **options)
    xr.testing.assert_allclose(surrogate_test(te, x, **options), anew, rtol=1e-9)


@pytest.mark.parametrize(
    "options", [{}, {"sfreq": 100, "tmin": 0.2, "decim": 2, "verbose": "error"}]
)
def test_a_function_of_the_users_is_reversed_as_the_measure_is(rng, options):
    x = one_source(rng)
    own, wrapped = (
        above_chance(measure, x, surrogates="reversed", **options).get_data()
        for measure in (te, lambda data, **more: te(data + 0, **more))
    )
    assert_allclose(wrapped, own, atol=1e-12)


@pytest.mark.parametrize("options", [{}, {"sfreq": 100, "fmax": 35}])
def test_a_function_of_the_users_gets_the_warning(rng, options):
    with pytest.warns(fc.exceptions.MixingWarning, match="volume conduction"):
        surrogate_test(lambda data: te(data, **options), one_source(rng, 20, 200), **TEST)


def test_every_kind_of_data_is_checked(rng):
    vertices, info = [np.array([3]), np.array([7])], mne.create_info(2, 100.0, "eeg")
    sources = [mne.SourceEstimate(epoch, vertices, 0, 0.01) for epoch in one_source(rng)]
    for data in sources, mne.io.RawArray(one_source(rng, 1, 1000)[0], info):
        with pytest.warns(RuntimeWarning, match="time runs backwards"):
            findings(data)


def test_reversed_surrogates_keep_their_error_rate_under_volume_conduction(rng):
    assert sum(bool(findings(one_source(rng), surrogates="reversed")) for _ in range(20)) <= 3


def test_a_true_drive_holds_and_gets_no_warning(recording):
    epochs = planted_drive(recording("test_raw.set"))[:10]
    tested = surrogate_test(te, epochs, surrogates="reversed", **TEST)
    assert np.argwhere(tested.pvalue_corrected.values <= 0.05).tolist() == [[0, 1]]
    backwards = te(epochs.get_data()[..., ::-1], average=True).get_data()
    assert_allclose(tested.chance[0, 1], backwards[0, 1])
    assert findings(epochs) == [tuple(epochs.ch_names)]
    maps = fc.datasets.coupled_henon(0.2, n_times=300, n_epochs=8, random_state=0)
    assert findings(maps) == [("x", "y")]


def test_what_cannot_be_reversed_is_refused(rng):
    with pytest.raises(ValueError, match=r"is for the transfer entropies.*pass 'auto'"):
        above_chance(fc.mutual_information, one_source(rng), surrogates="reversed")
    with pytest.raises(ValueError, match=r"needs 6 epochs for a test, got 5.*Cut the data"):
        surrogate_test(te, one_source(rng, 5), surrogates="reversed")
