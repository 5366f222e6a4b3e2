"""Tiny inputs that reach every CUDA kernel, for the check against the CPU."""

from typing import Any

import numpy as np

from ..._cuda.device import Device
from ..._cuda.fir import Piece, filter_rows
from ..._cuda.resident import Resident
from ..._definitions import GS_METHODS, Embedding, Neighbourhood, ShiftGrid

#: A function's name, the data, the options of the step that prepares it, and its own.
Trial = tuple[str, np.ndarray, dict[str, Any], dict[str, Any]]


def trials(name: str) -> list[Trial]:
    """Return the trials of one module of kernels."""
    x = np.random.default_rng(0).standard_normal((2, 3, 150))
    x[:, 1] = np.round(2 * x[:, 0])  # coupled, and full of ties
    pairs = {"seeds": np.array([0, 1, 2]), "targets": np.array([1, 1, 0])}
    embedding = Embedding(3, 2, 4, 40, 0.1)
    if name == "sl":
        shared: dict[str, Any] = {"instants": range(0, 144, 2), "embedding": embedding}
        windows = [np.array(edges) for edges in ([0, 1, 9, 72], [0, 35, 72])]
        return [
            *(("shared_recurrences", x, {}, {**shared, **pairs, "edges": e}) for e in windows),
            ("signal_means", x, {}, {**shared, "bad": np.arange(6).reshape(2, 3) == 5}),
        ]
    if name == "shifted":
        grid = {"grid": ShiftGrid.cover(range(0, 146, 9), range(-6, 7, 3), 146)}
        return [("shifted_cells", x, {**grid, "embedding": embedding}, {**pairs, **grid})]
    nodes = pairs["seeds"]
    if name == "entropy":
        counting = {"n_seeds": 3, "targets": nodes, "r": 0.5, "logs": True}
        return [("match_sums", x, {"seeds": nodes, "dim": dim}, counting) for dim in (1, 2)]
    shared = {"seeds": nodes, "spec": Neighbourhood(3, 2, 5, 4), "methods": GS_METHODS}
    return [("index_sums", x, shared, {**shared, "targets": nodes, "instants": range(0, 146, 7)})]


def filter_trial(device: Device) -> tuple[np.ndarray, np.ndarray]:
    """Return a filtered signal from the GPU, and from NumPy."""
    x, taps = np.random.default_rng(0).standard_normal((2, 45))
    expected = np.convolve(np.pad(x, 22, "reflect", reflect_type="odd"), taps, "valid")[1::3]
    (store,) = Resident.of(device, x[None, None]).stores
    with device.selected():
        filtered = filter_rows(device, store, [Piece(range(45), range(1, 45, 3), taps)], True)
        return device.download(filtered), expected
