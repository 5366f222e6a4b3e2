"""Iterate the coupled Hénon maps."""

from .jit import Array, kernel


@kernel
def iterate(start: Array, coupling: float, b: float, n_discarded: int, orbit: Array) -> None:
    """Fill ``orbit`` (2, times) with the driver and the response, from the state (x, u, y, v)."""
    x, u, y, v = start[0], start[1], start[2], start[3]
    for time in range(-n_discarded, orbit.shape[1]):
        y, v = 1.4 - (coupling * x + (1 - coupling) * y) * y + b * v, y
        x, u = 1.4 - x * x + 0.3 * u, x
        if time >= 0:
            orbit[0, time], orbit[1, time] = x, y
