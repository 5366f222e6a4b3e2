"""Sets of neighbouring tests: connected links (NBS), or clusters in time, delay and space."""

from typing import Any

import numpy as np
import scipy.sparse.csgraph

from ..._core.results.times import how_to_get_times
from .layout import Layout
from .neighbours import is_ordered, neighbours


class Clusters:
    """Joins the tests whose statistic reaches ``critical``.

    With ``by_sign``, the statistics are the squares of t with the sign of t. As in MNE, a cluster
    then has one sign, and its size is the sum of its t. With ``by_mass``, the size of a network is
    the sum of its statistics, and not the number of its links.
    """

    def __init__(
        self, layout: Layout, correction: str, critical: Any, by_sign: bool, by_mass: bool
    ) -> None:
        self._layout, self._critical, self._by_sign = layout, critical, by_sign
        self._by_mass = by_mass
        self._of_links = correction == "nbs"
        if self._of_links and not layout.has_links:
            raise ValueError(
                "correction='nbs' needs links, not nodes or graphs. Use 'max' or 'fdr'."
            )
        if self._of_links:
            return
        if not is_ordered(layout):
            raise ValueError(
                f"correction='cluster' needs an axis of times or delays, but the tests lie along "
                f"{layout.template.dims}. {how_to_get_times(layout.template)} Or use 'max' or "
                "'fdr'."
                + " To join neighbouring sensors, pass adjacency to compare or glm."
                * layout.has_nodes
            )
        first, second = neighbours(layout)
        shape = (len(layout.cells),) * 2
        self._neighbours = scipy.sparse.csr_array((np.ones_like(first), (first, second)), shape)

    def largest(self, statistics: np.ndarray) -> np.ndarray:
        """Return the size of the largest cluster of each of (draws, tests)."""
        draws, _, cluster, sizes = self._find(statistics)
        largest = np.zeros(len(statistics))
        np.maximum.at(largest, draws, sizes[cluster])
        return largest

    def label(self, statistic: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each test's cluster, from 1 for the largest, and its size; 0 outside of any."""
        _, tests, cluster, sizes = self._find(statistic[None])
        labels, own = np.zeros(len(statistic), int), np.zeros(len(statistic))
        labels[tests] = 1 + np.argsort(np.argsort(-sizes, kind="stable"))[cluster]
        own[tests] = sizes[cluster]
        return labels, own

    def _find(self, statistics: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return the draw, test and cluster of each chosen value, and the clusters' sizes.

        A network's size is its number of links, and a cluster's the sum of its statistics.
        """
        chosen = np.flatnonzero(
            (abs(statistics) if self._by_sign else statistics) >= self._critical
        )
        draws, tests = np.divmod(chosen, statistics.shape[1])
        if not len(chosen):
            return draws, tests, chosen, np.zeros(0)
        values = statistics[draws, tests]
        if self._of_links:
            cluster = self._networks(draws, self._layout.cells[tests])
            return draws, tests, cluster, np.bincount(cluster, values if self._by_mass else None)
        cluster = self._clusters(chosen, tests, (values < 0) & self._by_sign)
        weights = np.sqrt(abs(values)) if self._by_sign else np.maximum(values, 0)
        return draws, tests, cluster, np.bincount(cluster, weights)

    def _networks(self, draws: np.ndarray, cells: np.ndarray) -> np.ndarray:
        ends = self._layout.link_ends(cells, draws)
        nodes, numbers = np.unique(ends.ravel(), return_inverse=True)
        seeds, targets = numbers.reshape(2, -1)
        return np.asarray(_components(seeds, targets, len(nodes))[seeds])

    def _clusters(self, chosen: np.ndarray, tests: np.ndarray, negative: np.ndarray) -> np.ndarray:
        """``chosen`` are rising flat positions in (draws, tests)."""
        first, neighbour = self._neighbours[tests].nonzero()
        wanted = chosen[first] - tests[first] + neighbour
        second = np.minimum(np.searchsorted(chosen, wanted), len(chosen) - 1)
        joined = (chosen[second] == wanted) & (negative[first] == negative[second])
        return _components(first[joined], second[joined], len(chosen))


def _components(first: np.ndarray, second: np.ndarray, size: int) -> np.ndarray:
    links = scipy.sparse.coo_array((np.ones(len(first)), (first, second)), (size, size))
    return np.asarray(scipy.sparse.csgraph.connected_components(links, directed=False)[1])
