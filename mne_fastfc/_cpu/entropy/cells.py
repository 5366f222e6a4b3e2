"""Cut the value axis into cells within which a sample matches the same samples of a target.

Each of a target's T samples matches an interval of values. The 2 T ends of those intervals make
2 T + 1 cells. In the seeds' sorted samples, a cell is a run.
"""

from typing import NamedTuple

import numpy as np

from ..jit import Array, helper
from ..simd import bits, keep_loops, load, popcount, splat, store

BLOCK = 32  # sorted samples per entry of the coarse index


class Cells(NamedTuple):
    """The cells of one target."""

    starts: Array  # each cell's first sorted sample, and the end of the last
    events: Array  # at the start of each cell, the target sample that enters (j) or leaves (~j)
    spans: Array  # (T, 2): the first cell that each target sample matches, and the end
    of_sample: Array  # the cell of each sorted sample; after them, a sentinel in the empty cell 0

    @classmethod
    def allocate(cls, n_times: int, n_sorted: int) -> "Cells":
        kind = np.uint16 if 2 * n_times < 1 << 16 else np.uint32
        starts, events = np.zeros((2, 2 * n_times + 2), np.int64)
        return cls(starts, events, np.zeros((n_times, 2), np.int64), np.zeros(n_sorted + 65, kind))


@helper
def find_cells(
    values: Array, coarse: Array, n_sorted: int, target: Array, order: Array, r: float, cells: Cells
) -> None:
    """Fill in the cells of the sorted ``target`` among the sorted ``values``, both ending in inf.

    ``coarse`` holds the last of every block of values, and ``order`` the target's sample numbers.
    """
    keep_loops()
    starts, events, spans, of_sample = cells
    entered = left = block = 0
    for cell in range(1, 2 * len(order) + 1):
        rising, falling = target[np.uintp(entered)] - r, target[np.uintp(left)] + r
        enters = rising <= falling
        edge = rising if enters else falling
        sample = order[np.uintp(entered if enters else left)]
        events[cell], spans[np.uintp(sample), np.uintp(not enters)] = sample ^ enters - 1, cell
        entered, left = entered + enters, left + (not enters)
        passed = 16
        while passed == 16:
            passed = popcount(bits(load(coarse, block, 16) < edge))
            block += passed
        starts[cell] = block * BLOCK + popcount(bits(load(values, block * BLOCK, BLOCK) < edge))
    starts[len(starts) - 1] = n_sorted
    for cell in range(len(starts) - 1):
        number, at = splat(of_sample.dtype.type(cell), 64), starts[cell]
        store(of_sample, at, number)
        while at + 64 < starts[cell + 1]:
            at += 64
            store(of_sample, at, number)
    of_sample[n_sorted] = 0
