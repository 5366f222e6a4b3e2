"""Partial SL, synchronization entropy and the stream."""

import tracemalloc

import naive
import numpy as np
import pytest
from every_measure import SL, sl, values
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc


@pytest.mark.kernel
@pytest.mark.parametrize(("window", "step"), [(1, 1), (7, 1), (6, 3), (900, 1), (5000, 2)])
def test_partial_sl_equals_the_naive_form(rng, window, step):
    x = rng.standard_normal((40, 2000))
    x[1] = np.round(x[0])
    expected = naive.sl(x[:3], block=window // step, step=step, **SL)
    assert_allclose(values(sl(x, window=window, step=step))[0, :3, :3], expected, atol=1e-12)


def test_windows_are_stamped_at_their_middle(epochs):
    con = sl(epochs, window=1.0)
    assert type(con).__name__ == "EpochTemporalConnectivity"
    assert_allclose(con.times, [0.015, 1.015, 1.995])  # of 100, 100 and 96 vectors of 5 samples
    assert len(sl(epochs, window=0.025).times) == 119  # 2.5 samples: blocks of 3 and 2 in turn
    bands = fc.synchronization_likelihood(epochs, window=1.0, fmin=[8, 15], fmax=[13, 30])
    lowest = fc.synchronization_likelihood(epochs, window=1.0, fmin=8, fmax=13)
    assert bands.times == lowest.times
    assert_array_equal(values(bands)[..., 0, :], values(lowest))
    with pytest.raises(ValueError, match="shorter than one instant"):
        sl(epochs, window=0.01, step=2)


@pytest.mark.parametrize("block", [1, 16])
def test_entropy_equals_the_naive_form_on_real_eeg(recording, block):
    x = recording("test_raw.set").get_data(range(8), stop=1500)
    found = fc.synchronization_entropy(x, window=None if block == 1 else block, n_bins=30, **SL)
    assert_allclose(found, [naive.synchronization_entropy(x, 30, block, **SL)])


@pytest.mark.kernel
@given(
    n_signals=st.sampled_from([2, 3, 17, 70]),
    half=st.sampled_from([31, 32, 33, 100]),
    levels=st.sampled_from([1, 3, 1e9]),
    step=st.sampled_from([1, 3]),
)
def test_entropy_by_signal_equals_that_by_pair(n_signals, half, levels, step):
    rng = np.random.default_rng(half)
    x = np.rint(levels * (rng.standard_normal((2, n_signals, 400)) + rng.standard_normal(400)))
    options = {"dim": 3, "w1": 5, "w2": 5 + half, "p_ref": 0.1, "step": step, "verbose": "error"}
    by_pair = fc.synchronization_entropy(x, indices=np.triu_indices(n_signals, 1), **options)
    assert_array_equal(fc.synchronization_entropy(x, **options), by_pair)


def test_entropy_leaves_bad_signals_out(epochs):
    labelled = fc.synchronization_entropy(epochs, fmin=[8, 15], fmax=[13, 30], **SL)
    assert labelled.dims == ("epoch", "freqs")
    assert labelled.hand.values.tolist() == list("lrrl")
    x = epochs.get_data()[:, :4]
    expected = [naive.synchronization_entropy(e, 100, **SL) for e in (x[0, 1:], x[2], x[3])]
    x[0, 0] = x[1, 1:] = 0
    with pytest.warns(RuntimeWarning, match="Flat"):
        assert_allclose(fc.synchronization_entropy(x, **SL), np.insert(expected, 1, np.nan))
    with pytest.warns(RuntimeWarning, match="Flat"):
        assert_allclose(fc.synchronization_entropy(x, average=True, **SL), np.mean(expected))


def test_entropy_holds_no_matrix_per_instant(rng):
    x = rng.standard_normal((64, 8000))
    fc.synchronization_entropy(x[:2], **SL)
    tracemalloc.start()
    fc.synchronization_entropy(x, n_jobs=1, **SL)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 64 * 64 * 8000 * 8 / 8


@pytest.mark.kernel
@given(
    cuts=st.lists(st.integers(0, 500), max_size=12),
    n_times=st.sampled_from([25, 60, 500]),
    step=st.sampled_from([1, 3, 120]),
    peek=st.booleans(),
)
def test_stream_equals_the_batch_for_any_chunking(cuts, n_times, step, peek):
    x = np.random.default_rng(n_times).standard_normal((3, n_times))
    x[2] = np.round(x[0])
    stream = fc.SLStream(3, step=step, **SL)
    for chunk in np.split(x, sorted(cuts), axis=1):
        stream.push(chunk)
        if peek:
            stream.result()
    assert_array_equal(stream.finish().get_data(), values(sl(x, step=step))[0])


def test_stream_blocks_are_partial_sl(rng):
    x, stream = rng.standard_normal((3, 349)), fc.SLStream(3, **SL)
    stream.push(x[:, :49])
    assert np.isnan(stream.result().get_data()).all()
    blocks = []
    for chunk in np.split(x[:, 49:], 3, axis=1):
        for sample in chunk.T:
            stream.push(sample[:, None])
        blocks.append(stream.result(reset=True).get_data())
    blocks.append(stream.finish().get_data())
    assert_array_equal(np.stack(blocks, axis=-1), values(sl(x, window=100))[0])


def test_a_refusal_leaves_the_stream_as_it_was(rng):
    x, stream = rng.standard_normal((3, 200)), fc.SLStream(3, names=list("abc"), **SL)
    x[2] = 1
    stream.push(x[:, :20])
    with pytest.raises(ValueError, match="20 samples, but 25"):
        stream.finish()
    for chunk, message in (x.T, "shape"), (x[0], "shape"), (x * [[1], [np.nan], [1]], "signal b"):
        with pytest.raises(ValueError, match=message):
            stream.push(chunk)
    stream.push(x[:, 20:])
    with pytest.warns(RuntimeWarning, match="Flat.*: c"):
        matrix = stream.finish().get_data()
    assert_array_equal(matrix[:2, :2], values(sl(x[:2]))[0])
    assert np.isnan(matrix[2]).all()
    with pytest.raises(ValueError, match="finished"):
        stream.push(x)


def test_stream_memory_is_bounded(rng):
    stream, chunk = fc.SLStream(4, **SL), rng.standard_normal((4, 1000))
    stream.push(chunk)
    tracemalloc.start()
    for _ in range(100):
        stream.push(chunk)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 10 * chunk.nbytes
