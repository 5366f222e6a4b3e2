"""What a sample of the filtered signals tells of their correlation at zero lag.

Each point of the sample is three consecutive values of every signal. The middle ones give the
correlation. The steps between them tell whether it comes with a lag, as mixing never does.
"""

import math
from functools import cache, cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..._cpu import cpu_kernels
from ..._cuda.resident import Resident
from ..pairs import Pairs
from .job import Job
from .plan import Observer, Place, Probe
from .views import View

_MOST_PAIRS = 300  # of the sample
_MOST_SIGNALS = 24
_MOST_POINTS = 1024
_BLOCKS = 16  # of the points, over which a correlation's t is taken
_SURE = 4.5  # a t beyond which it counts
_WEAK = 0.1  # a correlation that may explain a link
_STRONG = 0.25  # and one that surely raises it
_PROMPT = 0.15  # the squared tangent of a phase difference that mixing may leave: 21 degrees
_LAGGED = 0.3  # and of one that it cannot: 29 degrees
_OF_STEPS = 0.25  # the part of a correlation that mixing leaves in the steps, at least
_FEWEST_LINKS = 8  # of a pattern


class Evidence(NamedTuple):
    """Matrices over some signals."""

    correlation: np.ndarray  # 0 where it may be chance
    in_phase: np.ndarray  # the squared coherency of the steps: its real part
    out_of_phase: np.ndarray  # and its imaginary part

    @classmethod
    def of(cls, points: np.ndarray) -> "Evidence":
        """Weigh (3, signals, points), in which a bad signal is 0."""
        if points.shape[2] < _BLOCKS:
            points = np.pad(points, [(0, 0), (0, 0), (0, _BLOCKS)])
        peaks = abs(points[1]).max(axis=1, keepdims=True)
        if not 1e-100 < peaks.max() < 1e100:  # their squares would be 0 or inf
            points = np.ldexp(points, -np.frexp(peaks)[1])
        size = points.shape[2] // _BLOCKS
        blocks = points[1, :, : size * _BLOCKS].reshape(-1, _BLOCKS, size).swapaxes(0, 1)
        with np.errstate(invalid="ignore", divide="ignore"):
            by_block = _normalized(blocks @ blocks.swapaxes(1, 2))
            mean = by_block.sum(axis=0) / _BLOCKS
            spread = np.sqrt(np.square(by_block - mean).sum(axis=0) / (_BLOCKS - 1))
            sure = abs(mean) > np.maximum(_SURE * spread / math.sqrt(_BLOCKS), _WEAK)
            steps = (points[1:] - points[:-1]).reshape(-1, points.shape[2])
            products = _normalized(steps @ steps.T)
            n = points.shape[1]
            delayed = products[:n, n:]
            sines = np.sqrt(np.maximum(1 - np.diagonal(delayed) ** 2, 1e-12))
            lags = (delayed - delayed.T) ** 2 / (4 * np.outer(sines, sines))
        prompt = np.maximum(np.sign(mean) * (products[:n, :n] + products[n:, n:]) / 2, 0)
        # A lag of several samples can leave slow signals correlated, but not their steps.
        return cls(mean * sure, prompt**2, lags + _LAGGED * (_OF_STEPS * mean) ** 2)

    def looks_mixed(self) -> np.ndarray:
        """Mark the pairs that are correlated, and without a lag."""
        prompt = self.out_of_phase < _PROMPT * self.in_phase
        return np.asarray((abs(self.correlation) > _STRONG) & prompt)

    def share(
        self, seeds: np.ndarray, targets: np.ndarray, values: np.ndarray, whole: bool = True
    ) -> float:
        """Estimate how much of some links' values the correlation explains, from 0 to 1.

        Of a ``whole`` measure, it explains at least the strongly correlated links. That is all
        there is to say of a few links, or of equal ones.
        """
        known = np.isfinite(values) & (seeds != targets)
        pairs, values = (seeds[known], targets[known]), values[known]
        squares = self.correlation[pairs] ** 2
        if not squares.any():
            return 0.0
        lag = squares @ self.out_of_phase[pairs] / max(squares @ self.in_phase[pairs], 1e-12)
        explained = np.mean(squares > _STRONG**2) if whole else 0
        if len(values) >= _FEWEST_LINKS and (spread := values.var(ddof=1)) > 0:
            columns = np.sqrt(squares)[:, None] ** np.arange(3)
            misfit = np.sum((values - columns @ np.linalg.lstsq(columns, values)[0]) ** 2)
            explained = max(explained, 1 - misfit / (len(values) - 3) / spread)
        return round(float(explained * np.interp(lag, [_PROMPT, _LAGGED], [1, 0])), 3)


