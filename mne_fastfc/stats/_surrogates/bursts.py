"""Tell whether signals come in bursts, which random phases would spread out."""

import numpy as np
import scipy.fft

from .turning import Phases

_STRONG = 1.1  # the factor of kurtosis from which false findings are clearly too many
_SLOPE = 2.0  # Hz, of a band's edges
_MOST_SIGNALS, _MOST_PIECES, _FEWEST_PIECES, _SURE = 16, 32, 4, 2.0


class Excerpt:
    """Some of (epochs, signals, times), to be judged in pieces of ``size`` samples."""

    def __init__(self, x: np.ndarray, size: int, rate: float) -> None:
        n_samples = _MOST_PIECES * size
        some = x[: -(-n_samples // x.shape[2]), :: -(-x.shape[1] // _MOST_SIGNALS), :n_samples]
        self._x, self._size, self._rate = some.copy(), size, rate

    def has_bursts(self, band: tuple[float, float] | None = None) -> bool:
        """Tell whether they are strong. Signals that were not filtered need their ``band``."""
        x, n_times = self._x, self._x.shape[2]
        if band is not None:
            frequencies = scipy.fft.rfftfreq(n_times, 1 / self._rate)
            beyond = np.maximum(band[0] - frequencies, frequencies - band[1])
            x = scipy.fft.irfft(scipy.fft.rfft(x) * np.clip(1 - beyond / _SLOPE, 0, 1), n_times)
        return _burstiness(x, self._size) > _STRONG


def _burstiness(x: np.ndarray, size: int) -> float:
    """Return the kurtosis over that with random phases. Luck gives 1.

    It is taken within pieces, as slower changes of power do no harm. The ends of the epochs, where
    filters change the power, are left out.
    """
    margin, size = min(x.shape[2], size) // 8, size - size // 4
    x = x[..., margin : x.shape[2] - margin]
    joined = np.hstack(list(x - x.mean(axis=2, keepdims=True)))
    pieces = joined[:, : joined.shape[1] // size * size].reshape(len(joined), -1, size)
    pieces = pieces.swapaxes(0, 1)
    if len(pieces) < _FEWEST_PIECES or not (live := pieces.any(axis=2)).any():
        return 1.0
    turned = Phases(pieces, size).draw(np.random.default_rng(0), keep_lags=True)(slice(None))
    own, chance = (np.where(live, _kurtosis(each), 3).mean(axis=1) for each in (pieces, turned))
    is_sure = np.mean(own - chance) > _SURE * np.std(own - chance, ddof=1) / np.sqrt(len(own))
    return float(own.mean() / chance.mean()) if is_sure else 1.0


def _kurtosis(pieces: np.ndarray) -> np.ndarray:
    squares = pieces * pieces
    with np.errstate(invalid="ignore", divide="ignore"):
        squares /= squares.mean(axis=2, keepdims=True)
    return np.asarray(np.mean(squares * squares, axis=2))
