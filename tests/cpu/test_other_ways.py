"""Kernels that are chosen by size give what the general ones do."""

from functools import partial
from unittest.mock import Mock

import joblib
import mne
import naive
import numpy as np
import pytest
from every_measure import SL
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc._cpu.entropy import grid, strips
from mne_fastfc._cpu.neighbours import boxes
from mne_fastfc._cpu.ordering import sort_rows
from mne_fastfc._cpu.recurrence import tiled

pytestmark = pytest.mark.kernel


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.integers(4, 9),
    st.sampled_from([8, 9, 15, 16, 511, 512, 513, 1100]),
    st.floats(0, 1),
    st.booleans(),
)
def test_tiles_count_the_shared_bits(n_signals, n_words, share, full):
    masks = (
        np.random.default_rng(n_words).integers(-(2**63), 2**63, (2, n_signals, n_words)) | -full
    )
    seeds, targets = np.divmod(np.arange(n_signals**2), n_signals)
    edges = np.array([-5, int(share * n_words), n_words + 3])
    counts = np.zeros((2, len(seeds), 2), np.int64)
    tiled.add_shared_bits(
        masks, seeds, targets, edges, np.empty((n_signals,) * 2, np.int64), counts
    )
    shared = np.bitwise_count((masks[:, seeds] & masks[:, targets]).view(np.uint64))
    assert_array_equal(counts, np.stack([p.sum(2) for p in np.split(shared, [edges[1]], 2)], 2))


@pytest.mark.parametrize("measure", [fc.cross_approximate_entropy, fc.cross_sample_entropy])
@pytest.mark.parametrize("shape", [(8, 17), (16, 128), (17, 241), (33, 700)])
@pytest.mark.parametrize(("r", "decimals"), [(0.2, 12), (0.01, 12), (1, 0), (9, 1)])
def test_strips_count_as_the_sweep_does(rng, monkeypatch, measure, shape, r, decimals):
    x = rng.standard_normal(shape)
    x[::2] = x[::2].cumsum(axis=1)
    call = partial(measure, x.round(decimals), r=r, verbose="error")
    monkeypatch.setattr(strips, "suits", lambda *_: True)
    found = call().get_data()
    monkeypatch.setattr(strips, "suits", lambda *_: False)
    assert_allclose(found, call().get_data(), atol=1e-12)


@pytest.mark.parametrize(("n_signals", "expected"), [(19, False), (64, False), (128, True)])
def test_strips_serve_only_many_signals(rng, monkeypatch, n_signals, expected):
    x = rng.standard_normal((n_signals, 500))
    monkeypatch.setattr(strips, "strip_sums", spy := Mock(wraps=strips.strip_sums))
    found = fc.cross_approximate_entropy(x, verbose="error").get_data("dense")[0]
    assert spy.called == expected
    assert_allclose(found[3, -1], naive.cross_apen(x[3], x[-1]))


@pytest.mark.parametrize("measure", [fc.cross_approximate_entropy, fc.cross_sample_entropy])
@pytest.mark.parametrize(
    ("n_times", "dim", "shift"), [(40, 2, 9), (511, 2, 9), (512, 3, 9), (2049, 3, 10), (9000, 2, 9)]
)
@pytest.mark.parametrize(("r", "decimals"), [(0.2, 12), (1, 0), (9, 1)])
def test_a_grid_counts_as_the_sweep_does(
    rng, monkeypatch, measure, n_times, dim, shift, r, decimals
):
    x = rng.standard_normal((3, n_times))
    x[0] = x[0].cumsum()
    call = partial(measure, x.round(decimals), dim=dim, r=r, verbose="error")
    assert grid.suits(dim, r, 100_000) and not grid.suits(dim, r, n_times)
    expected = call().get_data()
    monkeypatch.setattr(grid, "suits", lambda *_: True)
    monkeypatch.setattr(grid, "_shift", lambda *_: shift)
    assert_allclose(call().get_data(), expected, atol=1e-12)


@pytest.mark.parametrize("n_times", [70, 555, 2100])
@pytest.mark.parametrize(
    "options", [{"dim": 2}, {"dim": 8, "lag": 3, "step": 3, "k": 5, "theiler": 2}]
)
def test_a_tree_finds_the_same_neighbours(rng, monkeypatch, n_times, options):
    x = mne.filter.filter_data(rng.standard_normal((4, 3000)), 100, 8, 13)[:, :n_times]
    x[1], x[2, 20:45], x[3, 30] = (8 * x[1]).round(), 0, 1e4  # ties, a pause and a spike
    call = partial(
        fc.generalized_synchronization, x, method=list("shnm"), verbose="error", **options
    )
    expected, planted, plant = [con.get_data() for con in call()], [], boxes.plant
    monkeypatch.setattr(boxes, "_FEWEST_VECTORS", 0)
    monkeypatch.setattr(boxes, "_PER_TERM", np.inf)
    monkeypatch.setattr(boxes, "plant", lambda *args: planted.append(plant(*args)) or planted[-1])
    assert_allclose([con.get_data() for con in call()], expected, atol=1e-12)
    assert len(planted) == 4 and None not in planted


def test_a_tree_is_planted_for_a_band_but_not_for_noise(rng):
    x, spec = rng.standard_normal(20_000), boxes.Neighbourhood(10, 1, 20, 9)
    assert boxes.plant(x, 1e-6, spec) is None
    assert boxes.plant(mne.filter.filter_data(x, 250, 8, 13), 1e-6, spec) is not None


def test_rows_are_sorted_to_the_last_bit(rng):
    x = rng.choice([-1, 0, 1], (3, 300)) * (1 + 1e-15 * rng.integers(40, size=(3, 300)))
    values, order = sort_rows(x, 2)
    assert_array_equal(values[:, :-2], np.sort(x))
    assert_array_equal(np.take_along_axis(x, order, 1), np.sort(x))
    assert_array_equal(np.sort(order), np.tile(range(300), (3, 1)))


def test_work_that_a_thread_would_do_in_place_also_runs_in_other_processes(rng):
    x = rng.standard_normal((8, 3, 400))
    calls = (
        partial(fc.time_shifted_sl, x, max_delay=5, **SL),
        partial(
            fc.stats.above_chance, fc.synchronization_likelihood, x, surrogates="zero_lag", **SL
        ),
    )
    expected = [call().get_data() for call in calls]
    with joblib.parallel_config("loky"):
        for call, values in zip(calls, expected, strict=True):
            assert_array_equal(call(n_jobs=2).get_data(), values)
