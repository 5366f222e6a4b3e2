"""Choose, one at a time, the terms that tell most of a target's next sample.

A term is one signal at one delay. It is numbered ``signal * n_past + delay - 1``.
"""

from typing import Protocol

import numpy as np

from ..jit import Array

N_SHIFTED = 64  # terms, from which the chance level is judged
_MOST_TERMS = 60


class Estimator(Protocol):
    """The information of terms about one target's next sample."""

    def candidates(self, terms: Array, given: list[int]) -> Array:
        """Return that of each term."""

    def together(self, terms: list[int], given: list[int]) -> float:
        """Return that of several terms as one."""

    def chance(self, pool: Array, given: list[int], level: float) -> float:
        """Return what one of the pool, shifted in time, exceeds with this probability."""


def shifted_rows(n_rows: int, rng: np.random.Generator) -> Array:
    """Return offsets by which terms are rotated, so that they lose any link to the target."""
    return rng.integers(n_rows // 10, n_rows - n_rows // 10, N_SHIFTED)


def direct_links(
    estimator: Estimator, target: int, seeds: Array, n_past: int, alpha: float
) -> Array:
    """Return each seed's information, and the delay of its strongest term, as (2, seeds)."""
    own = target * n_past + np.arange(n_past)
    others = (np.setdiff1d(seeds, target)[:, None] * n_past + np.arange(n_past)).ravel()
    chosen: list[int] = []
    for pool in (own, np.append(own, others)) if len(others) else ():
        _add_terms(estimator, pool, chosen, alpha)
    kept = _drop_redundant(estimator, others, chosen, alpha)
    found = np.array([np.zeros(len(seeds)), np.full(len(seeds), np.nan)])
    for seed in {term // n_past for term in kept}:
        terms = [term for term in kept if term // n_past == seed]
        rest = [term for term in chosen if term not in terms]
        information = estimator.together(terms, rest) if terms[1:] else kept[terms[0]]
        found[:, seeds == seed] = [[information], [max(terms, key=kept.__getitem__) % n_past + 1]]
    return found


def _add_terms(estimator: Estimator, pool: Array, chosen: list[int], alpha: float) -> None:
    while len(left := pool[~np.isin(pool, chosen)]) and len(chosen) < _MOST_TERMS:
        values = estimator.candidates(left, chosen)
        if not values.max() > estimator.chance(left, chosen, alpha / len(left)):
            return
        chosen.append(int(left[values.argmax()]))


def _drop_redundant(
    estimator: Estimator, others: Array, chosen: list[int], alpha: float
) -> dict[int, float]:
    """Drop the weakest while chance could give it. Return the information of those that stay."""
    while foreign := [term for term in chosen if term in others]:
        rests = {term: [each for each in chosen if each != term] for term in foreign}
        values = {term: estimator.together([term], rest) for term, rest in rests.items()}
        weakest = min(foreign, key=values.__getitem__)
        if values[weakest] > max(estimator.chance(others, rests[weakest], alpha / len(others)), 0):
            return values
        chosen.remove(weakest)
    return {}
