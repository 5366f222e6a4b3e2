"""How well the values of the first half of the epochs agree with those of the second."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..._core.messages import collected_warnings
from ..._core.results.labelled import dense
from ..._core.results.subjects import stack
from .._levels import LEVELS
from .._levels.base import Sample

_FEWEST_PEOPLE = 4
_COLUMNS = ["method", "band", "level", "reliability", "n_people"]


def reliability_table(frame: pd.DataFrame, sample: Sample) -> pd.DataFrame:
    """Return a row for each method, band and level, as far as the halves are known."""
    rows = list[tuple[Any, ...]]()
    known = frame[frame.observation.notna() & frame.halves.map(lambda each: each is not None)]
    for method, own in known.groupby("method", sort=False):
        people = sample.table["subject"].to_numpy()[own.observation.astype(int)]
        if len(set(people)) >= _FEWEST_PEOPLE:
            with suppress(ValueError), collected_warnings():  # the tests have said what is wrong
                rows += [
                    (method, *row, len(set(people))) for row in _of_method(own, people, sample)
                ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _of_method(own: pd.DataFrame, people: np.ndarray, sample: Sample) -> Iterator[tuple[Any, ...]]:
    arrays = list(map(dense, own.result))
    halves = []
    for half in range(2):
        pairs = zip(arrays, own.halves, strict=True)
        halves.append(stack([a.copy(False, h[..., half].reshape(a.shape)) for a, h in pairs]))
    for level in LEVELS:
        first, second = (level.reduce(each, sample) for each in halves)
        if first is not None and second is not None:
            for number, band in enumerate(sample.bands):
                pair = (_by_person(each.isel(freqs=number), people) for each in (first, second))
                yield band, level.name, stepped_up(_correlations(*pair))


def _by_person(values: xr.DataArray, people: np.ndarray) -> np.ndarray:
    table = pd.DataFrame(values.transpose("subject", ...).to_numpy().reshape(len(people), -1))
    return table.groupby(people).mean().to_numpy(float)


def _correlations(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Correlate each column, over the people who have both values."""
    known = ~np.isnan(first + second)
    counts = known.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        a, b = (np.where(known, x - x.sum(0, where=known) / counts, 0) for x in (first, second))
        found = np.sum(a * b, axis=0) / np.sqrt(np.sum(a * a, axis=0) * np.sum(b * b, axis=0))
    return np.asarray(found[(counts >= _FEWEST_PEOPLE) & np.isfinite(found)])


def stepped_up(correlations: np.ndarray) -> float:
    """Return the reliability of the whole from the median of the halves' (Spearman and Brown)."""
    r = max(np.median(correlations), -1 / 3) if len(correlations) else np.nan  # stays above -1
    return float(2 * r / (1 + r))
