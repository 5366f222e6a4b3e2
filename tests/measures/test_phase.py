"""Phase indices, and the zero-phase filter."""

import naive
import numpy as np
import pytest
import scipy.signal
from every_measure import values
from hypothesis import given
from hypothesis import strategies as st
from mne_connectivity import spectral_connectivity_epochs
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc import phase_synchronization, zero_phase_filter
from mne_fastfc._cpu.phase import transform


def phase(x, method, **options):
    return [values(con)[0] for con in phase_synchronization(x, method=method, **options)]


def test_equals_fastfc(reference):
    plv, pli, pvalue = phase(reference["x"], ["plv", "pli", "plv_pvalue"], trim=90)
    assert_allclose(plv, reference["plv"], atol=1e-6)
    assert_allclose(pli + np.eye(6), reference["pli"], atol=1e-6)
    assert_allclose(pvalue, np.exp(np.sqrt(1 + 4 * 720 + 4 * 720**2 * (1 - plv**2)) - 1441))


@pytest.mark.kernel
@given(
    n_times=st.sampled_from([63, 64, 65, 255, 256, 257, 600]),
    trim=st.sampled_from([0, 1, 4, 30]),
    size=st.sampled_from([4, 5, 16, 17, 18, 19, 35, 42]),
)
def test_equals_the_naive_form(n_times, trim, size):
    x = np.random.default_rng(n_times).standard_normal((5, n_times)) + 3
    found = phase(x, ["imcoh", "plv", "wpli", "pli"], trim=trim, segment=size)
    (plv, pli), (wpli, imcoh) = naive.plv_and_pli(x, trim), naive.wpli_and_imcoh(x, size)
    assert_allclose(found, [imcoh, plv, wpli, pli], atol=1e-9)


@pytest.mark.kernel
def test_long_segments_take_the_fft(rng):
    x = rng.standard_normal((3, 2000))
    assert_allclose(phase(x, ["wpli", "imcoh"]), naive.wpli_and_imcoh(x, 444), atol=1e-9)


@pytest.mark.filterwarnings("ignore:fmin=.* cycles")
def test_real_eeg_equals_mne_connectivity(recording):
    raw = recording("test_raw.set").pick(range(8)).crop(0, 20)
    bands = {"fmin": (8, 13), "fmax": (12, 30)}
    found = phase(raw, ["wpli", "imcoh"], segment=1.0, **bands)
    options = {"mode": "fourier", "faverage": True, "sfreq": 128, **bands}
    theirs = spectral_connectivity_epochs(
        naive.segments(raw.get_data(), 128), method=["wpli", "imcoh"], **options
    )
    lower = np.tril_indices(8, -1)
    for ours, con in zip(found, theirs, strict=True):
        assert_allclose(ours[lower], values(con)[lower], atol=1e-10)
    expected = naive.plv_and_pli(raw.copy().filter(8, 12).get_data())
    assert_allclose(phase(raw, ["plv", "pli"], fmin=8, fmax=12), expected, atol=1e-9)


def test_a_scaled_copy_has_no_lag(rng):
    x = rng.standard_normal(500) * np.array([[1], [1e-13], [-3.3]])
    assert_array_equal(phase(x, ["pli", "wpli"]), np.zeros((2, 3, 3)))


def test_both_families_share_one_warning(rng):
    x = rng.standard_normal((3, 500)) * [[1], [1], [0]]
    with pytest.warns(RuntimeWarning, match="Flat") as caught:
        phase(x, ["plv", "wpli"])
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trim": 50}, "lower trim"),
        ({"segment": 0.9}, "two segments"),
        ({"segment": 0.01}, "at least 0.04"),
        ({"fmin": 10, "fmax": 11}, "No frequency bin"),
    ],
)
def test_bad_parameters(rng, options, message):
    with pytest.raises(ValueError, match=message):
        phase(rng.standard_normal((2, 100)), ["plv", "wpli"], sfreq=100, **options)


@given(n_taps=st.integers(2, 60), spare=st.integers(1, 200), lead=st.sampled_from([(), (2, 3)]))
def test_filter_equals_filtfilt(n_taps, spare, lead):
    rng = np.random.default_rng(spare)
    x, taps = rng.standard_normal((*lead, 3 * n_taps + spare)) + 5, rng.standard_normal(n_taps)
    assert_allclose(zero_phase_filter(x, taps), scipy.signal.filtfilt(taps, 1, x), atol=1e-9)


def test_filter_refusals():
    with pytest.raises(ValueError, match="fewer taps"):
        zero_phase_filter(np.ones(5), np.ones(6))
    with pytest.raises(ValueError, match="one row"):
        zero_phase_filter(np.ones(5), np.ones((2, 2)))


@pytest.mark.kernel
@pytest.mark.parametrize("n_times", [11, 12, 13, 19, 20, 21, 5000])
def test_an_index_alone_equals_that_among_the_others(rng, n_times):
    x, methods = (
        rng.standard_normal((2, 40, n_times)),
        ["plv", "plv_pvalue", "pli", "wpli", "imcoh"],
    )
    options = {"trim": 2, "segment": 4}
    for con in fc.phase_synchronization(x, method=methods, **options):
        alone = fc.phase_synchronization(x, method=con.method, **options)
        assert_allclose(alone.get_data(), con.get_data(), rtol=1e-9, atol=1e-13)


@pytest.mark.kernel
@pytest.mark.parametrize("n_signals", [1, 7, 8, 9, 16, 17])
def test_the_hilbert_transform_equals_scipys(rng, n_signals):
    for n_times in [*range(10, 66), 243, 255, 625, 1000, 1001, 4096, 8191, 8192, 8193]:
        x = rng.standard_normal((n_signals, n_times))
        assert_allclose(transform.hilbert(x), scipy.signal.hilbert(x).imag, atol=1e-13)


def test_the_hilbert_transform_of_a_signal_is_the_same_in_any_company(rng):
    x = rng.standard_normal((9, 100))
    assert np.array_equal(transform.hilbert(x)[3:], transform.hilbert(x[3:]))