def _normalized(products: np.ndarray) -> np.ndarray:
    norms = np.sqrt(np.einsum("...ii->...i", products))
    scales = np.where(norms > 0, 1 / norms, 0)
    return np.asarray(products * scales[..., None] * scales[..., None, :])


def take_points(
    signals: np.ndarray, stride: int, first: int, x: Any, bad: np.ndarray
) -> np.ndarray:
    """Return points of (epochs, signals, times) as (3, signals, points), less each epoch's mean."""
    n_points = len(range(first, x.shape[2] - 2, stride))
    if isinstance(x, Resident):  # only the points themselves are downloaded
        thirds = [
            x[:, signals].from_times(first + n, n_points, stride).download() for n in range(3)
        ]
        x, bad = np.stack(thirds, axis=-1).reshape(len(x), len(signals), -1), bad[:, signals]
        signals, stride, first = np.arange(len(signals)), 3, 0
    points = np.zeros((3, len(signals), len(x), n_points))
    cpu_kernels("points").take_points(x, bad, signals, first, stride, points)
    return points.reshape(3, len(signals), len(x) * n_points)


def stride_for(n_samples: int, n_points: int = _MOST_POINTS) -> int:
    """Return the spacing of about so many points. It is odd, so that it misses a steady beat."""
    return max(n_samples // n_points, 1) | 1


@lru_cache(maxsize=8)
def _spread_runs(n_signals: int) -> tuple[np.ndarray, ...]:
    """Return runs of three signals, which often are neighbours in space, and all their pairs."""
    starts = np.linspace(0, max(n_signals - 3, 0), min(_MOST_SIGNALS, n_signals + 2) // 3)
    signals = np.unique(np.minimum(starts.astype(int)[:, None] + np.arange(3), n_signals - 1))
    return signals, *np.nonzero(~np.eye(len(signals), dtype=bool))


class ZeroLagSample(Observer):
    """Points of a few signals, which the tasks of one band take on their way."""

    def __init__(self, job: Job, pairs: Pairs, view: View) -> None:
        if job.call.nodes.indices is None:
            signals, self._seeds, self._targets = _spread_runs(job.n_channels)
            self.connections = signals[self._seeds] * job.n_channels + signals[self._targets]
        else:
            distinct = np.flatnonzero(pairs.seeds != pairs.targets)
            most = _MOST_PAIRS if job.n_channels <= _MOST_SIGNALS else _MOST_SIGNALS
            self.connections = distinct[:: len(distinct) // most + 1]
            ends = np.concatenate([pairs.seeds[self.connections], pairs.targets[self.connections]])
            signals, positions = np.unique(ends, return_inverse=True)
            self._seeds, self._targets = positions.reshape(2, -1)
        self._take_points = partial(take_points, signals, stride_for(job.n_epochs * job.n_times))
        self._of_view = cache(partial(view.points, job, signals))
        self._points: list[np.ndarray] = []

    def probe(self, first: int) -> Probe | None:
        if (points := self._of_view()) is None:
            return partial(self._take_points, first)
        self._points = [points]
        return None

    def take(self, place: Place, note: np.ndarray) -> None:
        self._points.append(note)

    @cached_property
    def _evidence(self) -> Evidence:
        return Evidence.of(np.concatenate(self._points, axis=2))

    def share(self, values: np.ndarray) -> float:
        """Return the share for the values of :attr:`connections`."""
        if sum(each.shape[2] for each in self._points) < 2 * _BLOCKS or not len(values):
            return 0.0
        return self._evidence.share(self._seeds, self._targets, values)
