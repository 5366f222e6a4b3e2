"""Whether signals share a part at the same moment, as a common reference makes them."""

import numpy as np

_ORDER, _MOST_ROWS, _ROWS_PER_TERM = 5, 10_000, 5
_FEWEST_SIGNALS = 4  # among fewer, one true link could make most pairs look so
_NO_RANK = 1e-6  # of the largest eigenvalue; rounding in a file leaves about that much


def share_a_part(x: np.ndarray) -> bool:
    """Tell whether one of (epochs, signals, times) follows from the others, or most pairs mix.

    A link with a delay leaves no correlation in what the past of all signals cannot predict. A
    reference or a common source does.
    """
    n_epochs, n_signals, n_times = x.shape
    if n_signals < _FEWEST_SIGNALS or not n_epochs or n_times <= _ORDER:
        return False
    x = x[: max(_MOST_ROWS // n_times, 1), :, :_MOST_ROWS]
    x = (x - x.mean(axis=2, keepdims=True)) / x.std(axis=(0, 2), keepdims=True)
    powers = np.linalg.eigvalsh(np.cov(np.hstack(list(x))))
    if powers[0] < _NO_RANK * powers[-1]:
        return True
    order = min(_ORDER, x[:, 0].size // (_ROWS_PER_TERM * n_signals))
    windows = np.lib.stride_tricks.sliding_window_view(x, order + 1, axis=2)
    rows = windows.transpose(0, 2, 3, 1).reshape(-1, (order + 1) * n_signals)
    past, present = rows[:, :-n_signals], rows[:, -n_signals:]
    left = present
    if order:
        left = present - past @ np.linalg.lstsq(past.T @ past, past.T @ present)[0]
    pairs = abs(np.corrcoef(left.T)[np.triu_indices(n_signals, 1)])
    by_chance = (1.5 + 3 / np.sqrt(len(pairs))) / np.sqrt(len(rows) - past.shape[1])
    return bool(np.median(pairs) > by_chance)
