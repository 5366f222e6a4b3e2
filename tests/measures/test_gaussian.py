"""The Gaussian estimators of mutual information and transfer entropy."""

from functools import partial

import numpy as np
import pytest
import scipy.signal
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import digamma
from statsmodels.api import OLS, add_constant

import mne_fastfc as fc
from mne_fastfc._cpu.information import gaussian

mi = partial(fc.mutual_information, estimator="gaussian")
te = partial(fc.transfer_entropy, estimator="gaussian")
pytestmark = pytest.mark.kernel


def scores(x):
    return scipy.stats.norm.ppf(scipy.stats.rankdata(x, axis=-1) / (x.shape[-1] + 1))


def entropy(rows):
    if not len(rows):
        return 0
    n, size = len(rows[0]), len(rows)
    correction = size * np.log(2 / (n - 1)) + digamma((n - np.arange(1, size + 1)) / 2).sum()
    return (np.linalg.slogdet(np.atleast_2d(np.cov(rows)))[1] - correction) / 2


def information(a, b, c=()):
    return entropy([*a, *c]) + entropy([*b, *c]) - entropy([*a, *b, *c]) - entropy(c)


def naive_te(seed, target, delay, first, dim, lag, source_dim, source_lag, step=1):
    """Of scores as (epochs, times)."""
    rows = np.arange(first, seed.shape[1], step)
    past = [target[:, rows - 1 - j * lag].ravel() for j in range(dim)]
    source = [seed[:, rows - delay - j * source_lag].ravel() for j in range(source_dim)]
    return information(source, [target[:, rows].ravel()], past)


def coupled(seed, *shape):
    x = scipy.signal.lfilter([1], [1, -0.6], np.random.default_rng(seed).standard_normal(shape))
    x[..., 1, 2:] += x[..., 0, :-2]
    return x


@given(st.integers(0, 99), st.integers(30, 70), st.integers(1, 3), st.integers(1, 3))
def test_mi_equals_the_naive_form(seed, n, dim, lag):
    x = coupled(seed, 3, n)
    vectors = [[z[j * lag : n - (dim - 1 - j) * lag] for j in range(dim)] for z in scores(x)]
    expected = [[0 if a is b else information(a, b) for b in vectors] for a in vectors]
    assert_allclose(mi(x, dim=dim, lag=lag).get_data()[0], expected, atol=1e-9)
    assert_allclose(mi(np.exp(x), dim=dim, lag=lag).get_data()[0], expected, atol=1e-9)


@given(st.integers(0, 99), st.tuples(*[st.integers(1, 3)] * 4), st.integers(1, 2), st.booleans())
def test_te_equals_the_naive_form(seed, sizes, step, pool):
    x, options = (
        coupled(seed, 2, 3, 70),
        dict(zip(["dim", "lag", "source_dim", "source_lag"], sizes, strict=True)),
    )
    found = te(x, delay=[1, 4], step=step, pool=pool, **options).get_data()
    first = max(4 + (sizes[2] - 1) * sizes[3], 1 + (sizes[0] - 1) * sizes[1])
    z = scores(np.hstack(x)).reshape(3, 2, 70) if pool else scores(x[0])[:, None]
    for a, b in (0, 1), (2, 0):
        expected = [naive_te(z[a], z[b], delay, first, step=step, **options) for delay in (1, 4)]
        assert_allclose((found if pool else found[0])[a, b], expected, atol=1e-9)


def test_pooling_skips_the_epochs_in_which_a_signal_is_bad(monkeypatch):
    monkeypatch.setattr(gaussian, "_CHUNK_VALUES", 1)
    x = coupled(0, 4, 3, 60)
    whole = te(x, pool=True).get_data()
    x[1, 2] = 0
    with pytest.warns(RuntimeWarning, match="Flat"):
        found = te(x, pool=True).get_data()
    assert_allclose(found[:2, :2], whole[:2, :2])
    seed = scores(x[[0, 2, 3], 2].ravel()).reshape(3, 60)
    target = scores(x[:, 0].ravel()).reshape(4, 60)[[0, 2, 3]]
    assert_allclose(found[2, 0], naive_te(seed, target, 1, 3, 3, 1, 3, 1))


def test_te_is_half_of_grangers_log_ratio():
    x = coupled(0, 2, 20000)
    pasts = [np.column_stack([each[3 - j : -j] for j in (1, 2, 3)]) for each in x]
    own, both = (OLS(x[1, 3:], add_constant(np.hstack(p))).fit().ssr for p in (pasts[1:], pasts))
    assert te(x).get_data()[0, 0, 1] == pytest.approx(np.log(own / both) / 2, abs=2e-3)


def test_nothing_gives_zero_and_so_does_a_square(rng):
    x = rng.standard_normal((200, 4, 40))
    x[:, 1] = x[:, 0] ** 2 + x[:, 1]
    assert abs(mi(x, average=True).get_data()[[0, 2], [2, 3]]).max() < 0.004
    assert abs(te(x, average=True).get_data()[2, 3]) < 0.01
    joined = np.hstack(x)
    assert (
        mi(joined).get_data()[0, 0, 1]
        < 0.002
        < 0.2
        < fc.mutual_information(joined).get_data()[0, 0, 1]
    )


def test_ties_are_broken_by_chance_and_copies_stay_finite(rng):
    x = np.round(rng.standard_normal((2, 5000)) / 3)
    assert abs(mi(x).get_data()[0, 0, 1]) < 1e-3
    assert_array_equal(mi(x).get_data(), mi(x).get_data())
    copies = rng.standard_normal(300) * np.ones((2, 1))
    assert_allclose(mi(copies, normalize="correlation").get_data(), 1)
    assert abs(te(copies).get_data()).max() < 0.02


def test_a_real_recording(recording):
    x = recording("test_raw.set").crop(0, 10).get_data()[:4]
    x += 1e-12 * np.random.default_rng(0).standard_normal(x.shape)
    assert_allclose(te(x).get_data()[0, 0, 3], naive_te(*scores(x)[[0, 3], None], 1, 3, 3, 1, 3, 1))


def test_arguments_without_a_use_are_refused(rng):
    x = rng.standard_normal((2, 100))
    for call in partial(mi, k=3), partial(te, theiler=2), partial(mi, normalize="entropy"):
        with pytest.raises(ValueError, match="Gaussian estimator has no"):
            call(x)
