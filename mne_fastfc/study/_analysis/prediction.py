"""Predict a column from each method, and from what needs no connectivity."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..._core.messages import collected_warnings
from ...decoding import predict
from ...exceptions import FastFCWarning
from ...stats._inference.corrections import LEVEL
from .audit import on_their_scales
from .failures import Failure, guarded
from .levels import varying
from .sample import Sample

_COLUMNS = ["features", "score", "ci_low", "ci_high", "pvalue"]
_NO_QUALITY = "power_", "amplitude", "date"  # the beginnings of other figures' names


class Prediction(NamedTuple):
    """The scores of the methods, and then of the baselines "power" and "quality"."""

    scores: pd.DataFrame
    no_better: pd.DataFrame  # the methods that the quality equals, with its score as "baseline"
    warnings: list[FastFCWarning]
    failures: list[Failure]


def prediction(sample: Sample, power: pd.DataFrame, target: str | None) -> Prediction:
    """``power`` has a row for each observation, and a column for each channel and band."""
    features: list[tuple[str, Any]] = []
    if target is not None and len(sample.table):
        figures = on_their_scales(sample.quality)
        quality = figures[[name for name in figures if not name.startswith(_NO_QUALITY)]]
        features = [*sample.results.items(), ("power", _of(power)), ("quality", _of(quality))]
    rows = {}
    warnings = []
    failures: list[Failure] = []
    for number, (name, values) in enumerate(features):
        if values is not None:
            with guarded("prediction", failures), collected_warnings() as caught:
                score = predict(values, sample.table, str(target), groups="subject")
                rows[number] = name, *score.iloc[0, 1:]
            warnings += caught
    scores = pd.DataFrame(list(rows.values()), list(rows), _COLUMNS)
    no_better = scores[:0].assign(baseline=np.nan)
    if len(features) - 1 in rows:
        baseline = scores.iloc[-1]
        methods = scores[scores.index < len(sample.results)]
        predicts = np.minimum(methods.pvalue, baseline.pvalue) <= LEVEL
        no_better = methods[predicts & (methods.score <= baseline.score)]
        no_better = no_better.assign(baseline=baseline.score)
    return Prediction(scores.reset_index(drop=True), no_better, warnings, failures)


def _of(table: pd.DataFrame) -> xr.DataArray | None:
    if table.empty:
        return None
    return varying(xr.DataArray(table.to_numpy(np.float64), dims=["subject", "feature"]))
