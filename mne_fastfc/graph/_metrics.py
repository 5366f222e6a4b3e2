"""Metrics of each node's own links."""

from functools import partial
from typing import Any

import numpy as np
import scipy.linalg
import xarray as xr

from .._core import checks
from .._core.decorators import public
from .._core.hints import Verbose
from .._core.messages import warn
from .._core.methods import traits
from ..exceptions import FastFCWarning
from ._graphs import Graph, Graphs, sizes_of
from ._paths import warn_if_disconnected


@public
def strength(
    con: Any,
    *,
    mode: str = "total",
    normalize: bool = False,
    negative: str = "raise",
    verbose: Verbose = None,
) -> xr.DataArray:
    """Sum the weights of each node's links.

    Parameters
    ----------
    %(matrices)s
    %(sums)s
    negative : "raise" | "zero" | "abs" | "keep"
        What to do with negative weights: refuse them, drop those links, take their magnitude, or
        let them lower the sum.
    %(verbose)s

    Returns
    -------
    %(per_node)s

    Examples
    --------
    >>> strength([[1, 0.5, 0], [0.5, 1, 0.25], [0, 0.25, 1]]).values
    array([0.5 , 0.75, 0.25])
    """
    mode = checks.option("mode", mode, ["total", "out", "in"])
    graphs = Graphs(con, negative, signed=True)
    values = graphs.apply(partial(_strength, mode), 1)
    return graphs.label_sums(values, "strength", checks.flag("normalize", normalize), mode=mode)


def _strength(mode: str, graph: Graph, _: Any) -> np.ndarray:
    if graph.directed and mode == "total":
        return np.asarray(graph.weights.sum(axis=0) + graph.weights.sum(axis=1))
    return np.asarray(graph.weights.sum(axis=int(mode != "in")))


@public
def net_flow(con: Any, *, normalize: bool = False, verbose: Verbose = None) -> xr.DataArray:
    """Subtract what each node gets from what it sends, for a measure that has a direction.

    A positive value marks a node that mostly drives others. Negative weights, as from
    :func:`~mne_fastfc.stats.above_chance`, count as they are. A pair that lacks one direction is
    left out.

    .. versionadded:: 0.3.0

    Parameters
    ----------
    %(matrices)s
    normalize : bool
        Whether to divide by the number of other nodes.
    %(verbose)s

    Returns
    -------
    %(per_node)s

    Examples
    --------
    >>> net_flow([[0, 0.5, 0.25], [0, 0, 0.25], [0, 0, 0]]).values
    array([ 0.75, -0.25, -0.5 ])
    """
    graphs = Graphs(con, "keep", signed=True)
    values = graphs.apply(_flow, 1)
    flows = graphs.label_sums(values, "net_flow", checks.flag("normalize", normalize))
    if (method := traits(flows)).undirected:
        raise ValueError(
            f"{method.label} has no direction, so nothing flows. Use a measure such as "
            "transfer_entropy."
        )
    return flows


def _flow(graph: Graph, _: Any) -> np.ndarray:
    lacking = False if graph.missing is None else graph.missing | graph.missing.T
    return np.asarray(np.where(lacking, 0, graph.weights - graph.weights.T).sum(axis=1))


@public
def degree(
    con: Any,
    *,
    mode: str = "total",
    normalize: bool = False,
    negative: str = "raise",
    verbose: Verbose = None,
) -> xr.DataArray:
    """Count each node's links. Take the :func:`threshold` first: in a full graph all are equal.

    Parameters
    ----------
    %(matrices)s
    %(sums)s
    %(negative)s
    %(verbose)s

    Returns
    -------
    %(per_node)s
    """
    mode, graphs = checks.option("mode", mode, ["total", "out", "in"]), Graphs(con, negative)
    values = graphs.apply(partial(_degree, mode), 1)
    return graphs.label_sums(values, "degree", checks.flag("normalize", normalize), mode=mode)


