"""Where a profile peaks, between the points of its grid, and how sure that is."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.stats

_N_RESAMPLES = 1000
_VALUES_AT_ONCE = 1 << 20
_CLEAR = 0.01  # the chance that noise has a peak that stands out, in any pair
_MANY_PAIRS = 30  # of which most are taken to have no link
_ABOVE_OTHERS = 4  # times their usual peak


class Peaks(NamedTuple):
    """One of each for each profile."""

    delay: np.ndarray  # NaN if the profile is flat
    lowest: np.ndarray  # the delay, or how far down it may lie if the grid ends there
    highest: np.ndarray

    @property
    def at_edge(self) -> np.ndarray:
        return np.asarray((self.lowest < self.delay) | (self.highest > self.delay))


def find_peaks(profiles: np.ndarray, delays: np.ndarray) -> Peaks:
    """Intersect two lines of opposite slopes through the highest point and its neighbours.

    The last axis is that of the delays. A strong link has a pointed peak, which a parabola would
    pull towards the grid.
    """
    padded = np.full((*profiles.shape[:-1], len(delays) + 2), -np.inf)
    np.copyto(padded[..., 1:-1], profiles, where=~np.isnan(profiles))
    best = padded[..., 1:-1].argmax(axis=-1)
    below, top, above = (
        np.take_along_axis(padded, best[..., None] + k, -1)[..., 0] for k in range(3)
    )
    beside = np.array([-np.inf, *delays, np.inf])
    to_below, to_above = delays[best] - beside[best], beside[best + 2] - delays[best]
    with np.errstate(invalid="ignore", divide="ignore"):
        slope = np.maximum((top - below) / to_below, (top - above) / to_above)
        offset = ((above - below) / slope + to_above - to_below) / 2
    open_below, open_above = np.isinf(below), np.isinf(above)
    delay = delays[best] + np.where(open_below | open_above, 0, np.nan_to_num(offset))
    varies = top > np.fmin.reduce(profiles, axis=-1)
    return Peaks(
        np.where(varies, delay, np.nan),
        np.where(varies, np.where(open_below, beside[best], delay), -np.inf),
        np.where(varies, np.where(open_above, beside[best + 2], delay), np.inf),
    )


def mean_profiles(profiles: np.ndarray, counts: np.ndarray | None = None) -> np.ndarray:
    """Average (profiles, pairs, delays), with a row of ``counts`` for each resample if given."""
    weights = np.ones(len(profiles)) if counts is None else counts
    known = ~np.isnan(profiles)
    sums = np.tensordot(weights, np.where(known, profiles, 0), 1)
    with np.errstate(invalid="ignore"):
        return np.asarray(
            sums / (len(profiles) if known.all() else np.tensordot(weights, known, 1))
        )


def bootstrap(
    profiles: np.ndarray,
    delays: np.ndarray,
    height: Callable[[np.ndarray], np.ndarray],
    rng: np.random.Generator,
) -> np.ndarray:
    """Return the ends of each pair's 95 % interval, which are infinite beyond the grid."""
    n_profiles, n_pairs, _ = profiles.shape
    counts = rng.multinomial(n_profiles, np.full(n_profiles, 1 / n_profiles), _N_RESAMPLES)
    ends = np.empty((2, n_pairs))
    step = max(_VALUES_AT_ONCE // (_N_RESAMPLES * len(delays)), 1)
    for pairs in (slice(start, start + step) for start in range(0, n_pairs, step)):
        peaks = find_peaks(height(mean_profiles(profiles[:, pairs], counts.astype(float))), delays)
        ends[0, pairs] = np.quantile(peaks.lowest, 0.025, axis=0, method="lower")
        ends[1, pairs] = np.quantile(peaks.highest, 0.975, axis=0, method="higher")
    # Resampling few profiles understates their spread, as a normal interval would.
    n = np.maximum(np.count_nonzero(~np.isnan(profiles).all(axis=2), axis=0), 2)
    widening = np.sqrt(n / (n - 1)) * scipy.stats.t.isf(0.025, n - 1) / scipy.stats.norm.isf(0.025)
    delay = find_peaks(height(mean_profiles(profiles)), delays).delay
    reach = np.maximum([delay - ends[0], ends[1] - delay], 0)
    return np.asarray(delay + [[-1], [1]] * widening * reach)


def stands_out(profiles: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Tell for each pair whether one delay lies above its others by more than noise."""
    n_profiles, n_pairs, n_delays = profiles.shape
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # NaN, or no spread
        excess = profiles[:, range(n_pairs), positions] - np.nanmean(profiles, axis=2)
        if n_profiles < 2:  # only the other pairs can tell what is noise
            if n_pairs < _MANY_PAIRS:
                return np.asarray(excess[0] > np.nanmax(excess) / 2)
            return np.asarray(excess[0] > _ABOVE_OTHERS * np.nanmedian(excess))
        n = np.count_nonzero(~np.isnan(excess), axis=0)
        t = np.nanmean(excess, axis=0) / np.nanstd(excess, axis=0, ddof=1) * np.sqrt(n)
    return np.asarray(scipy.stats.t.sf(t, n - 1) < _CLEAR / (n_pairs * n_delays))
