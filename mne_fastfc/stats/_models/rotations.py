"""The difference between two spans of a series, under every rotation of it against them."""

import math

import numpy as np
import scipy.fft

from .._inference.corrections import LEVEL

_VALUES_AT_ONCE = 1 << 21


class Rotations:
    """For (times, tests), of which each has values in both spans. Rotation 0 is the data itself."""

    def __init__(self, values: np.ndarray, in_a: np.ndarray, in_b: np.ndarray) -> None:
        self._in_a, self._in_b = in_a, in_b
        #: The differences in standard errors, as if the times were independent and all alike.
        self.scores = np.empty(values.shape)
        self.ci_low, self.ci_high = np.empty((2, values.shape[1]))
        step = max(_VALUES_AT_ONCE // len(values), 1)
        for start in range(0, values.shape[1], step):
            self._fill(slice(start, start + step), values[:, start : start + step])

    def least_pvalue(self, two_sided: bool) -> float:
        """Return the share of the rotations that lay the spans on themselves, or on each other."""
        labels = self._in_a.astype(float) - self._in_b
        matches = _rotated_sums(labels[:, None], labels)
        return float(np.mean((abs(matches) if two_sided else matches) > matches[0] - 0.5))

    def _fill(self, tests: slice, values: np.ndarray) -> None:
        valid = ~np.isnan(values)
        values = values - np.nanmin(values, axis=0)  # keeps a constant exactly 0
        values = np.nan_to_num(values - np.nanmean(values, axis=0))
        known = valid[:, :1] if valid.all() else valid
        counts = [_rotated_sums(known, span).round() for span in (self._in_a, self._in_b)]
        differences = self._differences(values, counts)
        spread = np.sqrt(np.sum(values**2, axis=0) / valid.sum(axis=0))
        with np.errstate(invalid="ignore", divide="ignore"):
            scores = differences / (spread * np.sqrt(1 / counts[0] + 1 / counts[1]))
        # A rotation that lays a span on a gap says nothing, and so counts against the data.
        self.scores[:, tests] = np.nan_to_num(np.where(np.isnan(scores), scores[0], scores))
        carried = self._differences(known * self._in_a[:, None], counts)
        self.ci_low[tests], self.ci_high[tests] = _interval(differences, carried)

    def _differences(self, values: np.ndarray, counts: list[np.ndarray]) -> np.ndarray:
        first, second = (
            _rotated_sums(values, span) / np.where(count > 0, count, np.nan)
            for span, count in zip((self._in_a, self._in_b), counts, strict=True)
        )
        return np.asarray(first - second)


def _rotated_sums(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the weighted sum of (times, tests) for each rotation."""
    spectra = scipy.fft.rfft(values.astype(float), axis=0)
    spectra *= scipy.fft.rfft(weights.astype(float)).conj()[:, None]
    return np.asarray(scipy.fft.irfft(spectra, len(values), axis=0))


def _interval(differences: np.ndarray, carried: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the ends of the effects that the test would not reject, were they subtracted.

    Subtracting an effect from the first span lowers a rotation's difference by ``carried`` times
    that effect. So each rotation reaches the data's own difference for a range of effects.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        one = (differences[0] - differences) / (1 - carried)
        other = (differences[0] + differences) / (1 + carried)
    always = ~(abs(carried) < 1 - 1e-9)
    low = np.where(always, -np.inf, np.minimum(one, other))
    high = np.where(always, np.inf, np.maximum(one, other))
    rank = math.floor(LEVEL * len(differences) + 1e-9)  # so many may reach it in a finding
    return np.partition(low, rank, axis=0)[rank], -np.partition(-high, rank, axis=0)[rank]