def _degree(mode: str, graph: Graph, run: Any) -> np.ndarray:
    return _strength(mode, graph._replace(weights=graph.weights > 0), run)


@public
def mean_weight(con: Any, *, negative: str = "raise", verbose: Verbose = None) -> xr.DataArray:
    """Average over all pairs of different nodes that have a value, 0 included.

    Parameters
    ----------
    %(matrices)s
    negative : "raise" | "keep" | "zero" | "abs"
        Refuse negative weights, keep them (as a result of
        :func:`~mne_fastfc.stats.above_chance` needs), count them as 0, or take their magnitude.
    %(verbose)s

    Returns
    -------
    %(per_graph)s
    """
    graphs = Graphs(con, negative, signed=True)
    return graphs.label(graphs.apply(_mean_weight, 0), "mean_weight")


def _mean_weight(graph: Graph, _: Any) -> float:
    size, missing = len(graph.nodes), 0 if graph.missing is None else graph.missing.sum()
    return float(graph.weights.sum() / (size * (size - 1) - missing))


@public
def eigenvector_centrality(
    con: Any, *, negative: str = "raise", verbose: Verbose = None
) -> xr.DataArray:
    """Weigh each node by its links to others of great weight; the squares sum to 1.

    In a directed graph, the links that arrive count, as in networkx.

    Parameters
    ----------
    %(matrices)s
    %(negative)s
    %(verbose)s

    Returns
    -------
    %(per_node)s
    """
    graphs = Graphs(con, negative)
    effect = "so only their strongest part has a centrality"
    warn_if_disconnected(graphs, effect, "Keep more links.")
    values = graphs.apply(_centrality, 1)
    graphs.warn_of_changing_size(values, "centrality")
    return graphs.label(values, "eigenvector_centrality", **sizes_of(values))


def _centrality(graph: Graph, _: Any) -> np.ndarray:
    size = len(graph.nodes)
    if not graph.weights.any():
        return np.full(size, np.nan)
    if graph.directed:
        values, vectors = np.linalg.eig(graph.weights.T)
        return np.asarray(abs(vectors[:, np.argmax(values.real)]))
    _, vectors = scipy.linalg.eigh(graph.weights, subset_by_index=[size - 1] * 2)
    return abs(vectors[:, 0])


@public
def clustering(con: Any, *, negative: str = "raise", verbose: Verbose = None) -> xr.DataArray:
    """Compute how strongly each node's neighbours are linked to each other.

    This is Onnela's weighted coefficient, in Fagiolo's form for directed graphs. A graph with
    weights above 1 is divided by its largest, with a warning.

    Parameters
    ----------
    %(matrices)s
    %(negative)s
    %(verbose)s

    Returns
    -------
    %(per_node)s

    %(cite rubinov2010)s
    """
    graphs = Graphs(con, negative)
    if largest := graphs.weight_above(1 + 1e-9):
        warn(
            FastFCWarning,
            f"Weights above 1 (up to {largest:.3g}) were divided by their graph's largest.",
            "To compare graphs, scale them all by one factor first.",
        )
    return graphs.label(graphs.apply(node_clustering, 1), "clustering")


def node_clustering(graph: Graph, _: Any = None) -> np.ndarray:
    """Return the coefficients of one graph."""
    roots, linked = np.cbrt(graph.weights), graph.weights > 0
    degrees = linked.sum(axis=1, dtype=np.int32).astype(float)
    if graph.directed:
        roots, degrees = roots + roots.T, degrees + np.count_nonzero(linked, axis=0)
        possible = 2 * (degrees * (degrees - 1) - 2 * np.count_nonzero(linked & linked.T, axis=1))
    else:
        possible = degrees * (degrees - 1)
    triangles = np.einsum("ij,ij->i", roots @ roots.T, roots)
    return np.asarray(triangles / np.maximum(possible, 1) / max(graph.weights.max(), 1))
