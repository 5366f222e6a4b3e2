import mne
import mne_connectivity
import naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mixtures import cut, recording
from numpy.testing import assert_allclose

import mne_fastfc as fc
from mne_fastfc.exceptions import DataWarning


@pytest.mark.kernel
@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(15, 70), st.booleans(), st.booleans())
def test_it_equals_the_naive_form(n_times, orthogonalize, log):
    x = np.random.default_rng(n_times).standard_normal((4, n_times))
    found = fc.envelope_correlation(x, orthogonalize=orthogonalize, log=log).get_data()[0]
    assert_allclose(found, naive.envelope_correlation(x, orthogonalize, log), atol=1e-10)


@pytest.mark.parametrize("orthogonalize", [False, "pairwise"])
@pytest.mark.parametrize("log", [False, True])
def test_it_equals_mne_connectivity_on_real_eeg(recording, orthogonalize, log):
    raw = recording("test_raw.set").copy().crop(0, 20).load_data().pick(range(10))
    epochs = mne.make_fixed_length_epochs(raw, 3.9, preload=True)
    found = fc.envelope_correlation(
        epochs, orthogonalize=bool(orthogonalize), log=log, fmin=8, fmax=13
    )
    expected = mne_connectivity.envelope_correlation(
        epochs.filter(8, 13).get_data(), None, orthogonalize, log
    )
    assert_allclose(found.get_data("dense"), expected.get_data("dense")[..., 0], atol=1e-8)


@pytest.mark.kernel
def test_copies_and_steady_tones_give_0(rng):
    x = rng.standard_normal(9000)
    signals = [x, -3 * x, np.sin(2 * np.pi * np.arange(9000) / 10)]
    found = fc.envelope_correlation(signals).get_data()[0]
    assert found[0, 1] == 0 and 0 <= found[0, 2] < 0.05


def test_an_offset_warns_and_a_band_mends_it(rng):
    x = rng.standard_normal((3, 500)) + 50
    with pytest.warns(DataWarning, match="do not swing around 0"):
        fc.envelope_correlation(x)
    fc.envelope_correlation(x, sfreq=100, fmin=8, fmax=13)


def test_mixing_gives_nothing_and_a_shared_envelope_is_found(rng):
    test = {"fmin": 8, "fmax": 13, "n_surrogates": 19, "correction": None, "random_state": 0}
    tested = fc.stats.surrogate_test(fc.envelope_correlation, cut(recording(rng)), **test)
    assert (tested.pvalue <= 0.05).mean() < 0.12
    linked = cut(recording(rng, link="envelope", seconds=120), 8)
    assert (
        fc.stats.surrogate_test(fc.envelope_correlation, linked, **test).pvalue.sel(
            seed="P3", target="F4"
        )
        == 0.05
    )
