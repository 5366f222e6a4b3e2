import naive
import numpy as np
import pytest
from awkward import awkward_signals
from every_measure import PAPER, values
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mne_fastfc as fc
from mne_fastfc import synchronization_likelihood as sl

HENON = {
    0.3: [0.051, 0.057, 0.080, 0.125, 0.185, 0.230, 0.335, 0.963, 1, 1, 1],
    0.1: [0.050, 0.099, 0.206, 0.230, 0.213, 0.291, 0.358, 0.442, 0.538, 0.676, 0.781],
}


@pytest.mark.kernel
def test_equals_the_original_calculator(reference):
    assert_allclose(values(sl(reference["x"], **PAPER))[0], reference["sl"], atol=1e-12)


def test_real_meg_equals_the_original_calculator(recording, test_data):
    con = sl(recording("exported4D_solaris_raw.fif"), picks="mag", **PAPER)
    with np.load(test_data / "meg_sl.npz") as file:
        assert_allclose(values(con)[0], file["sl"], rtol=1e-6)


def test_real_quantised_meg_equals_the_naive_form(recording):
    x = recording("test_bin_raw.fif").get_data(range(0, 150, 30))
    assert_allclose(values(sl(x))[0], naive.sl(x), atol=1e-12)


@pytest.mark.kernel
def test_ties_flat_stretches_and_artefacts(rng):
    x = awkward_signals(rng, 1500)
    assert_allclose(values(sl(x))[0], naive.sl(x), atol=1e-12)


@pytest.mark.kernel
@given(
    dim=st.sampled_from([1, 2, 3, 7, 21, 40]),
    lag=st.integers(1, 4),
    w1=st.integers(0, 12),
    half=st.sampled_from([15, 16, 17, 31, 32, 33, 63, 64, 65, 130]),
    p_ref=st.sampled_from([0.07, 0.1, 0.5, 0.99]),
    step=st.sampled_from([1, 1, 2, 3, 6, 50]),
    spare=st.integers(0, 200),
)
def test_equals_the_naive_form(dim, lag, w1, half, p_ref, step, spare):
    x = awkward_signals(np.random.default_rng(spare), (dim - 1) * lag + 2 * w1 + 16 + spare)
    options = {"dim": dim, "lag": lag, "w1": w1, "w2": w1 + half, "p_ref": p_ref, "step": step}
    assert_allclose(values(sl(x, **options))[0], naive.sl(x, **options), atol=1e-12)


@pytest.mark.parametrize("b", HENON)
def test_henon_curves(b):
    for number, expected in enumerate(HENON[b]):
        epochs = fc.datasets.coupled_henon(number / 10, b=b, n_epochs=10, random_state=number)
        found = values(sl(epochs, step=4, average=True, **PAPER))[0, 1]
        assert found == pytest.approx(expected, abs=0.08 if b == 0.3 and number in (6, 7) else 0.03)


def test_parameters_follow_the_band(rng):
    assert fc.embedding_parameters(150, 13, 30, p_ref=0.1) == {
        "dim": 13,
        "lag": 1,
        "w1": 12,
        "w2": 112,
    }
    x = rng.standard_normal((2, 1500))
    for options, expected in [
        ({}, [10, 1, 100, 410]),
        ({"fmin": 8, "fmax": 13}, [7, 6, 36, 236]),
        ({"fmin": 8, "fmax": 13, "lag": 2}, [17, 2, 32, 232]),
        ({"fmin": 8, "fmax": 13, "w1": 50}, [7, 6, 50, 250]),
        ({"fmax": 40}, [10, 2, 18, 218]),
    ]:
        attrs = sl(x, sfreq=250, **options).attrs
        assert [attrs[name] for name in ("dim", "lag", "w1", "w2")] == expected


def test_the_shortest_epoch_is_the_one_named(rng):
    x = rng.standard_normal((2, 230))
    assert_allclose(values(sl(x))[0], naive.sl(x))
    with pytest.raises(ValueError, match="229 samples, but 230 are needed.*lower w1"):
        sl(x[:, 1:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dim": 0}, "dim must be at least 1"),
        ({"lag": 1.5}, "lag must be an integer"),
        ({"w1": 400}, "Raise w2 to at least 420"),
        ({"p_ref": 1}, "p_ref must be .* below 1"),
        ({"step": 0}, "step must be at least 1"),
    ],
)
def test_bad_parameters(rng, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        sl(rng.standard_normal((2, 2000)), **options)


@pytest.mark.parametrize("window", [None, 150])
def test_both_ways_of_counting_pairs_agree(rng, monkeypatch, window):
    x, found = rng.standard_normal((2, 70, 500)).cumsum(axis=1), []
    for cost in 0, np.inf:
        monkeypatch.setattr(
            "mne_fastfc._cpu.recurrence.sl.all_pairs_seconds", lambda *_, cost=cost: cost
        )
        found.append(fc.synchronization_likelihood(x, w1=10, w2=90, window=window).get_data())
    np.testing.assert_array_equal(*found)
