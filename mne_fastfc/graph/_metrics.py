"""Metrics of nodes and of whole graphs."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from .._core import checks
from .._core.docs import public
from .._core.hints import Jobs, Seed, Verbose
from .._core.messages import warn
from .._core.seeds import integer_seed
from ._graphs import Graph, Graphs, sizes_of

_PATH_COST = 2e-10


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
    mode : "total" | "out" | "in"
        In a directed graph, the links to count: all, those as seed, or those as target.
    normalize : bool
        Divide by the number of other nodes. Do so to compare graphs that lack different numbers
        of channels.
    %(negative)s
    %(verbose)s

    Returns
    -------
    %(per_node)s

    Examples
    --------
    >>> strength([[1, 0.5, 0], [0.5, 1, 0.25], [0, 0.25, 1]]).values
    array([0.5 , 0.75, 0.25])
    """
    mode, graphs = checks.option("mode", mode, ["total", "out", "in"]), Graphs(con, negative)
    values = graphs.apply(partial(_strength, mode), 1)
    return graphs.label_sums(values, "strength", checks.flag("normalize", normalize), mode=mode)


def _strength(mode: str, graph: Graph, _: Any) -> np.ndarray:
    if graph.directed and mode == "total":
        return np.asarray(graph.weights.sum(axis=0) + graph.weights.sum(axis=1))
    return np.asarray(graph.weights.sum(axis=int(mode != "in")))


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
    """
    graphs = Graphs(con, negative)
    if largest := graphs.weight_above(1 + 1e-9):
        warn(
            f"Weights above 1 (up to {largest:.3g}) were divided by their graph's largest. To "
            "compare graphs, scale them all by one factor first."
        )
    return graphs.label(graphs.apply(_clustering, 1), "clustering")


def _clustering(graph: Graph, _: Any = None) -> np.ndarray:
    roots, linked = np.cbrt(graph.weights), graph.weights > 0
    degrees = linked.sum(axis=1, dtype=np.int32).astype(float)
    if graph.directed:
        roots, degrees = roots + roots.T, degrees + np.count_nonzero(linked, axis=0)
        possible = 2 * (degrees * (degrees - 1) - 2 * np.count_nonzero(linked & linked.T, axis=1))
    else:
        possible = degrees * (degrees - 1)
    triangles = np.einsum("ij,ij->i", roots @ roots.T, roots)
    return np.asarray(triangles / np.maximum(possible, 1) / max(graph.weights.max(), 1))


@public
def shortest_paths(
    con: Any, *, negative: str = "raise", n_jobs: Jobs = -1, verbose: Verbose = None
) -> xr.DataArray:
    """Compute the length of the shortest path from each node to each other.

    Parameters
    ----------
    %(matrices)s
    %(graph_options)s

    Returns
    -------
    distances : xarray.DataArray
        Along (..., seed, target); inf where there is no path.
    """
    graphs = Graphs(con, negative)
    distances = graphs.apply(_exact_distances, 2, _PATH_COST, n_jobs)
    return graphs.label(distances, "shortest_paths", dissimilarity=1)


def _distances(graph: Graph, run: Any) -> np.ndarray:
    from .._cpu.paths import shortest_distances  # importing Numba is slow

    return shortest_distances(graph.lengths, run)


def _exact_distances(graph: Graph, run: Any) -> np.ndarray:
    """Keep an undirected graph's distances symmetric to the bit."""
    distances = _distances(graph, run)
    return distances if graph.directed else np.minimum(distances, distances.T)


@public
def path_length(
    con: Any, *, negative: str = "raise", n_jobs: Jobs = -1, verbose: Verbose = None
) -> xr.DataArray:
    """Compute the mean shortest path over the pairs that have one.

    If some have none, a warning says so: :func:`global_efficiency` suits such graphs better.

    Parameters
    ----------
    %(matrices)s
    %(graph_options)s

    Returns
    -------
    %(per_graph)s
    """
    graphs = Graphs(con, negative)
    _warn_if_disconnected(graphs)
    return graphs.label(graphs.apply(_path_length, 0, _PATH_COST, n_jobs), "path_length")


def _path_length(graph: Graph, run: Any) -> float:
    distances = _distances(graph, run)
    reachable = distances[np.isfinite(distances)]
    n_pairs = len(reachable) - len(distances)
    return float(reachable.sum() / n_pairs) if n_pairs else np.nan


def _warn_if_disconnected(graphs: Graphs) -> None:
    if count := int(np.nansum(graphs.apply(_is_disconnected, 0))):
        warn(
            f"{count} graph(s) have unreachable pairs, which the path length leaves out. Keep "
            "more links, or use global_efficiency."
        )


