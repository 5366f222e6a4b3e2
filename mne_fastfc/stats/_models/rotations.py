"""The difference between two spans of a series, under every rotation of it against them."""

import math

import numpy as np
import scipy.fft

from .._inference.corrections import LEVEL

_VALUES_AT_ONCE = 1 << 21
_LEAST_ERROR = 1e-6  # of the usual one; keeps the score of two constant spans finite


class Rotations:
    """For (times, tests), of which each has values in both spans. Rotation 0 is the data itself."""

    def __init__(
        self, values: np.ndarray, in_a: np.ndarray, in_b: np.ndarray, equal_var: bool = True
    ) -> None:
        """Without ``equal_var``, each rotation is judged by the spread within its own spans."""
        self._in_a, self._in_b, self._equal_var = in_a, in_b, equal_var
        #: The differences in standard errors, as if the times were independent.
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
        counts = [abs(_rotated_sums(known, span).round()) for span in (self._in_a, self._in_b)]
        differences = self._differences(values, counts)
        variance = np.sum(values**2, axis=0) / valid.sum(axis=0)
        with np.errstate(invalid="ignore", divide="ignore"):
            errors = np.sqrt(variance * (1 / counts[0] + 1 / counts[1]))
            if not self._equal_var:
                errors = np.maximum(self._own_errors(values, counts), _LEAST_ERROR * errors)
            scores = differences / errors
        # A rotation that lays a span on a gap says nothing, and so counts against the data.
        self.scores[:, tests] = np.nan_to_num(np.where(np.isnan(scores), scores[0], scores))
        carried = self._differences(known * self._in_a[:, None], counts)
        with np.errstate(divide="ignore"):  # gaps give each rotation a precision of its own
            precision = (1 / counts[0] + 1 / counts[1]) ** -0.5
        weights = precision / precision[0]
        ends = np.array(_interval(weights * differences, weights * carried))
        if not self._equal_var:  # the other rotations may lie on calmer times than the data's
            with np.errstate(invalid="ignore"):
                stretch = np.fmax(errors[0] / np.nanmedian(errors, axis=0), 1)
            ends = differences[0] + stretch * (ends - differences[0])
        self.ci_low[tests], self.ci_high[tests] = ends

    def _own_errors(self, values: np.ndarray, counts: list[np.ndarray]) -> np.ndarray:
        """Return Welch's standard errors, which are NaN where a span has under two values."""
        total = np.zeros(values.shape)
        for span, count in zip((self._in_a, self._in_b), counts, strict=True):
            n = np.where(count > 1, count, np.nan)
            squares = _rotated_sums(values**2, span) - _rotated_sums(values, span) ** 2 / n
            total += np.maximum(squares, 0) / (n * (n - 1))
        return np.sqrt(total)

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
