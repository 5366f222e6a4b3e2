"""Convolution by short FFTs, with one signal in each lane of a vector.

Keeping every ``step``-th sample of a convolution is the same as adding up ``step`` short ones, one
for each *phase* ``x[p::step]`` of the signal. Two phases pass as the real and the imaginary part
of one sequence, so no signal's rounding reaches another. The filters of one step share the forward
FFTs, and each needs one short inverse. With a step of 1, the two phases are the even and the odd
samples, and so are the two parts of the output.

The FFT works in place and leaves its bins in a scrambled order, which the way back undoes.
"""

from typing import NamedTuple

import numpy as np
import scipy.fft

from .arrays import aligned
from .jit import REGISTER_BYTES, Array, helper, kernel
from .simd import (
    RADICES,
    fft_pass,
    fma,
    keep_loops,
    load,
    load_rows,
    scatter_rows,
    splat,
    store,
    store_rows_until,
    transpose_lanes,
)

LANES = REGISTER_BYTES // 8  # also the fewest samples of an input and of an output
_ENTRY = 2 * LANES  # the real parts, and then the imaginary ones


class Schedule(NamedTuple):
    """How to apply some filters with FFTs of one size."""

    step: int
    places: Array  # where each padded sample goes among the phases, and then the unused places
    passes: Array  # for each: the radix, the distance between its inputs, and its first twiddle
    twiddles: Array  # cosines and sines in turn
    mirrors: Array  # where each bin's negative frequency is, in the scrambled order
    responses: Array  # (filters, bins, factors, real and imaginary part)


class Piece(NamedTuple):
    """Which samples of the rows are convolved, how they are padded, and where the output goes."""

    start: int
    n_samples: int
    n_before: int  # samples of padding
    n_after: int
    reflects: bool  # through the sample at the edge; otherwise that is repeated
    first_out: int
    n_out: int


def fast_size(n_entries: int) -> int:
    """Return the smallest size from this on that the FFT does quickly."""
    size = scipy.fft.next_fast_len(n_entries, real=True)
    if size % 256 == 0:  # such strides collide in the cache
        size = scipy.fft.next_fast_len(size + 1, real=True)
    return int(size)


def schedule_for(weights: Array, step: int, size: int) -> Schedule:
    """Prepare ``out[f, n] = sum(weights[f, t] * x[n * step + t])``, in which x wraps around.

    x has ``size`` samples of each phase. With a step of 1, there are two phases.
    """
    passes, twiddles, bins = _passes(size)
    n_phases = max(step, 2)
    n_pairs = (n_phases + 1) // 2
    by_phase = np.zeros((len(weights), size, 2 * n_pairs))
    by_phase[:, *np.divmod(np.arange(weights.shape[1]), n_phases)] = weights
    if step == 1:
        responses = _mirrored_responses(by_phase[..., 0], by_phase[..., 1])
    else:
        responses = scipy.fft.ifft(by_phase[..., ::2] - 1j * by_phase[..., 1::2], axis=1)
    responses = np.ascontiguousarray(responses[:, bins])[..., None].view(float)
    places = np.arange(0, n_pairs * size * _ENTRY, LANES, np.uint32).reshape(n_pairs, size, 2)
    places = places.swapaxes(0, 1).reshape(size, -1)
    places = np.append(places[:, :n_phases], places[:, n_phases:])
    return Schedule(step, places, passes, twiddles, np.argsort(bins)[-bins], responses)


