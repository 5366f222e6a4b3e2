"""Shortest paths and betweenness in dense graphs."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from .arrays import aligned, round_up
from .jit import REGISTER_BYTES, Array, helper, kernel
from .simd import bits, keep_loops, load, minimum, store, trailing_zeros

#: Runs tasks, given their rough total cost in seconds, and returns their results in order.
Runner = Callable[[list[Any], float], Iterable[Any]]

_LANES = 32 if REGISTER_BYTES == 64 else 8
_PIVOTS, _ROWS = 32, 256  # of one round, and of one task
_EQUAL_PATHS = 1 + 1e-12


def _padded(matrix: Array, multiple: int) -> Array:
    size = len(matrix)
    padded = aligned((round_up(size, 4), round_up(size, multiple)), np.float64, np.inf)
    padded[:size, :size] = matrix
    return padded


def shortest_distances(lengths: Array, run: Runner) -> Array:
    """Return all distances by blocked Floyd-Warshall; ``lengths`` is inf where there is no link."""
    size, distances = len(lengths), _padded(lengths, _LANES)
    np.fill_diagonal(distances[:size], 0)
    for first in range(0, size, _PIVOTS):
        pivots = (first, min(first + _PIVOTS, len(distances)))
        _close_pivots(distances, *pivots)
        tasks = [
            partial(_relax_rows, distances, *pivots, row, row + _ROWS)
            for row in range(0, size, _ROWS)
        ]
        list(run(tasks, 1e-10 * _PIVOTS * size**2))
    return distances[:size, :size]


@kernel
def _close_pivots(d: Array, first: int, stop: int) -> None:
    """Finish the pivots' own rows, for paths through any of the pivots."""
    keep_loops()
    width = d.shape[1]
    for pivot in range(first, stop):
        for row in range(first, stop):
            way = d[row, pivot]
            for at in range(0, width, _LANES):
                through = load(d, pivot * width + at, _LANES) + way
                store(d, row * width + at, minimum(load(d, row * width + at, _LANES), through))


@kernel
def _relax_rows(d: Array, first: int, stop: int, top: int, bottom: int) -> None:
    """Shorten the other rows through the pivots, four at a time in registers."""
    keep_loops()
    width = d.shape[1]
    for row in range(top, min(bottom, len(d)), 4):
        if first <= row < stop:
            continue
        ways = d[row], d[row + 1], d[row + 2], d[row + 3]
        for column in range(0, width, _LANES):
            a, b = load(ways[0], column, _LANES), load(ways[1], column, _LANES)
            c, e = load(ways[2], column, _LANES), load(ways[3], column, _LANES)
            for pivot in range(first, stop):
                onward, at = load(d, pivot * width + column, _LANES), np.uintp(pivot)
                a, b = minimum(a, onward + ways[0][at]), minimum(b, onward + ways[1][at])
                c, e = minimum(c, onward + ways[2][at]), minimum(e, onward + ways[3][at])
            store(ways[0], column, a)
            store(ways[1], column, b)
            store(ways[2], column, c)
            store(ways[3], column, e)


def path_shares(lengths: Array, distances: Array, run: Runner) -> Array:
    """Return each node's betweenness over ordered pairs, by Brandes' method."""
    size, incoming = len(lengths), _padded(lengths.T, 64)
    step = 16 if size > 256 else size
    tasks = [partial(_shares_from, incoming, distances[s : s + step]) for s in range(0, size, step)]
    return np.asarray(sum(run(tasks, 2e-10 * size**3)))


def _shares_from(incoming: Array, distances: Array) -> Array:
    (n_sources, size), width = distances.shape, incoming.shape[1]
    rows = aligned((n_sources, width), np.float64, np.inf)
    rows[:, :size] = distances
    masks, totals = np.empty((n_sources, size, width // 64), np.int64), np.zeros(size)
    _mark_predecessors(incoming, rows, masks)
    _accumulate(np.argsort(distances), masks, np.empty(size), np.empty(size), totals)
    return totals


@kernel
def _mark_predecessors(incoming: Array, distances: Array, masks: Array) -> None:
    """Mark, for each source and node, the nodes from which a shortest path takes its last step."""
    keep_loops()
    n_sources, size, n_words = masks.shape
    for tile in range(0, n_sources, 8):
        for node in range(size):
            for source in range(tile, min(tile + 8, n_sources)):
                limit = min(distances[source, node] * _EQUAL_PATHS, 1e308)
                for word in range(n_words):
                    arrivals = load(distances[source], 64 * word, 64) + load(
                        incoming[node], 64 * word, 64
                    )
                    masks[source, node, word] = bits(arrivals <= limit)


@kernel
def _accumulate(orders: Array, masks: Array, n_paths: Array, shares: Array, totals: Array) -> None:
    """Count the shortest paths outward from each source, then pass their shares back."""
    keep_loops()
    size = orders.shape[1]
    for source in range(len(orders)):
        order = orders[source]
        n_paths[:] = 0
        shares[:] = 0
        n_paths[order[0]] = 1
        for place in range(1, size):
            n_paths[order[place]] = _visit(masks[source, order[place]], n_paths, shares, 0.0)
        for place in range(size - 1, 0, -1):
            node = order[place]
            if n_paths[node]:
                totals[node] += shares[node] * n_paths[node]
                _visit(masks[source, node], n_paths, shares, 1 / n_paths[node] + shares[node])


@helper
def _visit(mask: Array, n_paths: Array, shares: Array, share: float) -> float:
    """Add a share to each marked node, and return the number of paths to them."""
    keep_loops()
    total = 0.0
    for word in range(len(mask)):
        pending = mask[word]
        while pending:
            node, pending = np.uintp(64 * word + trailing_zeros(pending)), pending & pending - 1
            total += n_paths[node]
            shares[node] += share
    return total
