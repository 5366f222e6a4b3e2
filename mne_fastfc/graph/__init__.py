"""Graph metrics of connectivity, for all subjects, epochs, bands and times at once.

Weights are similarities: a link's length is 1 / weight, and 0 is no link. The diagonal is
ignored, an asymmetric matrix is directed, and nodes that are all NaN are left out.
"""

from ._communities import communities, modularity, participation
from ._distance import remove_distance
from ._export import to_networkx
from ._metrics import clustering, degree, eigenvector_centrality, mean_weight, net_flow, strength
from ._paths import betweenness, global_efficiency, local_efficiency, path_length, shortest_paths
from ._prune import minimum_spanning_tree, threshold
from ._small_world import small_world_ratios, small_worldness
from ._trees import tree_metrics

__all__ = [
    "betweenness",
    "clustering",
    "communities",
    "degree",
    "eigenvector_centrality",
    "global_efficiency",
    "local_efficiency",
    "mean_weight",
    "minimum_spanning_tree",
    "modularity",
    "net_flow",
    "participation",
    "path_length",
    "remove_distance",
    "shortest_paths",
    "small_world_ratios",
    "small_worldness",
    "strength",
    "threshold",
    "to_networkx",
    "tree_metrics",
]
