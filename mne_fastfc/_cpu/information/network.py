"""Multivariate transfer entropy: the data that all targets share, and one target's search."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._scaling import untie
from ..jit import Array
from ..neighbours.te import has_lattice
from .copula import normal_scores
from .greedy import direct_links

_SPOILS = 0.25  # of the epochs, at most, that are given up to keep signals


class Pool(NamedTuple):
    """The epochs in which all usable signals are good, one after the other."""

    x: Array  # (signals, samples); an unusable signal is 0
    usable: Array
    n_times: int
    n_samples: int

    def rows(self, n_past: int) -> Array:
        """Return the samples that have a whole past."""
        return np.flatnonzero(np.arange(self.n_samples) % self.n_times >= n_past)

    def on_step(self, rows: Array, n_past: int, step: int) -> Array:
        """Mark every ``step``-th of each epoch's rows."""
        return np.asarray((rows % self.n_times - n_past) % step == 0)

    def starts(self, terms: Array | list[int], n_past: int) -> Array:
        """Return what to add to a row, to find each term in the flat signals."""
        signals, steps = np.divmod(np.asarray(terms, int), n_past)
        return np.asarray(signals * self.n_samples - steps - 1)


def usable_part(bad: Array) -> tuple[Array, Array]:
    """Mark the epochs and the signals to use, so that none of those is bad in any of those."""
    signals = np.asarray(~bad.all(axis=0))
    counted = ~bad[:, signals].all(axis=1)
    while bad[counted][:, signals].any(axis=1).sum() > _SPOILS * counted.sum():
        signals[np.argmax(bad[counted].sum(axis=0) * signals)] = False
    return counted & ~bad[:, signals].any(axis=1), signals


def prepare_pool(x: Array, *, gaussian: bool, seed: int, channels: Array) -> Pool:
    """Join the usable epochs of (epochs, signals, times), in which bad signals are NaN."""
    epochs, usable = usable_part(np.isnan(x[:, :, 0]))
    joined = np.zeros((x.shape[1], epochs.sum() * x.shape[2]))
    for signal in np.flatnonzero(usable):
        joined[signal] = x[epochs, signal].ravel()
        own, number = joined[None, signal, None], channels[signal, None]
        own[:] = (
            normal_scores(own, seed=seed, channels=number) if gaussian else untie(own, seed, number)
        )
    exact = gaussian or any(has_lattice(row[None]) for row in joined[usable])
    return Pool(joined if exact else joined.astype(np.float32), usable, x.shape[2], joined.shape[1])


def target_links(
    pool: Pool,
    *,
    target: int,
    seeds: Array,
    estimator: Callable[..., Any],
    n_past: int,
    alpha: float,
    fewest_rows: int,
    seed: tuple[int, int],
) -> Array:
    """Return the information of some seeds and their delays in samples, as (2, 1, seeds)."""
    found, live = np.full((2, 1, len(seeds)), np.nan), pool.usable[seeds]
    if pool.usable[target] and len(rows := pool.rows(n_past)) >= fewest_rows:
        own = estimator(pool, rows, target, n_past, np.random.default_rng(seed))
        found[:, 0, live] = direct_links(own, target, seeds[live], n_past, alpha)
    return found
