"""Distances between delay vectors as 16-bit keys, which order them up to a known doubt.

A signal is scaled so that its squared distances, plus a floor, fill the top 31 binades of
float32. A key is then 5 bits of the exponent and 11 of the mantissa, and inf is the largest.
"""

import math

import numpy as np

from ..jit import Array, Lanes, helper, inline
from ..simd import (
    absolute,
    convert,
    fma,
    halves,
    keep_loops,
    lane_numbers,
    load,
    max_lane,
    maximum,
    min_lane,
    minimum,
    splat,
    store,
    view,
    where,
)

FLOOR = 2.0**97
KEY_MIN, KEY_MAX = -0x8000, 0x7000  # the floor, and a key between all distances and inf
_LATTICE_STEPS = 2048  # on a finer lattice, keys cannot tell neighbouring distances apart
_ROUNDER = 1.5 * 2.0**52
FEWEST_SAMPLES = 9  # a vector of 8, and one more for their differences


@helper
def load_signal(
    x: Array, start: int, n_times: int, margin: int, dim: int, exact: Array, rough: Array
) -> tuple[float, bool]:
    """Scale ``x[start : start + n_times]`` into float64 and float32 copies, after a margin.

    Return the scaled step of its values if they lie on a coarse lattice (else 0), and whether
    any sample repeats the one before it. ``x`` is flat; a very short signal is padded in it.
    """
    keep_loops()
    lows = highs = splat(x[start], 8)
    gaps = repeats = splat(np.inf, 8)
    last = max(n_times - FEWEST_SAMPLES, 0)  # the last vectors overlap those before
    for step in range(0, n_times, 8):
        at = start + min(step, last)
        samples = load(x, at + 1, 8)
        lows, highs = minimum(lows, samples), maximum(highs, samples)
        gap = absolute(samples - load(x, at, 8))
        gaps, repeats = minimum(gaps, where(gap > 0, gap, np.inf)), minimum(repeats, gap)
    low, extent = min_lane(lows), max_lane(highs) - min_lane(lows)
    exponent = (view(extent * math.sqrt(dim), np.int64) >> 52) - 1022 if extent else 63
    scale = view(min(1023 + 63 - exponent, 2046) << 52, np.float64)
    n_steps = np.floor(extent / min_lane(gaps) + 0.5)
    per_step, errors = n_steps / (extent * scale), splat(0.0, 8)
    for step in range(0, n_times, 8):
        at = min(step, last + 1)
        samples = load(x, start + at, 8) * scale
        raised = samples - low * scale
        store(exact, margin + at, samples)
        store(rough, margin + at, convert(raised - 0.5 * extent * scale, np.float32))
        steps = raised * per_step
        errors = maximum(errors, absolute(steps + _ROUNDER - _ROUNDER - steps))
    store(exact, margin + n_times, splat(np.inf, 8))
    store(rough, margin + n_times, splat(np.float32(np.inf), 8))
    coarse = 0 < n_steps < _LATTICE_STEPS and max_lane(errors) < 5e-11
    return 1 / per_step if coarse else 0.0, min_lane(repeats) == 0


@inline
def _keys_of(distances: Lanes) -> Lanes:
    """Interleave the keys of the two halves of 32 distances."""
    even, odd = halves(view(distances, np.uint32))
    even, odd = view(even >> 12, np.int16), view(odd << 4, np.int16)
    return where(lane_numbers(even) & 1 == 0, even, odd) ^ KEY_MIN


@inline
def distance_of(key: int) -> float:
    """Return the distance, with the floor, that a key stands for."""
    return view(np.int32((key + 0x8000 + (224 << 11)) << 12), np.float32)


@inline
def doubt_of(key: int, dim: int) -> int:
    """Bound, in keys, the float32 error of two distances near ``key``.

    Rounding samples by 2**-24 of the peak moves two distances D apart by at most
    2**-21 peak sqrt(dim / D) of D: under 32 keys at the floor, and half that at 4 D.
    """
    return 1 + (32 >> ((key + 0x8000) >> 12)) + (dim >> 9)


@helper
def fill_keys(
    x: Array,
    offsets: Array,
    floors: Array,
    tails: Array,
    keys: Array,
    first_row: int,
    n_rows: int,
    instant: int,
    gap: int,
    dim: int,
    lag: int,
) -> None:
    """Write the keys of ``n_rows`` instants that lie ``gap`` lags apart.

    Each distance is a tail of the first instant's terms plus a head of the terms after them:
    three additions whatever ``dim``, and no subtraction to carry an artefact's rounding along.
    """
    keep_loops()
    width = len(offsets)
    for bit in range(0, width, 64):
        offset, other = offsets[np.uintp(bit)], offsets[np.uintp(bit + 32)]
        low, high = load(floors, bit, 32), load(floors, bit + 32, 32)
        at, tail = instant + dim * lag, 64 * dim
        while tail:
            at, tail = at - lag, tail - 64
            low, high = _add_term(x, at, offset, low), _add_term(x, at, other, high)
            store(tails, tail, low)
            store(tails, tail + 32, high)
        target, at = first_row * width + bit, instant + (dim - 1) * lag
        store(keys, target, _keys_of(low))
        store(keys, target + 32, _keys_of(high))
        low = high = splat(np.float32(0), 32)
        due, end = 64 * gap, 64 * gap * (n_rows - 1)
        while tail != end:
            at, tail = at + lag, tail + 64
            low, high = _add_term(x, at, offset, low), _add_term(x, at, other, high)
            if tail == due:
                due, target = due + 64 * gap, target + width
                store(keys, target, _keys_of(low + load(tails, tail, 32)))
                store(keys, target + 32, _keys_of(high + load(tails, tail + 32, 32)))


@inline
def _add_term(x: Array, at: int, offset: int, total: Lanes) -> Lanes:
    difference = x[np.uintp(at)] - load(x, at + offset, 32)
    return fma(difference, difference, total)
