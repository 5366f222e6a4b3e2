"""The intrinsics, and the kernels' edges around the vector width."""

import os

import numba
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mne_fastfc._cpu import simd as v
from mne_fastfc._cpu.recurrence.all_pairs import all_shared_bits
from mne_fastfc._cpu.recurrence.overlap import add_shared_bits

pytestmark = pytest.mark.kernel


@pytest.mark.parametrize("dtype", [np.int16, np.uint32, np.float32, np.float64])
def test_lanewise_operations(rng, dtype):
    @numba.njit
    def run(x, y, out):
        a, b = v.load(x, 1, 16), v.load(y, 3, 16)
        v.store(out, 0, a + b * 2 - 1)
        v.store(out, 16, v.minimum(a, b))
        v.store(out, 32, v.maximum(a, 40))
        v.store(out, 48, v.where(~(a < b), v.lane_numbers(a), v.opaque(b)))
        v.store(out, 64, v.interleave(a))
        low, high = v.halves(a)
        v.store(out, 80, high)
        v.store(out, 88, low)
        masks = v.bits(a <= b), v.bits(a == b), v.bits((a > b) | (a >= 50))
        return v.sum_lanes(a), v.min_lane(a), v.max_lane(a), masks

    x, y = rng.integers(1, 100, (2, 19)).astype(dtype)
    y[3] = x[1]
    a, b, out = x[1:17], y[3:], np.zeros((6, 16), dtype)
    *reduced, masks = run(x, y, out)
    rows = [a + 2 * b - 1, np.minimum(a, b), np.maximum(a, 40), np.where(a >= b, np.arange(16), b)]
    assert_array_equal(out, [*rows, a.reshape(2, 8).T.ravel(), np.roll(a, 8)])
    assert reduced == [a.sum(), a.min(), a.max()]
    assert list(masks) == [m @ 2 ** np.arange(16) for m in (a <= b, a == b, (a > b) | (a >= 50))]


def test_sorted_insertion_and_unaligned_words(rng):
    @numba.njit
    def run(x, words, out):
        best = v.repeat(v.splat(np.inf, 8), (0, 0, 0))
        for at in range(0, x.size, 8):
            best = v.insert_sorted(best, v.square_root(v.absolute(v.load(x, at, 8))))
        for rank in range(3):
            v.store(out, 8 * rank, best[rank])
        return [v.load_word(words, v.pick(byte < 8, byte, 8)) for byte in range(10)]

    x, words, out = rng.standard_normal((20, 8)), rng.integers(2**63, size=2), np.empty((3, 8))
    expected = [np.frombuffer(words, np.int64, 1, min(byte, 8))[0] for byte in range(10)]
    assert run(x, words, out) == expected
    assert_array_equal(out, np.sort(np.sqrt(abs(x)), axis=0)[:3])


def test_tiles_and_networks(rng):
    order_four = v.network([(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)], 8)

    @numba.njit
    def run(x, out):
        v.store(out, 0, v.convert(v.tiled(v.load(x, 1, 4), 3), np.float32))
        order_four(x, 0, 8, 16)

    x, out = rng.standard_normal((8, 8)).astype(np.float32), np.empty(12, np.float32)
    expected, rows = x.copy(), [0, 2, 5, 7]
    run(x, out)
    assert_array_equal(out, np.tile(expected[0, 1:5], 3))
    expected[rows] = np.sort(expected[rows], axis=0)
    assert_array_equal(x, expected)


@pytest.mark.parametrize("bit", [0, 1, 31, 32, 62, 63])
def test_bits_at_the_ends_of_a_word(bit):
    x = np.zeros(64, np.int16)
    x[bit] = 1
    assert _find_bit(x) == (bit, 1)


@numba.njit
def _find_bit(x):
    word = v.bits(v.load(x, 0, 64) > 0)
    return v.trailing_zeros(word), v.popcount(word)


@pytest.mark.skipif(not os.environ.get("NUMBA_BOUNDSCHECK"), reason="needs NUMBA_BOUNDSCHECK=1")
def test_vector_loads_are_bounds_checked():
    with pytest.raises(IndexError):
        _find_bit(np.ones(63, np.int16))


@pytest.mark.parametrize(
    "size", [1, 7, 8, 9, 16, 17, 63, 64, 65, 127, 128, 129, 511, 512, 513, 1300]
)
def test_shared_bits(rng, size):
    masks = rng.integers(0, 2**64, (3, size), np.uint64)
    masks[2] = 2**64 - 1
    seeds, targets, counts = np.array([0, 2, 2]), np.array([1, 2, 0]), np.zeros((3, 2), np.int64)
    add_shared_bits(
        masks.view(np.int64).ravel(), size, seeds, targets, np.array([0, size // 9, size]), counts
    )
    shared = np.bitwise_count(masks[seeds] & masks[targets])
    assert_array_equal(counts.T, [shared[:, : size // 9].sum(1), shared[:, size // 9 :].sum(1)])


@pytest.mark.parametrize("n_signals", [1, 3, 5, 128, 129, 255, 257, 512, 513])
def test_all_shared_bits(rng, n_signals):
    """Windows around a block's length, empty and full masks, and counts beyond the quick planes."""
    marks = rng.uniform(size=(n_signals, 301 * 64)) < rng.choice([0, 0.05, 0.5, 1], (n_signals, 1))
    masks = np.packbits(marks, axis=1, bitorder="little").view(np.int64)
    for start, stop in (0, 301), (0, 1), (7, 15), (3, 12), (294, 301), (300, 301):
        chosen = marks[:, 64 * start : 64 * stop].astype(np.float32)
        assert_array_equal(all_shared_bits(masks, start, stop)[:, :n_signals], chosen @ chosen.T)


@pytest.mark.parametrize("chosen", [0, 1, 0x8000, 0x7FFF, 0xFFFF, 0x5A31])
def test_chosen_lanes_are_packed(chosen):
    x, out = np.uint32(1) << np.arange(16, dtype=np.uint32), np.zeros(17, np.uint32)
    size = _pack_zeros(x, chosen, out)
    assert_array_equal(out[1 : 1 + size], 31 - np.flatnonzero(x & chosen))


@pytest.mark.parametrize("word", [0, 1, 1 << 31, 0xFFFFFFFF, 0x5A31C007])
def test_bits_are_unpacked(word):
    out = np.empty(32, np.int32)
    _unpack(np.uint32(word), out)
    assert_array_equal(out, word >> np.arange(32) & 1)


@numba.njit
def _unpack(word, out):
    v.store(out, 0, v.convert(v.unpack_bits(word), np.int32))


@numba.njit
def _pack_zeros(x, chosen, out):
    lanes = v.load(x, 0, 16)
    return v.store_where(out, 1, lanes & chosen > 0, v.leading_zeros(lanes))
