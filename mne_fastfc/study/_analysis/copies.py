"""Find the recordings that hold the same signals, by how their power changes with time."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

_FEWEST_VALUES = 20  # that two fingerprints both have
_AGREEING = 0.85  # the share of those that have the same sign
_CLOSE = 0.05  # their median difference, in natural logarithms of power
_BLOCK = 512  # fingerprints that are compared with all others at once


def sets_of_copies(fingerprints: list[list[float]]) -> list[list[int]]:
    """Return the positions of each set, in order."""
    padded = np.zeros((len(fingerprints), max(map(len, fingerprints), default=0)))
    for row, fingerprint in zip(padded, fingerprints, strict=True):
        row[: len(fingerprint)] = np.nan_to_num(fingerprint)
    return sorted(map(sorted, nx.connected_components(nx.Graph(list(_alike(padded))))))


def _alike(prints: np.ndarray) -> Iterator[tuple[int, int]]:
    """Yield pairs. The signs choose the candidates, as they can all be compared at once."""
    signs = np.sign(prints).astype(np.float32)
    for start in range(0, len(prints), _BLOCK):
        block = signs[start : start + _BLOCK]
        shared = abs(block) @ abs(signs).T
        likely = (shared >= _FEWEST_VALUES) & (block @ signs.T > (2 * _AGREEING - 1) * shared)
        joined: set[int] = set()  # to their copies already
        for row, other in np.argwhere(np.triu(likely, start + 1)).tolist():
            a = prints[start + row]
            b = prints[other]
            if other not in joined and np.median(abs(a - b)[a * b != 0]) < _CLOSE:
                joined.add(other)
                yield start + row, other
