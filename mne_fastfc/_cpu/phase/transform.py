"""The Hilbert transform of many short signals, with one in each lane of a vector.

A signal's even and odd samples pass as the two parts of a complex signal of half the length. So no
signal's rounding depends on another one. The FFT works in place and leaves its bins in a scrambled
order, which its transpose undoes. A length that is odd, or has a prime factor above 5, is convolved
in a longer array, which is still much quicker than its own FFT.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy.fft

from ..arrays import aligned, round_up
from ..jit import REGISTER_BYTES, Array, Lanes, helper, inline, kernel
from ..simd import fma, keep_loops, load, load_rows, splat, store, store_rows, transpose_lanes

_LANES = REGISTER_BYTES // 8
_ENTRY = 2 * _LANES  # the real parts, and then the imaginary ones
_LONGEST = 8192  # samples; more would not stay in the cache
_SIN_3 = np.sin(2 * np.pi / 3)
_COS_5, _SIN_5 = np.cos(2 * np.pi / 5), np.sin(2 * np.pi / 5)
_COS_10, _SIN_10 = np.cos(4 * np.pi / 5), np.sin(4 * np.pi / 5)

_Complex = tuple[Lanes, Lanes]


class _Schedule(NamedTuple):
    passes: Array  # for each: the radix, the distance between its inputs, and its first twiddle
    twiddles: Array  # (butterflies, 5, cosine and sine)
    mirrors: Array  # where each bin's negative frequency is, in the scrambled order
    response: Array  # the factors of a bin and of its conjugate mirror, as (bins, 4)


def hilbert(real: Array) -> Array:
    """Return the imaginary part of the analytic form of (signals, times)."""
    n_times = real.shape[1]
    if n_times > _LONGEST:
        return np.asarray(scipy.fft.irfft(-1j * scipy.fft.rfft(real), n_times, overwrite_x=True))
    schedule, imaginary = _schedule(n_times), np.empty((round_up(len(real), _LANES), n_times))
    _transform(real, schedule, aligned((len(schedule.response), 2, _LANES), np.float64), imaginary)
    return imaginary[: len(real)]


@lru_cache(maxsize=16)
def _schedule(n_times: int) -> _Schedule:
    impulse = scipy.fft.irfft(np.full(n_times // 2 + 1, -1j), n_times)  # DC and Nyquist drop out
    size = scipy.fft.next_fast_len((n_times + 1) // 2, real=True)
    if 2 * size > n_times:
        size = scipy.fft.next_fast_len(n_times, real=True)
        if size % 256 == 0:  # such strides collide in the cache
            size = scipy.fft.next_fast_len(size + 1, real=True)
        impulse = np.concatenate([impulse, np.zeros(2 * (size - n_times)), impulse])
    angles: list[Array] = []
    passes, bins, span = [], np.zeros(1, int), size
    for radix in 4, 2, 3, 5:
        while span % radix == 0:
            passes.append((radix, span // radix, sum(map(len, angles))))
            angles.append(np.outer(np.arange(span // radix), np.arange(5)) * (-2 * np.pi / span))
            bins, span = (bins[:, None] + size // span * np.arange(radix)).ravel(), span // radix
    twiddles, mirrors = np.exp(1j * np.concatenate(angles)), np.argsort(bins)[-bins]
    response = _response(impulse)[bins].view(float)
    return _Schedule(np.array(passes), twiddles[..., None].view(float), mirrors, response)


def _response(impulse: Array) -> Array:
    """Return what turns the spectrum of even + i odd inputs into that of odd + i even outputs."""
    even, odd, late = scipy.fft.fft([impulse[::2], impulse[1::2], np.roll(impulse[1::2], 1)])
    of_even, of_odd = odd + 1j * even, late - 1j * even
    return np.column_stack([of_even + of_odd, of_even - of_odd]) / len(impulse)


@kernel
def _transform(real: Array, schedule: _Schedule, data: Array, imaginary: Array) -> None:
    keep_loops()
    passes = schedule.passes
    for first in range(0, len(real), _LANES):
        _gather(real, first, data)
        for number in range(2 * len(passes)):
            back = number >= len(passes)
            if number == len(passes):
                _filter(data, schedule.mirrors, schedule.response)
            radix, step, start = passes[2 * len(passes) - 1 - number if back else number]
            _pass(data, radix, step, schedule.twiddles[start : start + step], back)
        _scatter(data, first, imaginary)


@helper
def _filter(data: Array, mirrors: Array, response: Array) -> None:
    keep_loops()
    for at in range(len(data)):
        mirror = mirrors[at]
        if at <= mirror:
            own, other = _read(data, at), _read(data, mirror)
            _write(data, at, _filtered(own, other, response[at]))
            _write(data, mirror, _filtered(other, own, response[mirror]))


@inline
def _filtered(own: _Complex, mirror: _Complex, factors: Array) -> _Complex:
    """Return a bin with its parts exchanged, which makes an FFT its own inverse."""
    (a, b), (c, d) = _times(own, factors[0], factors[1]), _times(mirror, factors[2], -factors[3])
    return b - d, a + c


@helper
def _gather(rows: Array, first: int, data: Array) -> None:
    keep_loops()
    n_times = rows.shape[1]
    for run in range(0, n_times, _LANES):
        at = min(run, n_times - _LANES)
        start, last = first * n_times + at, rows.size - n_times + at
        block = transpose_lanes(load_rows(rows, start, n_times, last, _LANES, _LANES))
        store_rows(data, at * _LANES, _LANES, block)
    for at in range(n_times * _LANES, data.size, _LANES):
        store(data, at, splat(0.0, _LANES))


@helper
def _scatter(data: Array, first: int, rows: Array) -> None:
    """Write to rows that have room for all lanes."""
    keep_loops()
    n_times = rows.shape[1]
    for run in range(0, n_times, _LANES):
        at = min(run, n_times - _LANES)
        block = load_rows(data, at * _LANES, _LANES, data.size, _LANES, _LANES)
        store_rows(rows, first * n_times + at, n_times, transpose_lanes(block))


@inline
def _read(data: Array, at: int) -> _Complex:
    return load(data, at * _ENTRY, _LANES), load(data, at * _ENTRY + _LANES, _LANES)


@inline
def _write(data: Array, at: int, z: _Complex) -> None:
    store(data, at * _ENTRY, z[0])
    store(data, at * _ENTRY + _LANES, z[1])


@inline
def _times(z: _Complex, cosine: float, sine: float) -> _Complex:
    return fma(z[0], cosine, z[1] * -sine), fma(z[0], sine, z[1] * cosine)


@inline
def _take(data: Array, at: int, turn: Array, back: bool) -> _Complex:
    """Read an input. On the way back, the twiddle comes before the butterfly."""
    return _times(_read(data, at), turn[0], turn[1]) if back else _read(data, at)


@inline
def _give(data: Array, at: int, turn: Array, back: bool, z: _Complex) -> None:
    _write(data, at, z if back else _times(z, turn[0], turn[1]))


@inline
def _both(a: _Complex, b: _Complex) -> tuple[_Complex, _Complex]:
    return (a[0] + b[0], a[1] + b[1]), (a[0] - b[0], a[1] - b[1])


@inline
def _across(a: _Complex, b: _Complex) -> tuple[_Complex, _Complex]:
    """Return a - ib and a + ib."""
    return (a[0] + b[1], a[1] - b[0]), (a[0] - b[1], a[1] + b[0])


@inline
def _plus(a: _Complex, factor: float, b: _Complex) -> _Complex:
    return fma(b[0], factor, a[0]), fma(b[1], factor, a[1])


@helper
def _pass(data: Array, radix: int, step: int, twiddles: Array, back: bool) -> None:
    keep_loops()
    for offset in range(step):
        w = twiddles[offset]
        for at in range(offset, len(data), radix * step):
            a, b = _read(data, at), _take(data, at + step, w[1], back)
            last = at + (radix - 1) * step
            if radix == 2:
                first, second = _both(a, b)
            elif radix == 3:
                first, second, final = _radix_3(a, b, _take(data, last, w[2], back))
                _give(data, last, w[2], back, final)
            elif radix == 4:
                even, odd = _both(a, _take(data, at + 2 * step, w[2], back))
                total, gap = _both(b, _take(data, last, w[3], back))
                (first, third), (second, final) = _both(even, total), _across(odd, gap)
                _give(data, at + 2 * step, w[2], back, third)
                _give(data, last, w[3], back, final)
            else:
                outer = _both(b, _take(data, last, w[4], back))
                inner = _both(
                    _take(data, at + 2 * step, w[2], back), _take(data, at + 3 * step, w[3], back)
                )
                first, (second, final), (third, fourth) = _radix_5(a, outer, inner)
                _give(data, at + 2 * step, w[2], back, third)
                _give(data, at + 3 * step, w[3], back, fourth)
                _give(data, last, w[4], back, final)
            _write(data, at, first)
            _give(data, at + step, w[1], back, second)


@inline
def _radix_3(a: _Complex, b: _Complex, c: _Complex) -> tuple[_Complex, _Complex, _Complex]:
    total, gap = _both(b, c)
    second, third = _across(_plus(a, -0.5, total), (gap[0] * _SIN_3, gap[1] * _SIN_3))
    return _plus(a, 1.0, total), second, third


@inline
def _radix_5(a: _Complex, outer: Lanes, inner: Lanes) -> tuple[_Complex, Lanes, Lanes]:
    """Take the sums and the differences of the outer two inputs, and of the inner two."""
    (sum_1, gap_1), (sum_2, gap_2) = outer, inner
    near = _plus(_plus(a, _COS_5, sum_1), _COS_10, sum_2)
    far = _plus(_plus(a, _COS_10, sum_1), _COS_5, sum_2)
    near_turn = _plus((gap_1[0] * _SIN_5, gap_1[1] * _SIN_5), _SIN_10, gap_2)
    far_turn = _plus((gap_1[0] * _SIN_10, gap_1[1] * _SIN_10), -_SIN_5, gap_2)
    return _plus(_plus(a, 1.0, sum_1), 1.0, sum_2), _across(near, near_turn), _across(far, far_turn)
