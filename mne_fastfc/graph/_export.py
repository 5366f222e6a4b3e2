"""Hand graphs to networkx."""

from functools import partial
from typing import Any

import numpy as np

from .._core.decorators import public
from .._core.results.subjects import for_each
from ._graphs import Graph, Graphs


@public
def to_networkx(con: Any, *, negative: str = "raise") -> Any:
    """Convert to networkx, keeping the nodes' names and the links' direction.

    Parameters
    ----------
    %(matrices)s
    %(negative)s

    Returns
    -------
    graph : networkx.Graph | networkx.DiGraph | list
        One graph for one matrix; else nested lists over subjects, epochs, bands and times (a dict
        for a dict). Each edge has a ``weight`` and a ``length``, which is 1 / weight.

    Examples
    --------
    >>> list(to_networkx([[0, 0.5], [0, 0]]).edges(data=True))
    [('0', '1', {'weight': 0.5, 'length': 2.0})]
    """
    return for_each(partial(_convert_all, negative), con)


def _convert_all(negative: str, con: Any) -> Any:
    graphs = Graphs(con, negative)
    converted = np.empty(graphs.shape, object)
    for index in np.ndindex(graphs.shape):
        converted[index] = _convert(graphs[index], graphs.names)
    return converted.item() if converted.size == 1 else converted.tolist()


def _convert(graph: Graph, all_names: np.ndarray) -> Any:
    import networkx as nx  # slow to import

    result, names = nx.DiGraph() if graph.directed else nx.Graph(), all_names[graph.nodes].tolist()
    result.add_nodes_from(names)
    seeds, targets = np.nonzero(graph.weights if graph.directed else np.triu(graph.weights))
    weights = graph.weights[seeds, targets].tolist()
    for seed, target, weight in zip(seeds, targets, weights, strict=True):
        result.add_edge(names[seed], names[target], weight=weight, length=1 / weight)
    return result
