"""Find the recordings that hold the same signals."""

from collections.abc import Iterator

import networkx as nx
import numpy as np
import pandas as pd

from ..._core.messages import listing
from .._notes import Doubt, Note

_FEWEST_VALUES, _AGREEING, _CLOSE = 20, 0.85, 0.05  # of two fingerprints; the last in log power
_BLOCK = 512


def duplicates(done: pd.DataFrame) -> list[Doubt]:
    """Doubt them, with one warning for all."""
    rows = done.drop_duplicates("path")
    prints = pd.DataFrame([facts["as_read"]["fingerprint"] for facts in rows.facts], dtype=float)
    copies = nx.Graph(list(_alike(prints.fillna(0).to_numpy())))
    sets = [rows.path.iloc[sorted(each)].tolist() for each in nx.connected_components(copies)]
    if not sets:
        return []
    cause = (
        "Some recordings hold the same signals, and so count twice: "
        f"{'; '.join(listing(each, 5).replace(', ', ' = ') for each in sets[:10])}."
    )
    note = Note("DataWarning", cause, "Find out whose each is, and remove the copies.")
    return [Doubt(note, [name for each in sets for name in each])]


def _alike(prints: np.ndarray) -> Iterator[tuple[int, int]]:
    """Yield pairs. The signs choose the candidates, as they can all be compared at once."""
    signs = np.sign(prints).astype(np.float32)
    for start in range(0, len(prints), _BLOCK):
        block = signs[start : start + _BLOCK]
        shared = abs(block) @ abs(signs).T
        likely = (shared >= _FEWEST_VALUES) & (block @ signs.T > (2 * _AGREEING - 1) * shared)
        found: set[int] = set()
        for row, other in np.argwhere(np.triu(likely, start + 1)).tolist():
            if other in found:  # it is joined to its copies already
                continue
            a, b = prints[start + row], prints[other]
            if np.median(abs(a - b)[a * b != 0]) < _CLOSE:
                found.add(other)
                yield start + row, other
