"""Clustering and path length, against those of random graphs."""

import math
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from .._core import checks
from .._core.attrs import Attrs
from .._core.decorators import public
from .._core.hints import Jobs, Seed, Verbose
from .._core.messages import Progress
from .._core.seeds import integer_seed
from ._graphs import Graph, Graphs
from ._metrics import node_clustering
from ._paths import PATH_COST, mean_distance, warn_if_disconnected

_TRIES_PER_LINK = 20


@public
def small_world_ratios(
    con: Any,
    *,
    null: str = "degree",
    n_random: int = 20,
    random_state: Seed = 0,
    negative: str = "raise",
    n_jobs: Jobs = -1,
    verbose: Verbose = None,
) -> xr.Dataset:
    """Divide the mean clustering and the path length by those of random graphs.

    Parameters
    ----------
    %(matrices)s
    %(null)s
    %(graph_options)s

    Returns
    -------
    ratios : xarray.Dataset
        For each graph, ``gamma`` (of the clustering), ``lambda_`` (of the path length) and their
        quotient ``sigma``. A small world has ``gamma`` well above 1, and ``lambda_`` near it.

    %(cite watts1998)s
    """
    null = checks.option("null", null, ["degree", "weights"])
    n_random = checks.repetitions("n_random", n_random, 1)
    seed, graphs = integer_seed(random_state), Graphs(con, negative)
    warn_if_disconnected(graphs)
    alone = math.prod(graphs.shape) == 1  # else the progress bar counts the graphs
    compute, cost = partial(_ratios, null, n_random, seed, alone), 2 * n_random * PATH_COST
    gamma, lambda_ = np.moveaxis(graphs.apply(compute, 0, cost, n_jobs, n_values=(2,)), -1, 0)
    ratios = {"gamma": gamma, "lambda_": lambda_, "sigma": gamma / lambda_}
    parameters = {**Attrs(null=null), "n_random": n_random, "random_state": seed}
    return graphs.label_all(ratios, "small_world", **parameters)


@public
def small_worldness(
    con: Any,
    *,
    null: str = "weights",
    n_random: int = 20,
    random_state: Seed = 0,
    negative: str = "raise",
    n_jobs: Jobs = -1,
    verbose: Verbose = None,
) -> xr.DataArray:
    """Compute the small-world index, by default against shuffled weights.

    It is the ``sigma`` of :func:`small_world_ratios`. Above 1, a graph is more clustered than
    chance for its path length.

    Parameters
    ----------
    %(matrices)s
    %(null)s
    %(graph_options)s

    Returns
    -------
    %(per_graph)s
    """
    sigma = small_world_ratios(
        con,
        null=null,
        n_random=n_random,
        random_state=random_state,
        negative=negative,
        n_jobs=n_jobs,
    ).sigma
    return sigma.rename("small_worldness").assign_attrs(Attrs(metric="small_worldness"))


def _ratios(null: str, n_random: int, seed: int, alone: bool, graph: Graph, run: Any) -> np.ndarray:
    rng = np.random.default_rng(seed)
    graphs = (random_like(graph, null, rng) if number else graph for number in range(n_random + 1))
    found = np.empty((n_random + 1, 2))
    with Progress(len(found) if alone else 0, "random graphs") as progress:
        for row, each in zip(found, graphs, strict=True):
            row[:] = node_clustering(each).mean(), mean_distance(each, run)
            progress.advance()
    chance = found[1:].mean(axis=0)
    return np.asarray(found[0] / np.where(chance > 0, chance, np.nan))


def random_like(graph: Graph, null: str, rng: np.random.Generator) -> Graph:
    """Shuffle the weights over all pairs, or over rewired links."""
    size = len(graph.nodes)
    old = new = ~np.eye(size, dtype=bool) if graph.directed else np.tri(size, k=-1, dtype=bool)
    if null == "degree":
        old, new = old & (graph.weights > 0), old & _rewired(graph, old, rng)
    weights = np.zeros((size, size))
    weights[new] = rng.permutation(graph.weights[old])
    return graph._replace(weights=weights if graph.directed else weights + weights.T)


def _rewired(graph: Graph, pairs: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """In a dense graph most swaps would fail, so its gaps are rewired instead."""
    from .._cpu.rewiring import swap_links  # importing Numba is slow

    dense = np.mean(graph.weights[pairs] > 0) > 0.5
    linked = (graph.weights > 0) ^ dense
    np.fill_diagonal(linked, False)
    links = np.argwhere(linked & pairs).astype(np.int32, order="C")
    for _ in range(_TRIES_PER_LINK * (len(links) > 1)):
        choices = rng.integers(2 * len(links), size=(len(links), 2), dtype=np.int32)
        swap_links(linked, links, choices, graph.directed)
    return np.asarray(linked ^ dense)
