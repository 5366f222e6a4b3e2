"""A quicker argsort."""

import numpy as np

from .jit import Array, kernel

_MOST_MOVES = 16  # places that a value is inserted by, so that the time stays linear


def sort_rows(x: Array, padding: int) -> tuple[Array, Array]:
    """Return the sorted rows, each followed by so many inf, and where their values came from.

    A sort is several times as fast as an argsort, so the last bits hold the position meanwhile.
    """
    n = x.shape[1]
    mask = (1 << n.bit_length()) - 1
    orders = x.view(np.int64) & ~mask
    orders |= np.arange(n)
    orders.view(np.float64).sort()
    values = np.full((len(x), n + padding), np.inf)
    for row, order, ordered in zip(x, orders, values[:, :n], strict=True):
        if not _insert_values(row, mask, order, ordered):
            # Many differ only in the last bits, as rounding noise on padding does.
            order[:] = order[np.argsort(ordered, kind="stable")]
            ordered[:] = row[order]
    return values, orders


@kernel
def _insert_values(x: Array, mask: int, order: Array, ordered: Array) -> bool:
    """Read the values, and insert those that are a little out of order. Tell if that sufficed."""
    is_sorted = True
    for rank in range(len(x)):
        place = order[rank] & mask
        value = x[np.uintp(place)]
        at = rank
        while at and ordered[np.uintp(at - 1)] > value:
            if rank - at == _MOST_MOVES:
                is_sorted = False
                break
            ordered[at] = ordered[at - 1]
            order[at] = order[at - 1]
            at -= 1
        ordered[np.uintp(at)] = value
        order[np.uintp(at)] = place
    return is_sorted
