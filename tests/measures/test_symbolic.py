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

wsmi = fc.symbolic_mutual_information


@pytest.mark.kernel
@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.sampled_from([30, 65, 66, 67, 130, 700]),
    st.integers(2, 6),
    st.integers(1, 3),
    st.booleans(),
    st.booleans(),
)
def test_it_equals_the_naive_form(n_times, kernel, lag, weighted, tied):
    x = np.random.default_rng(n_times).standard_normal((3, n_times)).round(1 if tied else 12)
    options = {"kernel": kernel, "lag": lag, "weighted": weighted and kernel > 2}
    found = wsmi(x, verbose="error", **options).get_data()[0]
    assert_allclose(found, naive.symbolic_mutual_information(x, **options), atol=1e-12)


@pytest.mark.filterwarnings("ignore:Anti-aliasing")
@pytest.mark.parametrize("weighted", [False, True])
def test_it_equals_mne_connectivity_on_real_eeg(recording, weighted):
    raw = recording("test_raw.set").copy().crop(0, 8).load_data().pick(range(5))
    epochs = mne.make_fixed_length_epochs(raw, 4, preload=True)
    found, below = wsmi(epochs, weighted=weighted, fmin=8, fmax=13), np.tril_indices(5, -1)
    assert found.attrs["lag"] == 3  # 128 Hz over three times 13 Hz
    expected = mne_connectivity.wsmi(
        epochs.filter(8, 13), 3, 3, anti_aliasing=False, weighted=weighted
    )
    assert_allclose(
        found.get_data("dense")[:, *below], expected.get_data("dense")[:, *below], atol=1e-9
    )


def test_mixing_gives_nothing_and_a_lagged_link_is_found(rng):
    test = {"fmin": 8, "fmax": 13, "surrogates": "zero_lag", "n_surrogates": 19, "correction": None}
    tested = fc.stats.surrogate_test(wsmi, cut(recording(rng)), random_state=0, **test)
    assert (tested.pvalue <= 0.05).mean() < 0.12
    tested = fc.stats.surrogate_test(
        wsmi, cut(recording(rng, link="lagged")), random_state=0, **test
    )
    assert tested.pvalue.sel(seed="P3", target="F4") == 0.05


def test_bad_sizes_are_refused(rng):
    x = rng.standard_normal((2, 100))
    for options, words in (
        ({"kernel": 2}, "any weight"),
        ({"kernel": 12}, "kernel"),
        ({"lag": 50}, "too short"),
    ):
        with pytest.raises(ValueError, match=words):
            wsmi(x, **options)


@pytest.mark.parametrize(("decim", "lag"), [(1, 8), (2, 4), (4, 2)])
def test_the_default_lag_counts_the_samples_that_are_kept(rng, decim, lag):
    x, band = rng.standard_normal((2, 2000)), {"sfreq": 240, "fmin": 6, "fmax": 10, "decim": decim}
    found = fc.symbolic_mutual_information(x, **band)
    assert found.attrs["lag"] == lag
    assert_allclose(found.get_data(), fc.symbolic_mutual_information(x, lag=lag, **band).get_data())
