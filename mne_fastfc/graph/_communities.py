"""Communities of nodes, and how well they part a graph."""

from collections.abc import Iterator, Mapping, Set
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._core import checks
from .._core.decorators import public
from .._core.hints import Jobs, Seed, Verbose
from .._core.messages import listing
from .._core.results.names import spelled_as_in
from .._core.seeds import integer_seed
from ._graphs import Graph, Graphs

_MOST_SWEEPS = 200  # over all links; searches that end take a few dozen at most
_LOUVAIN_COST = 4e-8  # seconds per cubed node


@public
def communities(
    con: Any,
    *,
    resolution: float = 1.0,
    random_state: Seed = 0,
    negative: str = "raise",
    n_jobs: Jobs = -1,
    verbose: Verbose = None,
) -> xr.DataArray:
    """Find groups of nodes that are linked more within than between, by networkx's Louvain method.

    It finds some in any graph, random ones too. The labels mean nothing across graphs, so do not
    average or test them.

    Parameters
    ----------
    %(matrices)s
    resolution : float
        Above 1, it favours smaller communities.
    random_state : int | numpy.random.Generator | None
        Seeds the search, alike for every graph.
    %(graph_options)s

    Returns
    -------
    labels : xarray.DataArray
        Along (..., node): 0, 1, ... in the order of their first nodes. They are floats if a node
        is NaN.

    %(cite blondel2008)s
    """
    resolution, seed = checks.number("resolution", resolution, above=0), integer_seed(random_state)
    graphs = Graphs(con, negative)
    labels = graphs.apply(partial(_louvain, resolution, seed), 1, _LOUVAIN_COST, n_jobs)
    labels = labels if np.isnan(labels).any() else labels.astype(int)
    return graphs.label(labels, "communities", resolution=resolution, random_state=seed)


class _EndlessSearchError(Exception):
    pass


class _Budget(float):
    """A resolution that counts its uses, one for each move that the search considers.

    Before version 3.7, networkx can move nodes in a circle for ever when weights are tied. It has
    no limit on that, and separating all ties in advance would change the results that are right.
    """

    _left: int

    def __new__(cls, resolution: float, n_uses: int) -> "_Budget":
        budget = super().__new__(cls, resolution)
        budget._left = n_uses
        return budget

    def __mul__(self, other: float) -> float:
        self._left -= 1
        if self._left < 0:
            raise _EndlessSearchError
        return float(self) * other


def _louvain(resolution: float, seed: int, graph: Graph, _: Any = None) -> np.ndarray:
    import networkx as nx  # slow to import

    kind, weights = nx.DiGraph if graph.directed else None, graph.weights
    rng, found = np.random.default_rng(seed), None
    while found is None:
        network = nx.from_numpy_array(weights, create_using=kind)
        budget = _Budget(resolution, _MOST_SWEEPS * int(np.sum(weights > 0) + len(weights)))
        try:
            found = nx.community.louvain_communities(network, resolution=budget, seed=seed)
        except _EndlessSearchError:
            jitter = rng.random(weights.shape)
            weights = weights * (1 + 1e-9 * (jitter if graph.directed else jitter + jitter.T))
    labels = np.empty(len(graph.nodes))
    for number, members in enumerate(sorted(found, key=min)):
        labels[list(members)] = number
    return labels


@public
def modularity(
    con: Any,
    communities: Any = None,
    *,
    resolution: float = 1.0,
    random_state: Seed = 0,
    negative: str = "raise",
    n_jobs: Jobs = -1,
    verbose: Verbose = None,
) -> xr.DataArray:
    """Compute Newman's Q: the share of the weight within communities, less that expected.

    Communities that were found in the graph itself give a Q above 0 even for noise.

    Parameters
    ----------
    %(matrices)s
    %(communities)s
    resolution : float
        The factor of the expected share.
    random_state : int | numpy.random.Generator | None
        Seeds the search for communities.
    %(graph_options)s

    Returns
    -------
    %(per_graph)s
    """
    graphs = Graphs(con, negative)
    members, attrs = _membership(graphs, communities, resolution, random_state)
    values = graphs.apply(partial(_modularity, members, resolution), 0, _LOUVAIN_COST, n_jobs)
    return graphs.label(values, "modularity", **attrs)


def _modularity(members: Any, resolution: float, graph: Graph, _: Any) -> float:
    if not graph.weights.any():
        return np.nan
    marks = members(graph)
    shares = marks.T @ graph.weights @ marks / graph.weights.sum()
    return float(np.trace(shares) - resolution * shares.sum(axis=0) @ shares.sum(axis=1))


