"""Threshold-free cluster enhancement (TFCE): each test gains from its neighbours' support."""

import numpy as np

from ..._cpu import cpu_kernels
from .layout import Layout
from .neighbours import is_ordered, neighbours

_STEP = 0.1
_LEVELS = np.iinfo(np.int16).max  # a t beyond 3276 counts as that
_OF_LINKS = 0.4, 3  # the powers of size and height (Baggio et al., 2018)
_OF_RUNS = 0.5, 2  # (Smith and Nichols, 2009)


class Enhancement:
    """Clusters in time, delay and space if there are such axes, and else networks of links."""

    def __init__(self, layout: Layout) -> None:
        ordered = is_ordered(layout)
        if ordered:
            junctions, (extent, height) = _borders(neighbours(layout), len(layout.cells)), _OF_RUNS
        elif layout.has_links:
            junctions, (extent, height) = layout.link_ends(layout.cells), _OF_LINKS
        else:
            raise ValueError(
                f"correction='tfce' needs links, times or delays, but the tests lie along "
                f"{layout.template.dims}. Use 'max' or 'fdr'."
                + " To join neighbouring sensors, pass adjacency to compare or glm."
                * layout.has_nodes
            )
        numbers = np.unique(junctions.ravel(), return_inverse=True)[1].reshape(junctions.shape)
        self._junctions = np.ascontiguousarray(numbers.T, np.int32)
        self._by_size = np.arange(len(layout.cells) + 1.0) ** extent
        self._by_level = np.cumsum((_STEP * np.arange(_LEVELS + 1)) ** height * _STEP)
        # The sign of ImC's link depends on which of its nodes is listed first.
        self._signs_differ = ordered or layout.sign > 0

    def of(self, squares: np.ndarray) -> np.ndarray:
        """Enhance (draws, tests), which are the squares of t with the sign of t."""
        levels = np.minimum(np.sqrt(abs(squares)) / _STEP + 1e-9, _LEVELS).astype(np.int16)
        negative = (squares < 0) & self._signs_differ
        enhance = cpu_kernels("enhancement").enhance
        return np.asarray(enhance(levels, negative, self._junctions, self._by_size, self._by_level))


def _borders(pairs: np.ndarray, n_tests: int) -> np.ndarray:
    """Give a number to each pair of neighbours, and list those of each test: (most, tests).

    A test that has fewer fills its column up with a number of its own.
    """
    order = np.argsort(pairs.ravel(), kind="stable")
    tests = pairs.ravel()[order]
    places = np.arange(len(tests)) - np.searchsorted(tests, tests)
    borders = np.tile(pairs.shape[1] + np.arange(n_tests), (places.max(initial=0) + 1, 1))
    borders[places, tests] = order % max(pairs.shape[1], 1)
    return borders
