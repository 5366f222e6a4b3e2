"""Mutual information."""

import naive
import numpy as np
import pytest
from every_measure import values
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import digamma

from mne_fastfc import mutual_information


def mi(x, **options):
    return values(mutual_information(x, **options))[0]


def test_equals_fastfc(reference):
    assert_allclose(mi(reference["x"], estimator=2), reference["mi_dim1"], atol=1e-9)
    assert_allclose(mi(reference["x"], estimator=2, dim=3, lag=2), reference["mi_dim3"], atol=2e-3)


@pytest.mark.parametrize("estimator", [1, 2])
def test_a_theiler_window_on_real_eeg_equals_jidt(test_data, estimator):
    with np.load(test_data / "jidt.npz") as file:
        x, theirs = file["data"], file[f"mi_theiler_alg{estimator}"]
    candidates = (abs(np.arange(600)[:, None] - np.arange(600)) > 5).sum(axis=1)
    expected, links = theirs + digamma(candidates + 1).mean() - digamma(600), ~np.eye(4, dtype=bool)
    assert_allclose(mi(x, theiler=5, estimator=estimator)[links], expected[links], atol=1e-10)


def test_a_theiler_window_leaves_white_noise_at_zero(rng):
    con = mutual_information(rng.standard_normal((40, 2, 500)), theiler=50, average=True)
    assert abs(values(con)[0, 1]) < 0.015  # psi(n) would give 0.2


def test_equals_scikit_learn_on_real_eeg(recording):
    selection = pytest.importorskip("sklearn.feature_selection")
    x = recording("test_raw.set").filter(1, 40).get_data(range(6), stop=2000)
    expected = selection.mutual_info_regression(
        x[1:].T * 1e6, x[0] * 1e6, n_neighbors=4, random_state=0
    )
    assert_allclose(np.maximum(mi(x)[0, 1:], 0), expected, atol=1e-6)


@pytest.mark.kernel
@given(
    n=st.sampled_from([40, 41, 47, 63, 64, 65, 128, 129, 400]),
    dim_and_k=st.sampled_from([(1, 1), (1, 4), (1, 33), (2, 1), (3, 4), (2, 32), (4, 38)]),
    lag=st.integers(1, 3),
    estimator=st.sampled_from([1, 2]),
    theiler=st.sampled_from([0, 0, 1, 3, 4, 8, 200]),
)
def test_equals_the_naive_form(n, dim_and_k, lag, estimator, theiler):
    dim, k = dim_and_k
    theiler = min(theiler, (n - k - 2) // 2) * (k > 1 or dim > 1)  # each k is compiled anew
    x = np.random.default_rng(n).standard_normal((4, n + (dim - 1) * lag))
    x[1], x[2], x[3, 9] = x[0] ** 2 + 0.1 * x[1], x[2].cumsum(), 1e4
    options = {"k": k, "dim": dim, "lag": lag, "estimator": estimator, "theiler": theiler}
    assert_allclose(
        mi(x, **options), naive.all_pairs(naive.mutual_information, x, **options), atol=1e-9
    )


@pytest.mark.parametrize("estimator", [1, 2])
@pytest.mark.parametrize("rho", [0, 0.6, 0.95])
def test_correlated_gaussians(rng, rho, estimator):
    x = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], 20_000).T
    assert mi(x, estimator=estimator)[0, 1] == pytest.approx(-np.log(1 - rho**2) / 2, abs=0.02)


@pytest.mark.parametrize("levels", [2, 10, 200])
@pytest.mark.parametrize("options", [{}, {"estimator": 2}, {"dim": 2}])
def test_independent_integers_give_zero(rng, levels, options):
    x = rng.integers(levels, size=(6, 2, 3000))
    assert abs(values(mutual_information(x, average=True, **options))[0, 1]) < 0.02


def test_jitter_is_seeded_and_finds_the_discrete_information(rng):
    x = np.tile(rng.integers(4, size=4000), (3, 1))
    assert mi(x)[0, 1] == pytest.approx(np.log(4), abs=0.03)
    assert mi(x)[1, 2] == mi(x, picks=[1, 2])[0, 1] != mi(x, random_state=1)[1, 2]
    assert_array_equal(mi(x), mi(x))


@pytest.mark.parametrize("options", [{}, {"estimator": 2}, {"dim": 3}, {"theiler": 9}])
def test_normalisations(reference, options):
    x = reference["x"]
    plain = mi(x, **options)
    expected = 2 * plain / (plain.diagonal() + plain.diagonal()[:, None])
    assert_allclose(mi(x, normalize="entropy", **options), expected)
    expected = np.sqrt(1 - np.exp(-2 * plain.clip(0)))
    assert_allclose(mi(x, normalize="correlation", **options), expected)


@pytest.mark.parametrize(
    "options",
    [{"k": 0}, {"k": 99}, {"theiler": 48}, {"theiler": -1}, {"estimator": 3}, {"normalize": True}],
)
def test_bad_parameters(rng, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        mi(rng.standard_normal((2, 100)), **options)
