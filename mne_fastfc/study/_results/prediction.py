"""Predict a column from each method, and from what needs no connectivity."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..._core.messages import collected_warnings
from ..._core.results.names import node_speller
from ...decoding import predict
from ...stats._inference.corrections import LEVEL
from .._levels.base import Sample, varying
from .._notes import Note, note_of
from .._phrases import label
from .._steps.base import implanted_by
from .audit import on_their_scales

_COLUMNS = ["features", "score", "ci_low", "ci_high", "pvalue"]
BASELINES = {"power": "Power in each channel and band", "quality": "Quality of the recordings"}


def prediction(
    frame: pd.DataFrame, sample: Sample, target: str | None
) -> tuple[pd.DataFrame, list[Note], bool]:
    """Return a row for each method and baseline, the doubts, and whether all could be made."""
    if target is None or sample.table.empty:
        return pd.DataFrame(columns=_COLUMNS), [], target is None
    quality = on_their_scales(sample.quality).filter(regex="^(?!power_|amplitude$|date$)")
    baselines = dict(zip(BASELINES, map(_as_features, (_power(frame), quality)), strict=True))
    rows, notes, complete = [], [], True
    for name, values in [*sample.results.items(), *baselines.items()]:
        with collected_warnings() as caught:
            try:
                if values is not None:
                    found = predict(values, sample.table, target, groups="subject")
                    rows.append((name, *found.iloc[0, 1:]))
            except ValueError as error:
                notes.append(Note("DesignWarning", f"A prediction could not be made: {error}", ""))
                complete = False
        notes += map(note_of, caught)
    table = pd.DataFrame(rows, columns=_COLUMNS)
    return table, notes + _no_better(table, list(sample.results), target), complete


def _power(frame: pd.DataFrame) -> pd.DataFrame:
    rows = frame.dropna(subset="observation").drop_duplicates(["path", "condition"])
    spell = node_speller({tuple(f["channels"]) for f in rows.facts}, implanted_by(rows.facts))
    table = pd.DataFrame(
        {
            f"{spell(channel)} {band}": value
            for channel, values in row.facts["as_used"][row.condition]["power"].items()
            for band, value in enumerate(values)
        }
        for row in rows.itertuples()
    )
    return table.groupby(rows.observation.to_numpy()).mean()


def _as_features(table: pd.DataFrame) -> Any:
    return varying(xr.DataArray(table.to_numpy(np.float64), dims=["subject", "feature"]))


def _no_better(table: pd.DataFrame, methods: list[str], target: str) -> list[Note]:
    """Doubt a method that the quality equals, unless neither predicts anything."""
    if "quality" not in table.features.tolist()[len(methods) :]:
        return []
    quality = table.iloc[-1]
    return [
        Note(
            "DesignWarning",
            f"{label(row.features)} predicts {target} no better than the quality of the recordings "
            f"does ({row.score:.2f} against {quality.score:.2f}).",
            "Do not take its score for a sign of the brain. quality.tsv shows what differs.",
        )
        for row in table[: len(methods)].itertuples()
        if row.score <= quality.score and min(row.pvalue, quality.pvalue) <= LEVEL
    ]
