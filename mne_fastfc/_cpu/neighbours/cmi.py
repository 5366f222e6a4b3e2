"""Conditional mutual information: lay out one search, for any candidates."""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import aligned, aligned_copy, round_up
from ..jit import Array
from .cmi_rows import LEAF, RUN, Scratch, Tree, sum_queries
from .mi import digammas

_MOST_RANKS = 8  # that stay in registers
_TERM_BYTES = 1 << 24  # of the candidates that are searched together
_QUERY_WORK = 1 << 26  # rows times lanes of one call, after which Ctrl-C is heard


class Search:
    """The rows of one target and one condition. ``order`` is that in which terms must come."""

    def __init__(
        self, conditions: Array, present: Array, clocks: Array, theiler: int, k: int
    ) -> None:
        """Build the tree of (dimensions, rows). Rows whose clocks are near are no candidates."""
        self.order, self._k, kind = _tree_order(conditions), k, present.dtype
        padded = np.append(self.order, self.order[-1:].repeat(-len(present) % LEAF))
        points = np.vstack([conditions, present])[:, padded].reshape(len(conditions) + 1, -1, LEAF)
        ends = np.zeros((len(conditions), 2, round_up(points.shape[1], RUN)), kind)
        ends[:, 0, : points.shape[1]], ends[:, 1, : points.shape[1]] = (
            points[:-1].min(2),
            points[:-1].max(2),
        )
        boxes = ends.reshape(len(ends), 2, ends.shape[2] // RUN, RUN).transpose(2, 0, 1, 3)
        ticks = aligned(len(padded), kind, np.nan)
        ticks[: len(present)] = clocks[self.order]
        self._tree = Tree(
            aligned_copy(points.swapaxes(0, 1), kind), ticks, aligned_copy(boxes, kind), theiler
        )

    def sums(
        self, terms: Array, queries: Array, lanes: int, go_on: Callable[[], None] = lambda: None
    ) -> Array:
        """Sum the digamma terms of (rows, dimensions, candidates) over some places in the order."""
        psi, found = digammas(round_up(len(self.order), 1024))[1:], []
        psi = np.append(psi, psi[-1])
        sizes = (0,) * lanes, (0,) * (self._k if self._k <= _MOST_RANKS else 1)
        for tiles in _tiles(terms, lanes):
            scratch, sums = self._scratch(len(tiles), lanes), np.zeros((len(tiles), lanes))
            size = max(64 * _QUERY_WORK // tiles.size, 1)
            for start in range(0, len(queries), size):
                go_on()
                sum_queries(
                    self._tree, tiles, queries[start : start + size], sizes, psi, scratch, sums
                )
            found.append(sums.ravel())
        return np.concatenate(found)[: terms.shape[2]]

    def _scratch(self, n_tiles: int, lanes: int) -> Scratch:
        kind, n_rows, n_leaves = (
            self._tree.points.dtype,
            len(self._tree.clocks),
            len(self._tree.boxes) * RUN,
        )
        past, joint = aligned((2, n_rows), kind)
        best, key = (
            aligned((n_tiles, self._k, lanes), kind),
            np.int32 if kind == np.float32 else kind,
        )
        return Scratch(
            aligned(n_leaves, kind),
            aligned(n_leaves + RUN, np.uint32),
            past,
            joint,
            aligned(n_rows + RUN, np.uint32),
            aligned(n_rows + RUN, np.uint32),
            best,
            np.empty(n_tiles, kind),
            aligned((3, lanes), f"i{kind.itemsize}"),
            *(each.view(key) for each in (past, joint, best)),
        )


def _tiles(terms: Array, lanes: int) -> Iterator[Array]:
    """Yield (tiles, rows, dimensions, lanes). The last candidate fills up the last tile."""
    width = lanes * max(_TERM_BYTES // (terms[..., 0].nbytes * lanes), 1)
    for start in range(0, terms.shape[2], width):
        some = terms[..., start : start + width]
        tiles = aligned(
            (round_up(some.shape[2], lanes) // lanes, *terms.shape[:2], lanes), terms.dtype
        )
        for tile, first in zip(tiles, range(0, some.shape[2], lanes), strict=True):
            own = some[..., first : first + lanes]
            tile[..., : own.shape[2]], tile[..., own.shape[2] :] = own, own[..., -1:]
        yield tiles


def _tree_order(points: Array) -> Array:
    """Halve the rows along one axis after the other, until the parts are leaves."""
    size = points.shape[1]
    depth = max((size - 1) // LEAF, 0).bit_length() if len(points) else 0
    order = np.arange(max(LEAF << depth, size))
    padded = np.hstack([points, np.full((len(points), len(order) - size), np.inf, points.dtype)])
    for level in range(depth):  # the padding is largest along every axis, and so stays last
        parts = order.reshape(1 << level, -1)[: -(-size // (len(order) >> level))]
        halves = np.argpartition(
            padded[level % len(points), parts], parts.shape[1] // 2 - 1, axis=1
        )
        parts[:] = np.take_along_axis(parts, halves, axis=1)
    return np.asarray(order[order < size])
