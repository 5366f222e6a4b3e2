"""The nodes that a user has marked by name."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..attrs import Attrs
from ..contacts import contacts_of, pair_named
from .names import spelled_as_in


def marked_nodes(metric: xr.DataArray, marks: Sequence[Any]) -> tuple[np.ndarray, list[str]]:
    """Return which nodes are marked, and the marks that name none. A contact marks its pairs."""
    nodes, names = metric.node.to_numpy().astype(str), list(map(str, marks))
    spelled = spelled_as_in(nodes.tolist(), names, Attrs.of(metric).implanted_nodes)
    pairs = [set(pair_named(node) or ()) for node in nodes]
    chosen, unknown = np.zeros(len(nodes), bool), []
    for name, spelling in zip(names, spelled, strict=True):
        own = nodes == spelling
        if not own.any() and not pair_named(name):
            own = np.array([bool(contacts_of(name) & pair) for pair in pairs])
        if not own.any():
            unknown.append(name)
        chosen |= own
    return chosen, unknown
