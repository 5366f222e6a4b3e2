"""The tables of a study, as its TSV files hold them."""

import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ... import graph
from ..._core.attrs import Attrs
from ..._core.messages import collected_warnings
from ..._core.methods import Mirror, traits
from ..._core.results.subjects import stack
from .._analysis.levels import HEAD, PAIRS, Level, forward_flows, graph_metrics, links_of
from .._analysis.sample import Sensors
from .._analysis.testing import Test
from .._design.planning import Plan
from .._results.study import Study

_LABELS = ["subject", "session", "task", "acquisition", "run", "folder"]
_COUNTS = dict.fromkeys(["epochs_used", "epochs_dropped", "channels_used"], "Int64")
_MOST_STACKED = 64  # results whose metrics are computed at once


def labelled(table: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Put each recording's subject, session and the like after its path."""
    names = dict.fromkeys([*_LABELS, *plan.found.parts])
    labels = [name for name in names if name in plan.design.rows and name not in table]
    joined = table.join(plan.design.by_recording()[labels], on="path")
    return joined[["path", *labels, *table.columns[1:]]]


def recordings_table(study: Study) -> pd.DataFrame:
    """Return a row for each recording."""
    rows = []
    for path, outcomes in study.frame.groupby("path", sort=False):
        facts = outcomes.facts.iloc[0]
        cause = outcomes.cause.iloc[0]
        warnings = dict.fromkeys(note.cause for notes in outcomes.notes for note in notes)
        was_cut = bool(facts.channels)
        row = {
            "path": path,
            "status": "failed" if cause else "done",
            "cause": cause,
            "sfreq": facts.sfreq if was_cut else None,
            "epochs_used": facts.epochs_used if was_cut else None,
            "epochs_dropped": facts.epochs_dropped if was_cut else None,
            "channels_used": len(facts.channels) if was_cut else None,
            "channels_dropped": ", ".join(facts.left_out),
            "warnings": " ".join(warnings),
        }
        if facts.cleaning:
            row["channels_interpolated"] = ", ".join(facts.cleaning.interpolated)
            row["components_removed"] = facts.cleaning.components
            row["muscle_seconds"] = facts.cleaning.muscle_s
            row["movement_seconds"] = facts.cleaning.movement_s
        for name, n_epochs in facts.by_condition.items():
            column = f"epochs_{name}"
            row[f"epochs_of_condition_{name}" if column in _COUNTS else column] = n_epochs
        rows.append(row)
    return labelled(pd.DataFrame(rows).astype(_COUNTS), study.plan)


def skipped_table(study: Study) -> pd.DataFrame:
    """Return a row for each file that looks like a recording, and is not used."""
    skipped = study.plan.found.skipped
    rows = [(file.recording.name, f"{file.cause} {file.remedy}".strip()) for file in skipped]
    rows += [
        (copy, f"It is a copy of {kept}, which is used.") for copy, kept in study.copies.items()
    ]
    return pd.DataFrame(sorted(rows), columns=["path", "cause"])


def tests_table(level: Level, tests: list[Test]) -> pd.DataFrame:
    """Return the rows of all methods at one level."""
    first = ["method", "band", *level.labels, "statistic", "pvalue_corrected"]
    parts = [test.rows for test in tests if test.level is level]
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=first)
    return table[[*first, *(name for name in table if name not in first)]]


def groups_table(study: Study) -> pd.DataFrame:
    """Return a row for each group in each test of the head."""
    parts = [
        study.sample.describe(values).assign(method=row.method, band=row.band, metric=row.metric)
        for test in study.analysis.tests
        if test.level is HEAD
        for row, values in zip(
            test.rows.itertuples(), test.at(test.values, test.rows).T, strict=True
        )
    ]
    columns = ["method", "band", "metric", "group", "n", "mean", "sd"]
    return pd.concat(parts, ignore_index=True)[columns] if parts else pd.DataFrame(columns=columns)


def metrics_table(study: Study) -> pd.DataFrame:
    """Return a row for each recording, condition, method and band."""
    done = study.done
    bands = list(study.settings.bands)
    names = ["path", *(["condition"] if study.settings.conditions else []), "method"]
    montages = pd.factorize(done.result.map(lambda result: tuple(result.names)))[0]
    parts = []
    for _, alike in done.groupby(["method", montages], sort=False):
        for start in range(0, len(alike), _MOST_STACKED):
            outcomes = alike[start : start + _MOST_STACKED]
            metrics = _metrics(outcomes.result.tolist(), study.sample.sensors)
            rows = outcomes.loc[outcomes.index.repeat(len(bands)), names]
            columns = {name: np.ravel(values) for name, values in metrics.items()}
            parts.append(rows.assign(band=bands * len(outcomes), **columns))
    empty = pd.DataFrame(columns=["path", "method", "band", "mean_weight"])
    table = pd.concat(parts or [empty]).sort_index(kind="stable").reset_index(drop=True)
    return labelled(table, study.plan)


def _metrics(results: list[Any], sensors: Sensors) -> dict[str, xr.DataArray | np.ndarray]:
    """Return each as (results, bands). A link below chance counts in the mean, not in the graph."""
    with collected_warnings():
        stacked = stack(results)
    method = traits(stacked)
    if method.dissimilarity:
        return {"mean_weight": links_of(stacked).mean(PAIRS)}
    sizes = abs(stacked).assign_attrs(stacked.attrs) if method.signed else stacked
    weights = graph.mean_weight(sizes, negative="keep")
    shares = np.full(weights.shape, np.nan)
    for row, result in zip(shares, results, strict=True):
        row[:] = Attrs.of(result).zero_lag_share  # None becomes NaN
    metrics: dict[str, xr.DataArray | np.ndarray] = {
        # dPTE's mean is the same for everyone.
        "mean_weight": weights * np.nan if method.mirror is Mirror.COMPLEMENT else weights,
        "zero_lag_share": shares,
        **graph_metrics(stacked),
    }
    flows = forward_flows(stacked, sensors)
    return metrics if flows is None else metrics | {"back_to_front": flows.mean(PAIRS)}


def as_tsv(table: pd.DataFrame) -> bytes:
    """Write a table so that a spreadsheet takes its text as text."""
    texts = table.select_dtypes(exclude="number")
    escaped = {name: texts[name].astype(object).map(_as_text, na_action="ignore") for name in texts}
    safe = table.assign(**escaped).rename(columns=_as_text)
    text = safe.to_csv(sep="\t", index=False, na_rep="n/a", lineterminator="\n")
    return text.encode(errors="backslashreplace")


def _as_text(value: Any) -> str:
    text = re.sub(r"[\t\r\n]+", " ", str(value))
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