def _is_disconnected(graph: Graph, _: Any) -> bool:
    """Search breadth-first from one node, along the links and against them."""
    linked = graph.weights > 0
    for links in linked, linked.T:
        seen = frontier = np.arange(len(links)) == 0
        while frontier.any():
            frontier = links[frontier].any(axis=0) & ~seen
            seen = seen | frontier
        if not seen.all():
            return True
    return False


@public
def global_efficiency(
    con: Any, *, negative: str = "raise", n_jobs: Jobs = -1, verbose: Verbose = None
) -> xr.DataArray:
    """Compute the mean of 1 / shortest path over all pairs; one without a path adds 0.

    Parameters
    ----------
    %(matrices)s
    %(graph_options)s

    Returns
    -------
    %(per_graph)s
    """
    graphs = Graphs(con, negative)
    return graphs.label(graphs.apply(_efficiency, 0, _PATH_COST, n_jobs), "global_efficiency")


def _efficiency(graph: Graph, run: Any) -> float:
    distances, size = _distances(graph, run), len(graph.nodes)
    np.fill_diagonal(distances, np.inf)
    return float((1 / distances).sum() / max(size * (size - 1), 1))


@public
def betweenness(
    con: Any,
    *,
    normalized: bool = True,
    negative: str = "raise",
    n_jobs: Jobs = -1,
    verbose: Verbose = None,
) -> xr.DataArray:
    """Compute the share of the shortest paths that pass through each node.

    Paths whose lengths agree within a relative 1e-12 are equally short.

    Parameters
    ----------
    %(matrices)s
    normalized : bool
        Divide by the number of pairs of other nodes, as networkx does. If False, sum over
        ordered pairs, as bctpy does.
    %(graph_options)s

    Returns
    -------
    %(per_node)s
    """
    normalized, graphs = checks.flag("normalized", normalized), Graphs(con, negative)
    values = graphs.apply(partial(_betweenness, normalized), 1, 3 * _PATH_COST, n_jobs)
    return graphs.label(
        values, "betweenness", normalized=int(normalized), **{} if normalized else sizes_of(values)
    )


def _betweenness(normalized: bool, graph: Graph, run: Any) -> np.ndarray:
    from .._cpu.paths import path_shares

    shares, size = path_shares(graph.lengths, _distances(graph, run), run), len(graph.nodes)
    return shares / max((size - 1) * (size - 2), 1) if normalized else shares


@public
def small_worldness(
    con: Any,
    *,
    n_random: int = 20,
    random_state: Seed = 0,
    negative: str = "raise",
    n_jobs: Jobs = -1,
    verbose: Verbose = None,
) -> xr.DataArray:
    """Compare clustering and path length with those of weight-shuffled graphs.

    The value is ``(C / C_random) / (L / L_random)``, for the mean clustering C and the path
    length L. Above 1, a graph is more clustered than chance for its path length. Shuffling moves
    all weights, zeros included, so it keeps the density but not the nodes' degrees.

    Parameters
    ----------
    %(matrices)s
    n_random : int
        The number of shuffled graphs.
    random_state : int | numpy.random.Generator | None
        Seeds the shuffles, which are the same for every graph.
    %(graph_options)s

    Returns
    -------
    %(per_graph)s
    """
    n_random, seed = checks.integer("n_random", n_random, 1), integer_seed(random_state)
    graphs = Graphs(con, negative)
    _warn_if_disconnected(graphs)
    values = graphs.apply(
        partial(_small_worldness, n_random, seed), 0, 2 * n_random * _PATH_COST, n_jobs
    )
    return graphs.label(values, "small_worldness", n_random=n_random, random_state=seed)


def _small_worldness(n_random: int, seed: int, graph: Graph, run: Any) -> float:
    rng, size = np.random.default_rng(seed), len(graph.nodes)
    links = ~np.eye(size, dtype=bool) if graph.directed else np.tri(size, k=-1, dtype=bool)
    found = [(_clustering(graph).mean(), _path_length(graph, run))]
    for _ in range(n_random):
        weights = np.zeros((size, size))
        weights[links] = rng.permutation(graph.weights[links])
        shuffled = graph._replace(weights=weights if graph.directed else weights + weights.T)
        found.append((_clustering(shuffled).mean(), _path_length(shuffled, run)))
    chance = np.mean(found[1:], axis=0)
    return float(found[0][0] / chance[0] * chance[1] / found[0][1]) if chance[0] else np.nan
