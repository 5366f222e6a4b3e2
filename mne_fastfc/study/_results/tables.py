"""The tables of a study: its recordings, and their graph metrics."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ... import graph
from ..._core.attrs import Attrs
from ..._core.methods import Mirror, traits
from ..._core.results.containers import Result
from ..._core.results.labelled import dense
from .._design.design import Design
from .._levels.metrics import graph_metrics
from .._recordings.recording import Skipped
from .._steps import Step

_LABELS = ["subject", "session", "task", "acquisition", "run", "folder"]


def labelled(table: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Put each recording's subject, session and the like after its path."""
    labels = [name for name in _LABELS if name in design.rows]
    joined = table.join(design.by_recording()[labels], on="path")
    return joined[["path", *labels, *table.columns[1:]]]


def recordings_table(frame: pd.DataFrame, design: Design, steps: Sequence[Step]) -> pd.DataFrame:
    """Return a row for each recording."""

    def row(path: str, own: pd.DataFrame) -> dict[str, Any]:
        facts, cause = own.facts.iloc[0], own.cause.iloc[0]
        cells = {
            "path": path,
            "status": "failed" if cause else "done",
            "cause": cause,
            **{name: facts.get(name) for name in ("sfreq", "epochs_used", "epochs_dropped")},
            "channels_used": len(facts["channels"]) if facts else None,
            "channels_dropped": ", ".join(facts.get("left_out", [])),
            "warnings": " ".join(dict.fromkeys(n.cause for notes in own.notes for n in notes)),
        }
        for step in steps:
            if step.is_on and facts:
                cells |= step.columns(facts)
        return cells

    counts = dict.fromkeys(["epochs_used", "epochs_dropped", "channels_used"], "Int64")
    rows = [row(*each) for each in frame.groupby("path", sort=False)]
    return labelled(pd.DataFrame(rows).astype(counts), design)


def skipped_table(skipped: list[Skipped]) -> pd.DataFrame:
    """Return a row for each file that looks like a recording, and is not used."""
    rows = [(each.recording.name, f"{each.cause} {each.remedy}".strip()) for each in skipped]
    return pd.DataFrame(sorted(rows), columns=["path", "cause"])


def metrics_table(frame: pd.DataFrame, design: Design, bands: list[str]) -> pd.DataFrame:
    """Return a row for each recording, condition, method and band."""
    parts = [
        pd.DataFrame(
            {"path": row.path}
            | ({"condition": row.condition} if row.condition else {})
            | {"method": row.method, "band": bands, **_metrics(row.result)}
        )
        for row in frame[frame.cause == ""].itertuples()
    ]
    empty = pd.DataFrame(columns=["path", "method", "band", "mean_weight"])
    return labelled(pd.concat(parts or [empty], ignore_index=True), design)


def _metrics(con: Result) -> dict[str, Any]:
    """Count a link below chance in the mean, but not in the graph. ImC loses its sign."""
    array, method = dense(con), traits(con)
    share = Attrs.of(con).zero_lag_share
    shares = np.broadcast_to(np.nan if share is None else share, array.sizes["freqs"])
    if method.dissimilarity:
        links = array.where(array.seed != array.target)
        return {"mean_weight": links.mean(["seed", "target"]).to_numpy()}
    sizes = abs(array).assign_attrs(array.attrs) if method.signed else array
    weight = graph.mean_weight(sizes, negative="keep")
    found: dict[str, Any] = {
        "mean_weight": weight,
        "zero_lag_share": shares,
        **graph_metrics(array),
    }
    if method.mirror is Mirror.COMPLEMENT:  # its mean is the same for everyone
        found["mean_weight"] = np.nan
    return {name: np.broadcast_to(values, shares.shape) for name, values in found.items()}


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
