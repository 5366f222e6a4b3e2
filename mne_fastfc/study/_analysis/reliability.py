"""How well the values of the first half of the epochs agree with those of the second."""

import numpy as np
import pandas as pd
import xarray as xr

from ..._core.methods import traits
from .levels import GRAPH, HEAD, LEVELS, REGIONS
from .model import residuals
from .sample import Sample

_FEWEST_PEOPLE = 4
COLUMNS = ["method", "band", "level", "reliability", "n_people"]


def reliabilities(
    halves: xr.DataArray, people: np.ndarray, n_epochs: np.ndarray, sample: Sample
) -> list[tuple[str, str, float, int]]:
    """Return the band, the level, the reliability and the number of people.

    ``halves`` has the axes of a stack and "half". The people and the epochs go with its rows.
    """
    n_people = len(set(people))
    if n_people < _FEWEST_PEOPLE:
        return []
    noise = _by_person(1 / np.sqrt(n_epochs), people)
    rows = []
    for level in LEVELS:
        first = level.reduce(halves.isel(half=0), sample)
        second = level.reduce(halves.isel(half=1), sample)
        if first is None or second is None:
            continue
        # Noise raises these in both halves alike, so the amount of data would pass for a trait.
        follows_noise = level is GRAPH or (traits(halves).signed and level in (HEAD, REGIONS))
        for number, band in enumerate(sample.bands):
            pair = [
                _by_person(values.transpose("freqs", "subject", ...).to_numpy()[number], people)
                for values in (first, second)
            ]
            if follows_noise and np.ptp(noise) > 0 and n_people > _FEWEST_PEOPLE:
                pair = [_without_trend(values, noise) for values in pair]
            rows.append((band, level.name, spearman_brown(_correlations(*pair)), n_people))
    return rows


def _by_person(values: np.ndarray, people: np.ndarray) -> np.ndarray:
    return pd.DataFrame(values.reshape(len(people), -1)).groupby(people).mean().to_numpy(float)


def _without_trend(values: np.ndarray, noise: np.ndarray) -> np.ndarray:
    columns = np.column_stack([np.ones(len(noise)), noise])
    whole = pd.DataFrame(values).fillna(pd.DataFrame(values).mean()).to_numpy()
    return np.where(np.isnan(values), np.nan, residuals(np.nan_to_num(whole), columns))


def _correlations(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Correlate each column, over the people who have both values."""
    known = ~np.isnan(first + second)
    counts = known.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        a = np.where(known, first - first.sum(0, where=known) / counts, 0)
        b = np.where(known, second - second.sum(0, where=known) / counts, 0)
        r = np.sum(a * b, axis=0) / np.sqrt(np.sum(a * a, axis=0) * np.sum(b * b, axis=0))
    return np.asarray(r[(counts >= _FEWEST_PEOPLE) & np.isfinite(r)])


def spearman_brown(correlations: np.ndarray) -> float:
    """Return the reliability of the whole from the median correlation of the halves."""
    if not len(correlations):
        return np.nan
    r = max(np.median(correlations), -1 / 3)  # so that it is at least -1
    return float(2 * r / (1 + r))
