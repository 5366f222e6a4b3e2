"""A quicker argsort."""

import numpy as np

from .jit import Array, kernel


def sort_rows(x: Array, padding: int) -> tuple[Array, Array]:
    """Return the sorted rows, each followed by so many inf, and where their values came from.

    A sort is several times as fast as an argsort, so the last bits hold the position meanwhile.
    """
    n, mask = x.shape[1], (1 << x.shape[1].bit_length()) - 1
    order = x.view(np.int64) & ~mask
    order |= np.arange(n)
    order.view(np.float64).sort()
    values = np.full((len(x), n + padding), np.inf)
    _finish(x, mask, order, values)
    return values, order


@kernel
def _finish(x: Array, mask: int, order: Array, values: Array) -> None:
    """Read the values, and insert those that differ only in the last bits."""
    for row in range(len(x)):
        for rank in range(x.shape[1]):
            place = order[row, rank] & mask
            value, at = x[row, np.uintp(place)], rank
            while at and values[row, np.uintp(at - 1)] > value:
                values[row, at], order[row, at], at = (
                    values[row, at - 1],
                    order[row, at - 1],
                    at - 1,
                )
            values[row, np.uintp(at)], order[row, np.uintp(at)] = value, place
