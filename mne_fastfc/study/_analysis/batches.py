"""Find a run of people, one after the other, who differ from the rest of their group."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...stats._inference.corrections import LEVEL
from .model import residuals, without_gaps
from .sample import Sample

SHORTEST = 5  # people in a run
_FEWEST_OTHERS = 3
_N_SHUFFLES = 1999
_MOST_LENGTHS = 60  # that are tried, so that a group of thousands takes no longer than its test


class Run(NamedTuple):
    """Some consecutive values."""

    start: int
    stop: int
    pvalue: float


def most_different_run(values: np.ndarray) -> Run | None:
    """Return the run with the largest t against the other values, or None if they are too few.

    Its p-value is the share of shuffled orders that have a run with as large a t.
    """
    size = len(values)
    if size < SHORTEST + _FEWEST_OTHERS:
        return None
    lengths = np.unique(np.linspace(SHORTEST, size - _FEWEST_OTHERS, _MOST_LENGTHS).round())
    orders = np.tile(values - values.mean(), (_N_SHUFFLES + 1, 1))
    orders[1:] = np.random.default_rng(0).permuted(orders[1:], axis=1)
    sums = np.pad(orders.cumsum(axis=1), [(0, 0), (1, 0)])
    largest = np.zeros(len(orders))
    start = stop = 0
    for length in lengths.astype(int).tolist():
        # This rises with t, since every order has the same total variance.
        scores = abs(sums[:, length:] - sums[:, :-length]) / np.sqrt(length * (size - length))
        if scores[0].max() > largest[0] * (1 + 1e-9):
            start = int(scores[0].argmax())
            stop = start + length
        largest = np.maximum(largest, scores.max(axis=1))
    return Run(start, stop, float(np.mean(largest >= largest[0] * (1 - 1e-9))))


class Batch(NamedTuple):
    """People who were recorded one after the other, and who differ from the rest."""

    people: list[str]
    group: str | None  # None if they were sought among all people
    pvalue: float


def batches_in(values: np.ndarray, sample: Sample) -> list[Batch] | None:
    """Search each group, or return None if all are too small.

    A run at either end has a counterpart, which differs just as much.
    """
    by_group = _scores_by_group(values, sample)
    runs = {group: most_different_run(scores.to_numpy()) for group, scores in by_group.items()}
    if not any(runs.values()):
        return None
    batches = []
    for group, run in runs.items():
        if run is None or run.pvalue > LEVEL:
            continue
        people = by_group[group].index.tolist()
        others = people[: run.start] + people[run.stop :]
        batches.append(Batch(people[run.start : run.stop], group, run.pvalue))
        if (run.start == 0 or run.stop == len(people)) and len(others) >= SHORTEST:
            batches.append(Batch(others, group, run.pvalue))
    return batches


def _scores_by_group(values: np.ndarray, sample: Sample) -> dict[str | None, pd.Series]:
    """Return, in the people's order, what the model leaves of each one's value or own effect."""
    design = sample.design
    groups = sample.groups
    known = ~np.isnan(values) & design.counts
    scores = residuals(without_gaps(values), design.whole)
    if design.is_within:  # then it is a person's effect that counts, not the level
        changes = design.as_tested(without_gaps(values)[:, None])[:, 0]
        effects = residuals(changes, design.as_tested(design.others))
        scores = residuals(changes, design.as_tested(design.whole))
        scores *= effects - scores
    is_between = groups.quantity is None and len(groups.names) > 1 and not design.is_within
    rows = pd.DataFrame(
        {"score": scores, "person": groups.people, "code": groups.codes * is_between}
    )
    rows = rows.assign(place=sample.order.places)[known].sort_values("place")
    return {
        groups.names[code] if is_between else None: members.groupby(
            "person", sort=False
        ).score.mean()
        for code, members in rows.groupby("code")
    }
