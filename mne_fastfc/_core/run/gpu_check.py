"""Tiny inputs that reach every CUDA kernel, for the check against the CPU."""

from typing import Any

import numpy as np

from ..._definitions import GS_METHODS, Embedding, Neighbourhood, ShiftGrid

#: The data, the options of the preparing step, and those of the computing step.
Trial = tuple[np.ndarray, dict[str, Any], dict[str, Any]]


def trials(name: str) -> list[Trial]:
    """Return the trials of one module of kernels."""
    x = np.random.default_rng(0).standard_normal((2, 3, 150))
    x[:, 1] = np.round(2 * x[:, 0])  # coupled, and full of ties
    pairs = {"seeds": np.array([0, 1, 2]), "targets": np.array([1, 1, 0])}
    embedding = Embedding(3, 2, 4, 40, 0.1)
    if name == "sl":
        shared = {**pairs, "instants": range(0, 144, 2)}
        windows = [np.array(edges) for edges in ([0, 1, 9, 72], [0, 35, 72])]
        return [(x, {}, {**shared, "edges": edges, "embedding": embedding}) for edges in windows]
    if name == "shifted":
        grid = ShiftGrid.cover(range(0, 146, 9), range(-6, 7, 3), 146)
        return [(x, {"grid": grid, "embedding": embedding}, {**pairs, "grid": grid})]
    nodes = {"seeds": pairs["seeds"], "targets": pairs["seeds"]}
    if name == "entropy":
        counting = {"n_seeds": 3, "targets": nodes["targets"], "r": 0.5, "logs": True}
        return [(x, {"seeds": nodes["seeds"], "dim": dim}, counting) for dim in (1, 2)]
    spec = Neighbourhood(3, 2, 5, 4)
    summing = {**nodes, "instants": range(0, 146, 7), "spec": spec, "methods": GS_METHODS}
    return [(x, {"seeds": nodes["seeds"], "spec": spec, "methods": GS_METHODS}, summing)]
