"""The tables of a study: its recordings, their graph metrics, and the tests."""

import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import graph
from .._core.messages import collected_warnings
from .._core.methods import traits
from .._core.results.containers import Result
from .._core.results.labelled import dense
from .._core.results.tables import to_table
from ..stats import glm
from ._design import Design, Model
from ._running import Entry
from ._settings import Settings

_LABELS = ["subject", "session", "task", "acquisition", "run"]
_TESTS = ["method", "band", "seed", "target", "statistic", "pvalue_corrected"]
_TREE = ["leaf_fraction", "diameter", "kappa", "hierarchy"]


def _labels(entries: list[Entry], design: Design) -> pd.DataFrame:
    labels = design.rows[[name for name in _LABELS if name in design.rows]]
    return labels.assign(path=[entry.recording.name for entry in entries])[["path", *labels]]


def recordings_table(entries: list[Entry], design: Design) -> pd.DataFrame:
    """Return a row for each recording."""

    def row(entry: Entry) -> dict[str, Any]:
        facts, notes = (
            entry.facts,
            [note for each in entry.outcomes.values() for note in each.notes],
        )
        return {
            "status": "failed" if entry.cause else "done",
            "cause": entry.cause,
            **{name: facts.get(name) for name in ("sfreq", "epochs_used", "epochs_dropped")},
            "channels_used": len(facts["channels"]) if facts else None,
            "channels_dropped": ", ".join(facts.get("left_out", [])),
            "warnings": " ".join(dict.fromkeys(note.cause for note in notes)),
        }

    counts = dict.fromkeys(["epochs_used", "epochs_dropped", "channels_used"], "Int64")
    return _labels(entries, design).join(pd.DataFrame(map(row, entries)).astype(counts))


def metrics_table(
    entries: list[Entry], design: Design, results: list[dict[str, Result]], settings: Settings
) -> pd.DataFrame:
    """Return a row for each recording, method and band."""
    labels, rows = _labels(entries, design).to_dict("records"), []
    for own, found in zip(labels, results, strict=True):
        for method, con in found.items():
            metrics = _metrics(con)
            rows += [
                {
                    **own,
                    "method": method,
                    "band": band,
                    **{name: each[n] for name, each in metrics.items()},
                }
                for n, band in enumerate(settings.bands)
            ]
    return pd.DataFrame(
        rows, columns=None if rows else [*labels[0], "method", "band", "mean_weight"]
    )


def _metrics(con: Result) -> dict[str, Any]:
    """Count a link below chance in the mean, but not in the graph. ImC loses its sign."""
    array, method = dense(con), traits(con.attrs)
    shares = np.broadcast_to(con.attrs.get("zero_lag_share", np.nan), array.sizes["freqs"])
    if method.dissimilarity:
        return {
            "mean_weight": array.where(array.seed != array.target)
            .mean(["seed", "target"])
            .to_numpy()
        }
    array = abs(array).assign_attrs(array.attrs) if method.signed else array
    options: dict[str, Any] = {"negative": "zero"}
    with collected_warnings():  # of graphs that fall apart, whose metrics are then NaN
        tree = graph.tree_metrics(array, **options) if method.undirected or method.signed else {}
        found = {
            "mean_weight": graph.mean_weight(array, negative="keep"),
            "zero_lag_share": shares,
            "clustering": graph.clustering(array, **options).mean("node"),
            "global_efficiency": graph.global_efficiency(array, **options),
            **{f"tree_{name}": tree[name] for name in _TREE if name in tree},
        }
    return {name: np.asarray(values) for name, values in found.items()}


def run_test(results: list[Result], table: pd.DataFrame, model: Model) -> xr.Dataset:
    """Test one method's links, in all bands as one family."""
    subject = "subject" if table["subject"].duplicated().any() else None
    return glm(
        results,
        table,
        model.formula,
        term=model.term,
        subject=subject,
        correction=model.correction,
        random_state=0,
    )


def tests_table(tests: dict[str, xr.Dataset], settings: Settings) -> pd.DataFrame:
    """Return a row for each link, method and band."""
    parts = [
        to_table(tested.assign_coords(freqs=list(settings.bands)))
        .rename(columns={"freqs": "band"})
        .assign(method=method)
        for method, tested in tests.items()
    ]
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_TESTS)
    return table[[*_TESTS, *(name for name in table if name not in _TESTS)]]


def as_tsv(table: pd.DataFrame) -> bytes:
    """Write a table so that a spreadsheet takes its text as text."""
    texts = table.select_dtypes(exclude="number")
    safe = table.assign(
        **{name: texts[name].astype(object).map(_as_text, na_action="ignore") for name in texts}
    )
    text = safe.rename(columns=_as_text).to_csv(
        sep="\t", index=False, na_rep="n/a", lineterminator="\n"
    )
    return text.encode(errors="backslashreplace")


def _as_text(value: Any) -> str:
    text = re.sub(r"[\t\r\n]+", " ", str(value))
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