def _passes(size: int) -> tuple[Array, Array, Array]:
    """Return an FFT's passes, their twiddles, and the bin that ends up in each entry."""
    passes, angles = [], np.empty(0)
    bins, span = np.zeros(1, int), size
    for radix in RADICES:
        while span % radix == 0:
            passes.append((radix, span // radix, 2 * len(angles)))
            turns = np.outer(np.arange(span // radix), np.arange(1, radix)) / span
            angles = np.append(angles, -2 * np.pi * turns)
            bins = np.add.outer(bins, size // span * np.arange(radix)).ravel()
            span //= radix
    return np.array(passes), np.exp(1j * angles).view(float), bins


def _mirrored_responses(even: Array, odd: Array) -> Array:
    """Return the factors of a bin and of its conjugate mirror that give odd + i even outputs."""
    delayed = np.roll(odd, 1, axis=1)
    even, odd, delayed = scipy.fft.ifft([even, odd, delayed])
    of_even_samples = delayed + 1j * even
    of_odd_samples = odd - 1j * even  # they are the input's imaginary part
    return np.stack([of_even_samples + of_odd_samples, of_even_samples - of_odd_samples], -1) / 2


def convolve(rows: Array, piece: Piece, schedule: Schedule, out: Array, first_row: int) -> None:
    """Fill rows of (filters, rows, times) from ``first_row`` on. What is not finite counts as 0."""
    rows = rows.view()
    rows.flags.writeable = False  # or read-only input would be compiled for again
    n_filters, size = schedule.responses.shape[:2]
    n_pairs = len(schedule.places) // (2 * size)
    scratch = aligned((n_pairs + n_filters * (schedule.step > 1), size, 2, LANES), np.float64)
    _convolve(rows, piece, schedule, scratch[:n_pairs], scratch[-n_filters:], out, first_row)


@kernel
def _convolve(
    rows: Array,
    piece: Piece,
    schedule: Schedule,
    phases: Array,
    spectra: Array,
    out: Array,
    first_row: int,
) -> None:
    """With a step of 1 there is one filter, and its spectrum takes the place of the phases."""
    keep_loops()
    _, n_rows, n_times = out.shape
    for row in range(0, len(rows), LANES):
        _gather(rows, row, piece, schedule.places, phases)
        for pair in range(len(phases)):
            _fft(phases[pair], schedule, np.bool_(False))
        if schedule.step == 1:
            _multiply_with_mirrors(phases, schedule.mirrors, schedule.responses)
        else:
            _multiply_and_add(phases, schedule.responses, spectra)
        # The real parts are the output of a longer step. With a step of 1, both parts are.
        stride = LANES if schedule.step == 1 else _ENTRY
        for number in range(len(spectra)):
            _fft(spectra[number], schedule, np.bool_(True))
            origin = (number * n_rows + first_row) * n_times + piece.first_out
            for run in range(0, piece.n_out, LANES):
                at = min(run, piece.n_out - LANES)
                block = load_rows(spectra[number], at * stride, stride, spectra.size, LANES, LANES)
                start, last = origin + row * n_times + at, origin + (len(rows) - 1) * n_times + at
                store_rows_until(out, start, n_times, last, transpose_lanes(block))


@helper
def _fft(data: Array, schedule: Schedule, backwards: bool) -> None:
    """Run the passes. Backwards they are an inverse FFT, if the two parts are exchanged."""
    keep_loops()
    passes = schedule.passes
    for count in range(len(passes)):
        number = len(passes) - 1 - count if backwards else count
        twiddles = schedule.twiddles[passes[number, 2] :]
        fft_pass(data, passes[number, 0], passes[number, 1], twiddles, backwards)


@helper
def _gather(rows: Array, row: int, piece: Piece, places: Array, phases: Array) -> None:
    """Sort some rows' samples into their phases, and pad them by less than their own length."""
    keep_loops()
    n_times, n_samples, first = rows.shape[1], piece.n_samples, piece.n_before
    for run in range(0, n_samples, LANES):
        at = min(run, n_samples - LANES)
        start, last = row * n_times + piece.start + at, rows.size - n_times + piece.start + at
        block = transpose_lanes(load_rows(rows, start, n_times, last, LANES, LANES))
        scatter_rows(phases, places, first + at, block)
    last = first + n_samples - 1
    for side in range(2):
        end, outwards = (last, 1) if side else (first, -1)
        n_padded = min(piece.n_after if side else piece.n_before, n_samples - 1)
        edge = load(phases, places[end], LANES)
        for distance in range(1, n_padded + 1):
            padding = edge
            if piece.reflects:
                padding = edge + edge - load(phases, places[end - outwards * distance], LANES)
            store(phases, places[np.uintp(end + outwards * distance)], padding)
        for distance in range(n_padded + 1, len(places) - last if side else first + 1):
            store(phases, places[np.uintp(end + outwards * distance)], splat(0.0, LANES))


@helper
def _multiply_and_add(phases: Array, responses: Array, spectra: Array) -> None:
    """Write each filter's sum over the pairs of phases, conjugated for the way back."""
    keep_loops()
    n_filters, size, n_pairs, _ = responses.shape
    for entry in range(size):
        for number in range(n_filters):
            real = imag = real_too = imag_too = splat(0.0, LANES)
            factors, at = responses[number, entry], entry * _ENTRY
            for pair in range(n_pairs):
                a, b = load(phases, at, LANES), load(phases, at + LANES, LANES)
                real, imag = fma(a, factors[pair, 0], real), fma(a, factors[pair, 1], imag)
                real_too = fma(b, factors[pair, 1], real_too)
                imag_too = fma(b, factors[pair, 0], imag_too)
                at += size * _ENTRY
            at = (number * size + entry) * _ENTRY
            store(spectra, at, real - real_too)
            store(spectra, at + LANES, 0.0 - imag - imag_too)


@helper
def _multiply_with_mirrors(data: Array, mirrors: Array, responses: Array) -> None:
    """Filter each bin together with its mirror, and exchange the two parts for the way back."""
    keep_loops()
    for entry in range(len(mirrors)):
        at, other = entry, mirrors[entry]
        if at <= other:
            a, b = load(data, at * _ENTRY, LANES), load(data, at * _ENTRY + LANES, LANES)
            c, d = load(data, other * _ENTRY, LANES), load(data, other * _ENTRY + LANES, LANES)
            for _ in range(2):
                f = responses[0, np.uintp(at)]
                real = fma(a, f[0, 0], c * f[1, 0]) + fma(d, f[1, 1], b * -f[0, 1])
                imag = fma(a, f[0, 1], c * f[1, 1]) + fma(b, f[0, 0], d * -f[1, 0])
                store(data, at * _ENTRY, imag)
                store(data, at * _ENTRY + LANES, real)
                at, a, b, c, d = other, c, d, a, b
