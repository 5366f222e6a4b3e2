"""Graph metrics of connectivity, for all epochs, bands and times at once.

Weights are similarities: a link's length is 1 / weight, and 0 is no link. The diagonal is
ignored, an asymmetric matrix is directed, and nodes that are all NaN are left out.
"""

from ._export import to_networkx
from ._metrics import (
    betweenness,
    clustering,
    global_efficiency,
    path_length,
    shortest_paths,
    small_worldness,
    strength,
)
from ._prune import minimum_spanning_tree, threshold

__all__ = [
    "betweenness",
    "clustering",
    "global_efficiency",
    "minimum_spanning_tree",
    "path_length",
    "shortest_paths",
    "small_worldness",
    "strength",
    "threshold",
    "to_networkx",
]
