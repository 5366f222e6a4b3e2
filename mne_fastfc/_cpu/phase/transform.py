"""The Hilbert transform of many short signals, with a pair of them in each lane of a vector.

The transform is a real convolution, so two signals can pass as the two parts of one complex one.
The FFT works in place and leaves its bins in a scrambled order, which its transpose undoes. A
length with a prime factor above 5 is convolved in a longer array, which is still much quicker
than its own FFT.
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
    response: Array  # of the transform, in the scrambled order, as (bins, 2)


def hilbert(real: Array) -> Array:
    """Return the imaginary part of the analytic form of (signals, times)."""
    n_times = real.shape[1]
    if n_times > _LONGEST:
        return np.asarray(scipy.fft.irfft(-1j * scipy.fft.rfft(real), n_times, overwrite_x=True))
    schedule, imaginary = _schedule(n_times), np.empty((round_up(len(real), _ENTRY), n_times))
    _transform(real, schedule, aligned((len(schedule.response), 2, _LANES), np.float64), imaginary)
    return imaginary[: len(real)]


@lru_cache(maxsize=16)
def _schedule(n_times: int) -> _Schedule:
    size = scipy.fft.next_fast_len(n_times, real=True)
    impulse = scipy.fft.irfft(np.full(n_times // 2 + 1, -1j), n_times)  # DC and Nyquist drop out
    if size > n_times:
        size = scipy.fft.next_fast_len(2 * n_times, real=True)
        impulse = np.concatenate([impulse, np.zeros(size - 2 * n_times), impulse])
    angles: list[Array] = []
    passes, bins, span = [], np.zeros(1, int), size
    for radix in 4, 2, 3, 5:
        while span % radix == 0:
            passes.append((radix, span // radix, sum(map(len, angles))))
            angles.append(np.outer(np.arange(span // radix), np.arange(5)) * (-2 * np.pi / span))
            bins, span = (bins[:, None] + size // span * np.arange(radix)).ravel(), span // radix
    twiddles, response = np.exp(1j * np.concatenate(angles)), scipy.fft.fft(impulse)[bins] / size
    return _Schedule(
        np.array(passes), twiddles[..., None].view(float), response[:, None].view(float)
    )


@kernel
def _transform(real: Array, schedule: _Schedule, data: Array, imaginary: Array) -> None:
    keep_loops()
    passes, response = schedule.passes, schedule.response
    for first in range(0, len(real), _ENTRY):
        _gather(real, first, data)
        for number in range(2 * len(passes)):
            back = number >= len(passes)
            if number == len(passes):  # with its parts exchanged, an FFT is its own inverse
                for at in range(len(data)):
                    a, b = _times(_read(data, at), response[at, 0], response[at, 1])
                    _write(data, at, (b, a))
            radix, step, start = passes[2 * len(passes) - 1 - number if back else number]
            _pass(data, radix, step, schedule.twiddles[start : start + step], back)
        _scatter(data, first, imaginary)


@helper
def _gather(rows: Array, first: int, data: Array) -> None:
    """Make the even rows the real parts, and the odd ones the imaginary parts."""
    keep_loops()
    n_times = rows.shape[1]
    for run in range(0, n_times, _LANES):
        at = min(run, n_times - _LANES)
        for part in range(2):
            start, last = (first + part) * n_times + at, rows.size - n_times + at
            block = transpose_lanes(load_rows(rows, start, 2 * n_times, last, _LANES, _LANES))
            store_rows(data, at * _ENTRY + part * _LANES, _ENTRY, block)
    for at in range(n_times * _ENTRY, data.size, _ENTRY):
        store(data, at, splat(0.0, _ENTRY))


@helper
def _scatter(data: Array, first: int, rows: Array) -> None:
    """Write the parts, which are exchanged, to rows that have room for all lanes."""
    keep_loops()
    n_times = rows.shape[1]
    for run in range(0, n_times, _LANES):
        at = min(run, n_times - _LANES)
        for part in range(2):
            block = load_rows(data, at * _ENTRY + part * _LANES, _ENTRY, data.size, _LANES, _LANES)
            store_rows(rows, (first + 1 - part) * n_times + at, 2 * n_times, transpose_lanes(block))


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
