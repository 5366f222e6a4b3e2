"""The shape of the spanning tree."""

from typing import Any

import numpy as np
import scipy.sparse.csgraph
import xarray as xr

from .._core.decorators import public
from .._core.hints import Verbose
from .._core.messages import warn
from ..exceptions import FastFCWarning
from ._graphs import Graph, Graphs, sizes_of
from ._prune import spanning_links


@public
def tree_metrics(con: Any, *, negative: str = "raise", verbose: Verbose = None) -> xr.Dataset:
    """Describe the binary minimum spanning tree, which does not follow the mean weight.

    The values still depend on the number of nodes, so compare trees of one size.

    Parameters
    ----------
    %(matrices)s
    %(negative)s
    %(verbose)s

    Returns
    -------
    metrics : xarray.Dataset
        For a tree of N nodes, m = N - 1 links and L leaves:

        - ``leaf_fraction``, L / N: near 1 for a star, and near 0 for a chain.
        - ``diameter``, the most links between two nodes, over m.
        - ``kappa``, the mean squared degree over the mean degree.
        - ``hierarchy``, L / (2 m), over the largest betweenness.
        - Per node, ``degree``, ``eccentricity`` (the links to the farthest node, over m) and the
          normalised ``betweenness``.

        They are NaN, with a warning, for a graph that no tree spans.

    %(cite tewarie2015)s

    Examples
    --------
    >>> star = [[0, 3, 3, 3], [3, 0, 1, 1], [3, 1, 0, 1], [3, 1, 1, 0]]
    >>> tree_metrics(star).leaf_fraction.item()
    0.75
    """
    graphs = Graphs(con, negative)
    degree, eccentricity, betweenness = np.moveaxis(graphs.apply(_nodes, 1, n_values=(3,)), -2, 0)
    present = graphs.apply(_count_nodes, 0)
    spanned = ~np.isnan(degree).all(axis=-1)
    if n_apart := np.count_nonzero(~np.isnan(present) & ~spanned):
        warn(
            FastFCWarning,
            f"No tree spans {n_apart} graph(s), whose metrics are NaN.",
            "Pass them unthresholded.",
        )
    graphs.warn_of_changing_size(degree, "tree's metrics")
    size, leaves = np.where(spanned, present, np.nan), np.count_nonzero(degree == 1, axis=-1)
    busiest = np.fmax.reduce(betweenness, axis=-1)
    metrics = {
        "leaf_fraction": leaves / size,
        "diameter": np.fmax.reduce(eccentricity, axis=-1),
        "kappa": np.nansum(degree**2, axis=-1) / (2 * (size - 1)),
        "hierarchy": leaves / (2 * (size - 1) * np.where(busiest > 0, busiest, np.nan)),
        "degree": degree,
        "eccentricity": eccentricity,
        "betweenness": betweenness,
    }
    return graphs.label_all(metrics, "tree", **sizes_of(degree))


def _count_nodes(graph: Graph, _: Any) -> int:
    return len(graph.nodes)


def _nodes(graph: Graph, _: Any) -> np.ndarray:
    """Return each node's degree, eccentricity and betweenness."""
    tree, size = spanning_links(graph.weights), len(graph.nodes)
    if tree.nnz < size - 1:
        return np.full((3, size), np.nan)
    order, parents = scipy.sparse.csgraph.breadth_first_order(tree, 0, directed=False)
    climbs = list(zip(order[:0:-1].tolist(), parents[order[:0:-1]].tolist(), strict=True))
    below, squares = [1] * size, [0] * size  # of the branches that hang from each node
    for node, parent in climbs:
        below[parent] += below[node]
        squares[parent] += below[node] ** 2
    parted = (size - 1) ** 2 - np.array(squares) - (size - np.array(below)) ** 2
    degree = np.bincount(np.concatenate([order[1:], parents[order[1:]]]), minlength=size)
    farthest = np.array(_eccentricities(climbs, size))
    return np.array([degree, farthest / (size - 1), parted / max((size - 1) * (size - 2), 1)])


def _eccentricities(climbs: list[tuple[int, int]], size: int) -> list[int]:
    """Return the steps to the farthest node. ``climbs`` are (node, parent), the deepest first."""
    longest, second = [0] * size, [0] * size  # paths down from each node, by different branches
    for node, parent in climbs:
        second[parent] = max(second[parent], min(longest[parent], longest[node] + 1))
        longest[parent] = max(longest[parent], longest[node] + 1)
    upwards = [0] * size  # the longest path that begins by going up
    for node, parent in reversed(climbs):
        aside = second[parent] if longest[parent] == longest[node] + 1 else longest[parent]
        upwards[node] = 1 + max(upwards[parent], aside)
    return list(map(max, longest, upwards))
