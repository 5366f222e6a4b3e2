"""Generalized synchronization."""

import naive
import numba
import numpy as np
import pytest
from awkward import awkward_signals
from every_measure import values
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc import generalized_synchronization as gs
from mne_fastfc._cpu.neighbours import gs as kernels
from mne_fastfc._cpu.neighbours import sorting


def all_indices(x, **options):
    return np.array([values(con)[0] for con in gs(x, method=list("shnml"), **options)])


def test_equals_fastfc_and_hermes(reference):
    options = {"dim": 3, "lag": 2, "k": 4}
    found = dict(zip("shnml", all_indices(reference["x"], theiler=0, **options), strict=True))
    for name in "shml":
        assert_allclose(found[name], reference[f"gs_{name}"], atol=2e-5)
    s, *_, rank_index = all_indices(reference["x"], theiler=20, **options)
    assert_allclose(s, reference["gs_s_theiler20"], atol=2e-5)
    assert_allclose(np.maximum(rank_index, 0), reference["gs_l_theiler20"], atol=2e-3)


@pytest.mark.kernel
@pytest.mark.filterwarnings("ignore:Padding")
@given(
    n_signals=st.sampled_from([2, 7, 8, 9]),
    n_vectors=st.sampled_from([62, 63, 64, 65, 128, 129, 300]),
    dim=st.integers(1, 5),
    lag=st.integers(1, 3),
    k=st.sampled_from([1, 4, 32, 33]),
    theiler=st.sampled_from([0, 1, 13]),
    step=st.integers(1, 3),
)
def test_equals_the_naive_form(n_signals, n_vectors, dim, lag, k, theiler, step):
    x = np.random.default_rng(n_vectors).standard_normal((9, n_vectors + (dim - 1) * lag))
    x[1], x[2], x[3] = np.round(2 * x[0]), x[2].cumsum(), x[3] > 1
    x[4, 10:50], x[5, 20] = 0.5, 1e4
    options = {"dim": dim, "lag": lag, "k": k, "theiler": theiler, "step": step}
    expected = naive.generalized_synchronization(x[:n_signals], **options)
    found = all_indices(1e-13 * x[:n_signals] + 1e-12, **options)
    assert_allclose(found[:4], expected[:4], rtol=1e-6, atol=1e-6)
    assert_allclose(found[4], expected[4], atol=2e-4)


@pytest.mark.kernel
@pytest.mark.parametrize("n_signals", [15, 16, 17, 33])
def test_signals_around_the_width_of_a_tile(rng, n_signals, monkeypatch):
    monkeypatch.setattr(kernels, "_sorts_lanes", lambda *_: True)
    x, options = rng.standard_normal((n_signals, 150)), {"dim": 3, "lag": 2, "k": 5, "theiler": 4}
    x[1], x[-1] = np.round(2 * x[0]), x[-1].cumsum()
    expected = naive.generalized_synchronization(x, **options)
    found = all_indices(x, **options)
    assert_allclose(found[:4], expected[:4], rtol=1e-6, atol=1e-6)
    assert_allclose(found[4], expected[4], atol=2e-4)
    # L alone finds its own neighbours, and may add up its instants in other runs.
    assert_allclose(values(gs(x, **options))[0], found[4], rtol=0, atol=1e-13)


@pytest.mark.kernel
@pytest.mark.parametrize(
    "size", [1, 15, 16, 17, 32, 33, 100, 256, 257, 290, 513, 964, 2049, 4096, 4097, 9000]
)
def test_the_sorting_network(rng, size):
    x = rng.integers(size, size=(size, sorting.LANES)).astype(np.float32)
    keys, rows = sorting.allocate_keys(size), np.arange(size) + np.arange(size) // 16
    floats = keys.view(np.float32).reshape(-1, sorting.LANES)
    floats[rows] = x
    _sort(keys, size)
    assert_array_equal(floats[rows], np.sort(x, axis=0))


_sort = numba.njit(lambda keys, size: sorting.sort_lanes(keys, size))


@pytest.mark.kernel
@pytest.mark.parametrize(("n_times", "k"), [(170, 6), (1100, 70), (5000, 6)])
def test_both_ways_to_rank_agree_exactly(rng, monkeypatch, n_times, k):
    x = np.vstack([awkward_signals(rng, n_times), np.sin(np.arange(n_times) * np.pi / 8)])
    options, found = {"dim": 3, "lag": 2, "k": k, "step": n_times // 50}, []
    for in_lanes in False, True:
        monkeypatch.setattr(kernels, "_sorts_lanes", lambda *_, answer=in_lanes: answer)
        found.append(values(gs(x, **options)))
    assert_allclose(*found, atol=1e-13)


@pytest.mark.kernel
@pytest.mark.parametrize("spike", [0, 1e4])
def test_n_and_m_alone_equal_the_naive_form(rng, spike):
    x = rng.standard_normal((17, 200)).cumsum(axis=1)
    x[5, 20] += spike
    found = gs(x, method=["n", "m"], dim=3, k=8, theiler=4)
    expected = naive.generalized_synchronization(x, 3, 1, 8, 4)[2:4]
    assert_allclose([values(con)[0] for con in found], expected, atol=1e-7)


@pytest.mark.parametrize("name", ["test_bin_raw.fif", "test_edf_overlapping_annotations.edf"])
def test_real_quantised_recordings(recording, name):
    x = recording(name).get_data([0, 10, 40], stop=1500)
    whole = np.round(x * 1e6) if name.endswith("edf") else x  # stored as whole microvolts
    assert_allclose(
        all_indices(x), naive.generalized_synchronization(whole, 10, 1, 20, 9), atol=2e-4
    )


def test_the_driver_has_the_larger_row():
    con = gs(fc.datasets.coupled_henon(0.3, n_times=1000, n_epochs=5, random_state=0), dim=5)
    assert [con.attrs[name] for name in ("method", "k", "theiler")] == ["l", 10, 4]
    assert (values(con)[:, 0, 1] > values(con)[:, 1, 0] + 0.1).all()


def test_refusals(rng):
    x = rng.standard_normal((2, 49))
    assert np.isfinite(values(gs(x))).all()
    with pytest.raises(ValueError, match="49 are needed.*lower theiler"):
        gs(x[:, 1:])
    with pytest.raises(ValueError, match="one of 's', 'h'"):
        gs(x, method=["l", "x"])
