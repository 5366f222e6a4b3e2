"""Threshold-free cluster enhancement, for all heights in one pass.

Tests are added from the highest down. Each becomes the parent of the clusters that it joins, so
the clusters of all heights form a tree, and a test's enhancement is the sum along its way up.
"""

import numpy as np

from .jit import Array, inline, kernel


def enhance(
    levels: Array, negative: Array, junctions: Array, by_size: Array, by_level: Array
) -> Array:
    """Return the enhancement of (draws, tests), whose heights are the int16 ``levels``.

    Tests of one sign are neighbours if they share one of their (tests, k) ``junctions``.
    ``by_size`` is the weight of a cluster's size, and ``by_level`` that of all heights to a level.
    """
    enhanced, order = np.zeros(levels.shape), np.argsort(-levels, axis=1, kind="stable")
    forest = np.empty((2, 2 * (junctions.max() + 1)), np.int32)
    tree = np.empty((2, levels.shape[1]), np.int32)
    _enhance(levels, negative, order, junctions, by_size, by_level, forest, tree, enhanced)
    return enhanced


@kernel
def _enhance(
    levels: Array,
    negative: Array,
    order: Array,
    junctions: Array,
    by_size: Array,
    by_level: Array,
    forest: Array,
    tree: Array,
    enhanced: Array,
) -> None:
    leaders, latest, parents, sizes = forest[0], forest[1], tree[0], tree[1]
    for draw in range(len(levels)):
        for junction in range(len(leaders)):
            leaders[junction], latest[junction] = junction, -1
        level, out, n_added = levels[draw], enhanced[draw], 0
        while n_added < len(level) and level[order[draw, n_added]] > 0:
            test = order[draw, n_added]
            parents[test] = -1
            size, joined = 1, -1
            for side in range(junctions.shape[1]):
                leader = _leader(leaders, 2 * junctions[test, side] + negative[draw, test])
                if leader != joined:
                    child = latest[leader]
                    if child >= 0:
                        parents[child] = test
                        size += sizes[child]
                    joined = np.int64(leader if joined < 0 else joined)
                    leaders[leader] = joined
            latest[joined], sizes[test] = test, size
            n_added += 1
        for position in range(n_added - 1, -1, -1):
            test = order[draw, position]
            parent, heights = parents[test], by_level[level[test]]
            if parent >= 0:
                out[test] = out[parent]
                heights -= by_level[level[parent]]
            out[test] += by_size[sizes[test]] * heights


@inline
def _leader(leaders: Array, junction: int) -> int:
    while leaders[junction] != junction:
        leaders[junction] = leaders[leaders[junction]]
        junction = leaders[junction]
    return junction
