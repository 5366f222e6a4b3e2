"""Trial surrogates as look-ups in a table of each pair's values between epochs."""

import numpy as np

from .jit import Array, kernel


@kernel
def add_trials(
    table: Array,
    seeds: Array,
    targets: Array,
    orders: Array,
    own: Array,
    sums: Array,
    counts: Array,
) -> None:
    """Add the values that are not NaN to (pairs, draws).

    ``table`` is (signals, epochs, signals, epochs), and ``orders`` (signals, draws, epochs).
    ``own`` is room for one pair's part of the table, which then stays in the cache.
    """
    n_epochs = table.shape[1]
    for pair in range(len(seeds)):
        seed, target, n_gaps = seeds[pair], targets[pair], 0
        for first in range(n_epochs):
            for second in range(n_epochs):
                own[first, second] = value = table[seed, first, target, second]
                n_gaps += np.isnan(value)
        for draw in range(orders.shape[1]):
            firsts, seconds, total, count = orders[seed, draw], orders[target, draw], 0.0, n_epochs
            for epoch in range(n_epochs):
                value = own[firsts[epoch], seconds[epoch]]
                if n_gaps and np.isnan(value):
                    count -= 1
                else:
                    total += value
            sums[pair, draw] += total
            counts[pair, draw] += count
