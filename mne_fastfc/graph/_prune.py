"""Keep only some links."""

from functools import partial
from typing import Any

import numpy as np
import scipy.sparse.csgraph

from .._core import checks
from .._core.decorators import public
from .._core.results.subjects import for_each
from ._graphs import Graph, Graphs


@public
def threshold(
    con: Any,
    density: float | None = None,
    *,
    value: float | None = None,
    binarize: bool = False,
    negative: str = "raise",
) -> Any:
    """Keep the strongest links of each graph, and set the others to 0.

    Parameters
    ----------
    %(matrices)s
    density : float | None
        The share of the computed pairs to keep. Among equal weights, the first are kept.
    value : float | None
        Instead, the smallest weight to keep.
    binarize : bool
        Give the links that are kept the weight 1.
    %(negative)s

    Returns
    -------
    %(pruned)s

    Examples
    --------
    >>> threshold([[1, 0.5, 0.1], [0.5, 1, 0.2], [0.1, 0.2, 1]], density=1 / 3)[0]
    array([0. , 0.5, 0. ])
    """
    if (density is None) == (value is None):
        raise ValueError(
            "Pass either density, the share of links to keep, or value, the least weight."
        )
    if density is not None:
        checks.fraction("density", density)
    rule = (
        {"density": density} if value is None else {"least_weight": checks.number("value", value)}
    )
    keep = partial(_strongest, density, value, checks.flag("binarize", binarize))

    def prune(one: Any) -> Any:
        graphs = Graphs(one, negative)
        # This sets it apart from format 1, which counted all pairs.
        listed = {"density_of_listed_pairs": 1} if value is None and graphs.is_pair_list else {}
        return graphs.as_given(graphs.apply(keep, 2), **rule, **listed, binarized=int(binarize))

    return for_each(prune, con)


def _strongest(density: Any, value: Any, binarize: bool, graph: Graph, _: Any) -> np.ndarray:
    weights, size = graph.weights, len(graph.nodes)
    if density is None:
        kept = weights >= value
    else:
        possible = ~(np.eye if graph.directed else np.tri)(size, dtype=bool)
        if graph.missing is not None:
            possible &= ~(graph.missing if graph.directed else graph.missing & graph.missing.T)
        links = np.flatnonzero(possible)
        order = np.argsort(-weights.ravel()[links], kind="stable")
        kept = np.zeros((size, size), bool)
        kept.ravel()[links[order[: int(density * len(links) + 0.5)]]] = True
        kept = kept if graph.directed else kept | kept.T
    return np.asarray(kept * (weights > 0 if binarize else weights))


@public
def minimum_spanning_tree(con: Any, *, negative: str = "raise") -> Any:
    """Keep the shortest, that is the strongest, links that connect all nodes without a loop.

    A disconnected graph gives a forest. In a directed graph, a pair's stronger direction stands
    for it, and only that one is kept.

    Parameters
    ----------
    %(matrices)s
    %(negative)s

    Returns
    -------
    %(pruned)s
    """
    return for_each(partial(_keep_trees, negative), con)


def _keep_trees(negative: str, con: Any) -> Any:
    graphs = Graphs(con, negative)
    return graphs.as_given(graphs.apply(_tree, 2), spanning_tree=1)


def spanning_links(weights: np.ndarray) -> scipy.sparse.csr_array:
    """Return the links of the tree of the strongest, each once."""
    skeleton = scipy.sparse.csr_array(-np.triu(np.maximum(weights, weights.T)))
    return scipy.sparse.csgraph.minimum_spanning_tree(skeleton)


def _tree(graph: Graph, _: Any) -> np.ndarray:
    weights, kept = graph.weights, spanning_links(graph.weights).toarray() != 0
    return np.asarray(weights * ((kept | kept.T) & (weights >= weights.T)))
