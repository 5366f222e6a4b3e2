"""The filter kernels, against NumPy's convolution."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from mne_fastfc._cpu import convolution, fir

pytestmark = pytest.mark.kernel
#: The limits that make a bank take each way wherever it can.
WAYS = {"lanes": (0, np.inf), "rows": (0, 0), "direct": (np.inf, np.inf)}


def choose(patch, way):
    patch.setattr(fir, "_PRODUCTS_PER_FFT_SAMPLE", WAYS[way][0])
    patch.setattr(fir, "_LONGEST_IN_LANES", WAYS[way][1])


def padded(x, n, reflects):
    """Pad as MNE does: by less than the signal's length, and then with zeros."""
    near = min(n, x.shape[1] - 1)
    how = {"mode": "reflect", "reflect_type": "odd"} if reflects else {"mode": "edge"}
    return np.pad(np.pad(x, [(0, 0), (near, near)], **how), [(0, 0), (n - near, n - near)])


def naive(x, taps, step, reflects):
    rows = padded(x, len(taps) // 2, reflects)
    return np.array([np.convolve(row, taps, "valid")[::step] for row in rows])


def filtered(x, filters, step, reflects=True):
    bank, n_out = fir.FilterBank(filters, step), len(range(0, x.shape[1], step))
    last = (n_out - 1) * step + bank.margin
    n_samples = min(last + 1, x.shape[1])
    piece = fir.Piece(0, n_samples, bank.margin, last + 1 - n_samples, reflects, 2, n_out)
    out = np.full((len(filters), len(x) + 2, n_out + 3), 7.0)
    bank.apply(x, piece, out, first_row=1)
    inside = out[:, 1:-1, 2:-1].copy()
    out[:, 1:-1, 2:-1] = 7
    assert (out == 7).all()  # nothing is written around them
    return inside


@pytest.mark.parametrize("way", WAYS)
@given(
    n_rows=st.integers(1, 17),
    n_times=st.integers(1, 300),
    step=st.integers(1, 9),
    margins=st.lists(st.integers(0, 120), min_size=1, max_size=3),
    reflects=st.booleans(),
)
def test_any_size_equals_numpy(way, n_rows, n_times, step, margins, reflects):
    rng = np.random.default_rng(n_times)
    x = rng.standard_normal((n_rows, n_times))
    filters = [rng.uniform(size=2 * margin + 1) for margin in margins[:step]]
    with pytest.MonkeyPatch.context() as patch:
        choose(patch, way)
        found = filtered(x, filters, step, reflects)
    assert_allclose(found, [naive(x, taps, step, reflects) for taps in filters], atol=1e-12)


@pytest.mark.parametrize("step", [1, 2, 3])
@pytest.mark.parametrize("way", WAYS)
def test_lengths_around_the_vector_width(rng, monkeypatch, way, step):
    choose(monkeypatch, way)
    for n_out in 1, 3, 4, 5, 7, 8, 9, 15, 16, 17:
        for n_rows, n_taps in (1, 1), (3, 15), (4, 17), (5, 33), (8, 3), (9, 65):
            x, taps = rng.standard_normal((n_rows, n_out * step)), rng.uniform(size=n_taps)
            assert_allclose(filtered(x, [taps], step)[0], naive(x, taps, step, True), atol=1e-12)


@pytest.mark.parametrize("size", [4, 5, 6, 8, 9, 25, 27, 30, 64, 120, 375, 640])
def test_every_radix_in_every_place(rng, size):
    x, weights = rng.standard_normal((3, 2 * size)), rng.standard_normal((1, 2 * size))
    piece, out = convolution.Piece(0, 2 * size, 0, 0, False, 0, 2 * size), np.empty((1, *x.shape))
    convolution.convolve(x, piece, convolution.schedule_for(weights, 1, size), out, 0)
    expected = [np.roll(x, -shift, axis=1) @ weights[0] for shift in range(2 * size)]
    assert_allclose(out[0], np.transpose(expected), atol=1e-11)


@pytest.mark.parametrize("step", [1, 4, 7])
@pytest.mark.parametrize("way", WAYS)
def test_a_signal_has_the_same_bits_in_any_company(rng, monkeypatch, way, step):
    choose(monkeypatch, way)
    x, filters = rng.standard_normal((19, 500)), [rng.uniform(size=101)]
    alone = filtered(x[9:10], filters, step)
    x[8] *= 1e200
    x[10, 77] = np.nan
    assert_array_equal(filtered(x, filters, step)[:, 9:10], alone)


@pytest.mark.parametrize("way", WAYS)
def test_what_is_not_finite_counts_as_zero(rng, monkeypatch, way):
    choose(monkeypatch, way)
    x, taps = rng.standard_normal((2, 200)), rng.uniform(size=31)
    x[:, [0, 50, 199]] = 0
    expected = naive(x, taps, 2, True)
    x[:, [0, 50, 199]] = np.nan, np.inf, -np.inf
    assert_allclose(filtered(x, [taps], 2)[0], expected, atol=1e-12)


def test_the_size_chooses_the_way(rng, monkeypatch):
    by_fft, x = [], rng.standard_normal((2, 1000))
    monkeypatch.setattr(fir, "convolve", lambda *args: by_fft.append(args[2].step))
    for step, n_taps in (5, 413), (1, 67), (10, 9), (200, 413):
        filtered(x, [np.ones(n_taps)], step)
    assert by_fft == [5, 1]


@pytest.mark.parametrize("flat", [slice(0, 230), slice(300, 750), slice(770, None)])
def test_a_flat_stretch_stays_flat_to_the_bit(rng, flat):
    x, filters = rng.standard_normal((6, 1000)), [rng.uniform(size=n) for n in (413, 201)]
    x[3, flat] = 0.3
    found = filtered(x, filters, 8, reflects=False)
    assert_allclose(found, [naive(x, taps, 8, False) for taps in filters], atol=1e-12)
    level = np.isclose(found[1, 3], 0.3 * filters[1].sum(), rtol=1e-13)
    assert level.sum() > 10
    assert len(set(found[1, 3, level])) == 1
