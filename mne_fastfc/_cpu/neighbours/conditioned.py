"""S, H, N and M: a tile of seeds' mean distances to each target's neighbours.

With many targets, the distances to all vectors are tabulated first, and a neighbour costs one
vector addition whatever ``dim``.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..._definitions import Neighbourhood
from ..arrays import aligned, aligned_copy, round_up
from ..jit import Array, Lanes, inline, kernel
from ..simd import convert, fma, keep_loops, load, splat, store, view, where
from .tiles import BLOCK, LANES, PADDING, block_distances, to_tiles

_ONE, _MANTISSA = 0x3FF << 52, (1 << 52) - 1
_TABLE_PAYS = 0.5  # neighbours of all targets, per vector
_NO_SPREAD = 1e-9  # of the mean distance; if the nearest are no nearer, M is undefined
_MOST_GAIN = 5  # of rounding errors by M's weights, up to which float32 keeps N and M within 1e-7
# The vectors of an instant's constants, and of a target's sums.
_OWN, _MEAN, _N_WEIGHT, _M_WEIGHT, _N_CONSTANTS = range(0, 5 * LANES, LANES)
_N, _M, _S, _COUNT, _PRODUCT, _EXPONENT = range(0, 6 * LANES, LANES)


def distance_sums(
    tiles: Array,
    near: Array,
    own: Array,
    mean: Array,
    instants: range,
    spec: Neighbourhood,
    methods: Sequence[str],
) -> dict[str, tuple[Array, Array]]:
    """Return the sums of some methods and their numbers of terms, each as (seeds, targets).

    ``own`` and ``mean`` are each seed's distances to its own neighbours and to all candidates.
    """
    n_seeds, n_targets, n = len(own), near.shape[1], tiles.shape[1] - PADDING - spec.span
    # N and M are linear in the conditioned distance: (mean - conditioned) * weight.
    gaps = np.stack([mean, np.where(mean - own > _NO_SPREAD * mean, mean - own, 0)])
    weights = np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps > 0)
    constants = to_tiles(np.stack([own, mean, *weights], axis=-1).reshape(n_seeds, -1), 0)
    ratios = not {"s", "h"}.isdisjoint(methods)
    tabulates = _tabulates(n_targets, n, spec)
    if tabulates and not ratios and np.mean((mean * weights[1]) ** 2, axis=1).max() < _MOST_GAIN**2:
        tiles = aligned_copy(tiles, np.float32)
    table = aligned(round_up(n, BLOCK) * LANES * tabulates, tiles.dtype)
    sums = aligned((len(tiles), n_targets, 6 if ratios else 2, LANES), np.float64, 0)
    sums[:, :, _PRODUCT // LANES : _EXPONENT // LANES] = 1
    _add_distances(tiles, constants, near, instants.start, instants.step, spec, table, sums)

    def by_seed(vector: int) -> Array:
        return sums[:, :, vector // LANES].swapaxes(1, 2).reshape(-1, n_targets)[:n_seeds]

    counts = np.count_nonzero(weights, axis=-1)[..., None]
    found = {
        name: (by_seed(at), counts[at // LANES])
        for name, at in (("n", _N), ("m", _M))
        if name in methods
    }
    if ratios:
        logs = np.log(by_seed(_PRODUCT)) + math.log(2) * by_seed(_EXPONENT)
        found |= {"s": (by_seed(_S), by_seed(_COUNT)), "h": (logs, by_seed(_COUNT))}
    return found


def _tabulates(n_targets: int, n: int, spec: Neighbourhood) -> bool:
    return n_targets * spec.k >= _TABLE_PAYS * n


def distance_seconds(n_seeds: int, n_targets: int, n: int, spec: Neighbourhood) -> float:
    """Return the rough cost of one instant."""
    n_distances = n if _tabulates(n_targets, n, spec) else 2 * n_targets * spec.k
    return round_up(n_seeds, LANES) * (8e-11 * spec.dim * n_distances + 2e-10 * n_targets * spec.k)


@kernel
def _add_distances(
    tiles: Array,
    constants: Array,
    near: Array,
    first: int,
    step: int,
    spec: Neighbourhood,
    table: Array,
    sums: Array,
) -> None:
    keep_loops()
    n_targets, width = sums.shape[1], sums.shape[2] * LANES
    for number in range(len(tiles)):
        tile, terms, out = tiles[number], constants[number], sums[number]
        for slot in range(len(near)):
            instant, row = first + slot * step, slot * _N_CONSTANTS
            for j in range(0, len(table) // LANES, BLOCK):
                store(table, j * LANES, block_distances(tile, instant, j, spec))
            mean = load(terms, row + _MEAN, LANES)
            for target in range(n_targets):
                neighbours, at = near[slot, target], target * width
                total = (
                    _look_up(table, neighbours)
                    if len(table)
                    else _measure(tile, instant, neighbours, spec)
                )
                conditioned = convert(total, np.float64) * (1 / spec.k)
                _add(out, at + _N, (mean - conditioned) * load(terms, row + _N_WEIGHT, LANES))
                _add(out, at + _M, (mean - conditioned) * load(terms, row + _M_WEIGHT, LANES))
                if width > _S:
                    _add_ratios(out, at, load(terms, row + _OWN, LANES), mean, conditioned)


@inline
def _add(sums: Array, at: int, term: Lanes) -> None:
    store(sums, at, load(sums, at, LANES) + term)


@inline
def _look_up(table: Array, neighbours: Array) -> Lanes:
    keep_loops()
    even = odd = splat(table.dtype.type(0), LANES)
    size = len(neighbours)
    for at in range(1, size, 2):
        even += load(table, np.int64(neighbours[np.uintp(at - 1)]) * LANES, LANES)
        odd += load(table, np.int64(neighbours[np.uintp(at)]) * LANES, LANES)
    if size & 1:
        even += load(table, np.int64(neighbours[size - 1]) * LANES, LANES)
    return even + odd


@inline
def _measure(tile: Array, instant: int, neighbours: Array, spec: Neighbourhood) -> Lanes:
    keep_loops()
    zero = splat(tile.dtype.type(0), LANES)
    total, at = zero, 0
    for _ in range(spec.dim):
        reference, part = load(tile, instant * LANES + at, LANES), zero
        for j in neighbours:
            difference = reference - load(tile, np.int64(j) * LANES + at, LANES)
            part = fma(difference, difference, part)
        total, at = total + part, at + spec.lag * LANES
    return total


@inline
def _add_ratios(sums: Array, at: int, own: Lanes, mean: Lanes, conditioned: Lanes) -> None:
    """Add to S. The logarithms of H are summed as one product, whose exponent is kept apart."""
    apart, product = conditioned > 0, load(sums, at + _PRODUCT, LANES)
    inverse = where(apart, 1 / conditioned, 0)
    _add(sums, at + _S, own * inverse)
    _add(sums, at + _COUNT, convert(apart, np.float64))
    raw = view(where(apart, product * mean * inverse, product), np.int64)
    store(sums, at + _PRODUCT, view(raw & _MANTISSA | _ONE, np.float64))
    _add(sums, at + _EXPONENT, convert(convert((raw >> 52) - 1023, np.int32), np.float64))
