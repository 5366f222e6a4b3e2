"""Take a few runs of three samples, from which the correlation at zero lag is judged."""

from .jit import Array, kernel


@kernel
def take_points(x: Array, bad: Array, signals: Array, first: int, stride: int, out: Array) -> None:
    """Copy the good (epochs, signals, times), centred, into (3, signals, epochs, points)."""
    n_points = out.shape[3]
    for epoch in range(len(x)):
        for place, signal in enumerate(signals):
            if bad[epoch, signal]:
                continue
            total = 0.0
            for point in range(n_points):
                for step in range(3):
                    total += x[epoch, signal, first + point * stride + step]
            mean = total / max(3 * n_points, 1)
            for point in range(n_points):
                for step in range(3):
                    value = x[epoch, signal, first + point * stride + step]
                    out[step, place, epoch, point] = value - mean
