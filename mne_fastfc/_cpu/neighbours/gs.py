"""Generalized synchronization: how near in one signal the neighbours of another are."""

import math
from typing import NamedTuple

import numpy as np

from ..._definitions import GS_METHODS, Neighbourhood
from ..._scaling import lattice_units, mean_distances
from ..arrays import aligned, round_up
from ..jit import Array, kernel
from ..simd import convert, fma, keep_loops, load, splat, store, view, where
from .nearest import PADDING, nearest_neighbours, rank_sums

_LANES = 8  # seeds
_RUN = 128  # instants whose neighbours are held at once
_ONE, _MANTISSA = 0x3FF << 52, (1 << 52) - 1


class Signals(NamedTuple):
    """One epoch, ready for the kernels."""

    exact: Array
    rough: Array  # in float32, padded
    means: Array  # (signals, vectors): the mean distance to all candidates
    tiles: Array  # the seeds as (tiles, times, lanes)


def prepare_signals(x: Array, *, seeds: Array, spec: Neighbourhood) -> list[Signals]:
    """Scale each epoch, and lay it out for the kernels."""
    epochs = []
    for signals in x:
        exact = lattice_units(signals)
        rough = np.full((len(exact), exact.shape[1] + PADDING), np.inf, np.float32)
        rough[:, :-PADDING] = exact
        epochs.append(Signals(exact, rough, mean_distances(exact, spec), _tile(exact[seeds])))
    return epochs


def _tile(rows: Array) -> Array:
    """Turn (seeds, n) into (tiles, n, lanes), filling the last tile with its last seed."""
    tiles = aligned((round_up(len(rows), _LANES) // _LANES, rows.shape[1], _LANES), np.float64)
    filled = rows[np.minimum(np.arange(len(tiles) * _LANES), len(rows) - 1)]
    tiles[:] = filled.reshape(len(tiles), _LANES, -1).transpose(0, 2, 1)
    return tiles


def index_sums(
    epochs: list[Signals],
    *,
    seeds: Array,
    targets: Array,
    instants: range,
    spec: Neighbourhood,
    ranks: bool,
) -> Array:
    """Return the sums of S, H, N, M and L and their counts, as (2, 5, epochs, seeds, targets)."""
    totals = np.zeros((2, len(GS_METHODS), len(epochs), len(seeds), len(targets)))
    for number, signals in enumerate(epochs):
        for start in range(0, len(instants), _RUN):
            run = instants[start : start + _RUN]
            _add_run(signals, seeds, targets, run, spec, ranks, totals[:, :, number])
    return totals


def _add_run(
    signals: Signals,
    seeds: Array,
    targets: Array,
    run: range,
    spec: Neighbourhood,
    ranks: bool,
    totals: Array,
) -> None:
    near, own = nearest_neighbours(signals.exact, signals.rough, run, spec)
    mean, own = signals.means[seeds, run.start : run.stop : run.step], own.T[seeds]
    # N and M are linear in the conditioned distance: (mean - conditioned) * weight.
    gaps = np.stack([mean, np.where(mean - own > 1e-9 * mean, mean - own, 0)])
    weights = np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps > 0)
    terms = _tile(np.stack([own, mean, *weights], axis=-1).reshape(len(seeds), -1))
    found = aligned((len(terms), len(targets), 6, _LANES), np.float64)
    _condition(signals.tiles, terms, near, targets, run.start, run.step, spec.dim, spec.lag, found)
    s, mantissas, exponents, n, m, count = found.transpose(2, 0, 3, 1).reshape(6, -1, len(targets))[
        :, : len(seeds)
    ]
    totals[0, :4] += s, np.log(mantissas) + math.log(2) * exponents, n, m
    totals[1, :2] += count
    totals[1, 2:4] += np.count_nonzero(weights, axis=-1)[..., None]
    if ranks:
        totals[0, 4] += rank_sums(signals.rough, signals.means, near, seeds, targets, run, spec)
        totals[1, 4] += len(run)


@kernel
def _condition(
    tiles: Array,
    terms: Array,
    near: Array,
    targets: Array,
    first: int,
    step: int,
    dim: int,
    lag: int,
    found: Array,
) -> None:
    """Measure, in a tile of seeds at once, the distances to each target's neighbours.

    The logarithms of H are summed as one product, whose exponent is kept apart.
    """
    keep_loops()
    share, stride = 1 / near.shape[2], lag * _LANES
    for tile in range(len(tiles)):
        x, constants = tiles[tile], terms[tile]
        for column, target in enumerate(targets):
            s = n = m = count = zero = splat(0.0, _LANES)
            product, exponents = zero + 1, view(zero, np.int64)
            for slot in range(len(near)):
                here, total = (first + slot * step) * _LANES, zero
                neighbours = near[slot, np.uintp(target)]
                for at in range(0, dim * stride, stride):
                    reference, part = load(x, here + at, _LANES), zero
                    for j in neighbours:
                        difference = reference - load(x, np.int64(j) * _LANES + at, _LANES)
                        part = fma(difference, difference, part)
                    total += part
                conditioned, row = total * share, 4 * _LANES * slot
                mean, apart = load(constants, row + _LANES, _LANES), conditioned > 0
                inverse = where(apart, 1 / conditioned, 0)
                s, count = (
                    fma(load(constants, row, _LANES), inverse, s),
                    where(apart, count + 1, count),
                )
                raw = view(where(apart, product * mean * inverse, product), np.int64)
                product, exponents = (
                    view(raw & _MANTISSA | _ONE, np.float64),
                    exponents + (raw >> 52),
                )
                n = fma(mean - conditioned, load(constants, row + 2 * _LANES, _LANES), n)
                m = fma(mean - conditioned, load(constants, row + 3 * _LANES, _LANES), m)
            out = found[tile, column]
            for row, sums in enumerate(
                (s, product, convert(exponents - 1023 * len(near), np.float64), n, m, count)
            ):
                store(out, row * _LANES, sums)