@public
def participation(
    con: Any,
    communities: Any = None,
    *,
    resolution: float = 1.0,
    random_state: Seed = 0,
    negative: str = "raise",
    n_jobs: Jobs = -1,
    verbose: Verbose = None,
) -> xr.DataArray:
    """Compute how evenly each node's weight is spread over the communities; 0 if all is in one.

    In a directed graph, the links that leave the node count, as in bctpy.

    Parameters
    ----------
    %(matrices)s
    %(communities)s
    resolution : float
        As for :func:`communities`, if they are to be found.
    random_state : int | numpy.random.Generator | None
        Seeds that search.
    %(graph_options)s

    Returns
    -------
    %(per_node)s
    """
    graphs = Graphs(con, negative)
    members, attrs = _membership(graphs, communities, resolution, random_state)
    values = graphs.apply(partial(_participation, members), 1, _LOUVAIN_COST, n_jobs)
    return graphs.label(values, "participation", **attrs)


def _participation(members: Any, graph: Graph, _: Any) -> np.ndarray:
    sums, total = graph.weights @ members(graph), graph.weights.sum(axis=1, keepdims=True)
    return (total[:, 0] > 0) - ((sums / np.where(total > 0, total, 1)) ** 2).sum(axis=1)


def _membership(graphs: Graphs, given: Any, resolution: Any, seed: Seed) -> tuple[Any, Any]:
    """Return a function from a graph to its marks (nodes, communities), and the attrs."""
    resolution = checks.number("resolution", resolution, above=0)
    if given is None:
        seed = integer_seed(seed)
        parameters = {"resolution": resolution, "random_state": seed}
        return partial(_marks, partial(_louvain, resolution, seed)), parameters
    labels_of = partial(_look_up, _codes(graphs, given), graphs.names)
    return partial(_marks, labels_of), {"resolution": resolution}


def _marks(labels_of: Any, graph: Graph) -> np.ndarray:
    labels = labels_of(graph)
    return np.asarray(labels[:, None] == np.unique(labels), float)


def _codes(graphs: Graphs, given: Any) -> np.ndarray:
    """Return the communities' numbers, as (..., nodes); -1 is none."""
    if isinstance(given, Mapping | pd.Series):
        given = _by_node(dict(given.items()), graphs)
    elif (sets := _as_sets(given, graphs)) is not None:
        numbered = [(node, number) for number, members in enumerate(sets) for node in members]
        if len(dict(numbered)) < len(numbered):
            raise ValueError("The communities overlap. Put each node into one only.")
        given = _by_node(dict(numbered), graphs)
    if isinstance(given, xr.DataArray) and "node" in given.dims:
        given = graphs.align(given)
    labels = np.asarray(given)
    try:
        codes = pd.factorize(labels.ravel())[0].reshape(labels.shape)
        return np.broadcast_to(codes, (*graphs.shape, len(graphs.names)))
    except ValueError:
        raise ValueError(
            f"communities needs a label for each of the {len(graphs.names)} nodes, got the shape "
            f"{labels.shape}. Or pass a list of sets of nodes."
        ) from None


def _as_sets(given: Any, graphs: Graphs) -> list[Any] | None:
    """Return the members of each community, if that is what was given."""
    if not isinstance(given, list | tuple | Iterator):
        return None
    parts = list(given)
    if any(isinstance(part, Set) for part in parts):
        return parts
    nested = all(isinstance(part, list | tuple | np.ndarray) for part in parts)
    is_partition = nested and len(parts) > 1 and sum(map(len, parts)) == len(graphs.names)
    return parts if is_partition else None


def _by_node(labels: dict[Any, Any], graphs: Graphs) -> list[Any]:
    """Look nodes up by name or, if the keys are integers that name none, by position."""
    names = graphs.names
    if all(map(checks.is_integer, labels)) and not {*map(str, labels), *labels} & set(names):
        return [labels.get(position) for position in range(len(names))]
    keys = spelled_as_in(list(map(str, names)), list(map(str, labels)), graphs.implanted)
    named = dict(zip(keys, labels.values(), strict=True))
    return [named.get(str(name)) for name in names]


def _look_up(codes: np.ndarray, names: np.ndarray, graph: Graph) -> np.ndarray:
    labels = codes[graph.place][graph.nodes]
    if (labels < 0).any():
        raise ValueError(f"communities has no label for {listing(names[graph.nodes][labels < 0])}.")
    return np.asarray(labels)
