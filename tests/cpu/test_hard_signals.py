"""Subnormal, huge, tied and padded signals give the values of the definitions."""

import mne
import naive
import numpy as np
import pytest
from awkward import decaying_signals
from every_measure import MEASURES, values
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc._cpu import ordering
from mne_fastfc._scaling import untie

pytestmark = [
    pytest.mark.kernel,
    pytest.mark.filterwarnings("ignore:SL's chance level|Padding|.*find no match"),
]
GS = {"dim": 3, "lag": 2, "k": 8, "theiler": 7, "step": 5}


@pytest.fixture(params=["decaying", "zeros", "filtered zeros", "filtered constant"])
def padded(request, rng):
    if request.param == "decaying":
        return decaying_signals(rng, (2, 2500))
    x = rng.standard_normal((2, 1200))
    x[:, 400:] = 0.7 if "constant" in request.param else 0
    return mne.filter.filter_data(x, 250, 8, 30) if "filtered" in request.param else x


def all_indices(x):
    found = fc.generalized_synchronization(x, method=list("shnml"), **GS)
    return np.array([values(con)[0] for con in found])


def test_sl_of_padding(padded):
    assert_allclose(values(fc.synchronization_likelihood(padded))[0], naive.sl(padded), atol=1e-12)


def test_a_stream_scales_each_piece_anew_and_gives_the_same(rng):
    x = decaying_signals(rng, (2, 2500))
    stream = fc.SLStream(2)
    for piece in np.split(x, 10, axis=1):
        stream.push(piece)
    assert_allclose(stream.finish().get_data(), naive.sl(x), atol=1e-12)


@pytest.mark.parametrize("dim", [1, 2])
def test_cross_entropy_of_padding(padded, dim):
    expected = naive.all_pairs(naive.cross_apen, padded, dim=dim)
    assert_allclose(values(fc.cross_approximate_entropy(padded, dim=dim))[0], expected, atol=1e-10)


@pytest.mark.parametrize("tree_from", [1, np.inf])
def test_transfer_entropy_of_padding(padded, monkeypatch, tree_from):
    monkeypatch.setattr("mne_fastfc._cpu.neighbours.te._TREE_FROM", tree_from)
    seed, target = untie(padded[None], 0, np.arange(2))[0]
    found = fc.transfer_entropy(padded, dim=2, indices=([0], [1]))
    assert_allclose(found.get_data(), naive.transfer_entropy(seed[None], target[None], dim=2))


def test_generalized_synchronization_takes_a_decayed_tail_as_flat(rng):
    x = decaying_signals(rng, (2, 2500))
    bulk = np.ptp(np.sort(x)[:, 25:-25], axis=1, keepdims=True)
    flat = np.where(abs(x) < 2.0**-70 * bulk, 0, x)
    assert_allclose(all_indices(x), naive.generalized_synchronization(flat, **GS), atol=5e-3)


def test_generalized_synchronization_is_finite_if_nearly_all_is_tail(rng):
    x = 0.5 ** np.arange(1500) * rng.standard_normal((2, 1500))
    assert np.isfinite(all_indices(np.pad(x, ((0, 0), (0, 500))))).all()


def test_one_huge_sample_does_not_make_the_rest_flat(rng):
    x = rng.standard_normal((2, 300))
    x[0, 101] = 1e30
    assert_allclose(all_indices(x)[0], naive.generalized_synchronization(x, **GS)[0])


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize("scale", [1e-310, 1e300])
@pytest.mark.parametrize("name", ["sl", "cross_sampen", "gs_l", "gs_h", "mi", "mi_embedded", "te"])
def test_extreme_units_change_nothing(rng, name, scale):
    x = rng.standard_normal((2, 300))
    assert_allclose(values(MEASURES[name](scale * x)), values(MEASURES[name](x)), atol=1e-9)


def test_values_that_differ_in_the_last_bits_cost_few_moves(rng):
    x = 1 + 2.0**-52 * rng.permutation(1000)
    order = np.arange(1000)
    assert not ordering._insert_values(x, 1023, order, np.empty(1000))
    moves = np.maximum(order - np.arange(1000), 0).sum()
    assert moves <= ordering._MOST_MOVES * 1000
    ordered, orders = ordering.sort_rows(x[None], 0)
    assert_array_equal(ordered[0], np.sort(x))
    assert_array_equal(orders[0], np.argsort(x))
