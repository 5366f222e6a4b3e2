"""Test, by the study's own model, the figures of the recordings that ought not to differ."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import scipy.stats
import xarray as xr

from ..._core.results.tables import to_table
from .levels import varying
from .model import residuals, without_gaps
from .sample import Sample

_SEPARATES = 0.8  # the share of a figure's variance that the term explains
_ROUNDING = 1e-6  # of the power
_FOLLOWS = 0.01  # the one-sided p-value of a correlation beyond the model
#: The scales on which some figures are tested.
_SCALES: dict[str, Callable[[Any], Any]] = {
    "blinks": np.sqrt,
    **dict.fromkeys(["seconds", "epochs_used", "amplitude", "lowpass", "sfreq"], np.log),
}
#: The smallest differences that matter by themselves, on those scales.
_LARGE = {
    "mains": 2,  # dB
    "muscle": 2,  # dB
    "muscle_bursts": 0.4,  # dB
    "blinks": 0.8,  # as from 1 to 3 a minute
    "average_reference": 0.1,  # of the people
    "common": 0.12,  # of the power
    "seconds": 0.1,  # a tenth
    "epochs_used": 0.1,
    "highpass": 0.2,  # Hz
    "lowpass": 0.1,
    "sfreq": 0.01,
    "channels_used": 0.5,
    "rank": 0.9,
}
COLUMNS = [
    *("variable", "statistic", "pvalue_corrected", "effect_size"),
    *("highest_in", "highest_mean", "lowest_in", "lowest_mean", "difference"),
    *("is_large", "separates"),
]


def on_their_scales(figures: pd.DataFrame) -> pd.DataFrame:
    """Return the figures as they are tested."""
    with np.errstate(divide="ignore"):
        scaled = {name: scale(figures[name]) for name, scale in _SCALES.items() if name in figures}
    if "common" in figures:  # an average reference leaves only rounding errors of it
        scaled["common"] = figures["common"].mask(abs(figures["common"]) < _ROUNDING, 0)
    figures = figures.assign(**scaled)
    return figures.where(np.isfinite(figures))


def audit(sample: Sample) -> pd.DataFrame:
    """Return a row for each figure that varies, with the groups that have most and least of it."""
    assert sample.model is not None
    figures = on_their_scales(sample.quality)
    coords = {"variable": list(figures)}
    values = varying(xr.DataArray(figures.to_numpy(float), coords, ["subject", "variable"]))
    if values is None:
        return pd.DataFrame(columns=COLUMNS)
    tested = sample.model.fit(values, sample.table, "fdr")
    columns = sample.design.tested
    slopes = tested.coefficient.to_numpy().reshape(columns.shape[1], -1)
    is_large = np.ptp(columns @ slopes, axis=0) >= [_LARGE.get(name, np.inf) for name in figures]
    explained = tested.effect_size ** (2 if columns.shape[1] == 1 else 1)
    tested = tested.assign(is_large=("variable", is_large), separates=explained >= _SEPARATES)
    rows = to_table(tested).dropna(subset="statistic").drop_duplicates("variable")
    groups = sample.groups
    tested_rows = sample.quality[rows.variable].copy()
    tested_rows[~sample.design.counts] = np.nan
    by_person = tested_rows.groupby([groups.codes, groups.people]).mean()
    means = by_person.groupby(level=0).mean().set_axis(groups.names)
    extremes = {
        "highest_in": means.idxmax(),
        "highest_mean": means.max(),
        "lowest_in": means.idxmin(),
        "lowest_mean": means.min(),
        "difference": means.max() - means.min(),
    }
    return rows.join(pd.DataFrame(extremes), on="variable")[COLUMNS].reset_index(drop=True)


def only_mirrors(figure: np.ndarray, values: np.ndarray, sample: Sample) -> bool:
    """Tell whether a figure follows the term closely, but beyond that does not go with the values.

    A true link also changes the power and the like. Such a figure can mirror the groups so well
    that no test with it as a covariate finds anything, although it explains nothing.
    """
    design = sample.design
    pair = design.as_tested(np.column_stack([without_gaps(figure), without_gaps(values)]))
    left = residuals(pair, design.as_tested(design.whole))
    effects = residuals(pair, design.as_tested(design.others)) - left
    left_sizes = np.linalg.norm(left, axis=0)
    effect_sizes = np.linalg.norm(effects, axis=0)
    df = design.degrees_of_freedom - 1
    if df < 1 or (left_sizes <= 1e-6 * effect_sizes).any():  # nothing tells the two apart
        return False
    r = np.sign(effects[:, 0] @ effects[:, 1]) * (left[:, 0] @ left[:, 1]) / left_sizes.prod()
    pvalue = scipy.stats.t.sf(r * np.sqrt(df / max(1 - r**2, 1e-12)), df)
    explains_most = effect_sizes[0] > left_sizes[0]  # the term, of the figure's variance
    return bool(explains_most and pvalue > _FOLLOWS)
