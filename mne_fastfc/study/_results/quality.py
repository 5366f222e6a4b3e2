"""The quality of the recordings: as a table, by observation, and in doubts that need no model."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..._core.messages import collected_warnings
from ...preprocessing._align import warn_of_skew
from ...preprocessing._skew import Skew, pooled
from .._notes import Doubt, Note, note_of
from .._steps.base import Facts

_AS_READ = "seconds", "highpass", "lowpass", "sfreq", "date"  # no step tells more of these


def skews_of(done: pd.DataFrame) -> dict[str, Skew]:
    """Return for each recording the delays that it shares with others."""
    return pooled({row.path: Skew(*row.facts["as_read"]["skew"]) for row in done.itertuples()})


def as_used(facts: Facts, condition: str, bands: list[str]) -> dict[str, Any]:
    """Return the figures of the epochs that were measured, with the power of each band."""
    used = facts["as_used"][condition]
    power = pd.DataFrame([*used["power"].values()], columns=[f"power_{band}" for band in bands])
    return used["figures"] | power.mean().to_dict()


def quality_table(done: pd.DataFrame, skews: dict[str, Skew], bands: list[str]) -> pd.DataFrame:
    """Return a row for each recording. Its conditions are averaged."""
    rows = []
    for row in done.drop_duplicates("path").itertuples():
        facts, read = row.facts, row.facts["as_read"]["figures"]
        used = pd.DataFrame([as_used(facts, name, bands) for name in facts["as_used"]], dtype=float)
        later = used.drop(columns="seconds").mean().to_dict()
        later["epochs_used"] = facts["epochs_used"]
        later = {f"{name}_cleaned" if name in read else name: v for name, v in later.items()}
        rows.append({"path": row.path, **read, "skew": skews[row.path].range, **later})
    table = pd.DataFrame(rows or {"path": pd.Series([], dtype=object)})
    whole = {name: "Int64" for name in ("channels_used", "epochs_used") if name in table}
    averaged = table.filter(["average_reference_cleaned"]) > 0.5
    return table.astype(whole).assign(**averaged)


def figures_by_observation(
    done: pd.DataFrame, skews: dict[str, Skew], bands: list[str]
) -> pd.DataFrame:
    """Return the figures of what was measured, as numbers. The date counts days."""
    rows = done.dropna(subset="observation").drop_duplicates(["path", "condition"])
    table = pd.DataFrame(
        as_used(row.facts, row.condition, bands)
        | {name: row.facts["as_read"]["figures"][name] for name in _AS_READ}
        | {"skew": skews[row.path].range}
        for row in rows.itertuples()
    )
    if table.empty:
        return table
    # A new reference changes the spectra too, but no step adds muscle.
    recorded = [facts["as_read"]["figures"]["muscle"] for facts in rows.facts]
    table["muscle"] = np.fmin(table["muscle"], recorded)
    dates = table["date"].to_numpy(object, na_value=None).astype("datetime64[s]")
    table["date"] = (dates - np.datetime64(0, "s")) / np.timedelta64(1, "D")
    grouped = table.astype(float).groupby(rows.observation.to_numpy())
    totals = grouped[["seconds", "epochs_used"]].sum()
    return grouped.mean().assign(**totals).reset_index(drop=True)


def doubts_of_recordings(done: pd.DataFrame, skews: dict[str, Skew]) -> Iterator[Doubt]:
    """Doubt delays that were not removed, and references that differ."""
    facts = dict(zip(done.path, done.facts, strict=True))
    if seen := [name for name in facts if skews[name].is_seen and "aligned_ms" not in facts[name]]:
        with collected_warnings() as caught:
            warn_of_skew(skews[seen[0]])
        yield Doubt(note_of(caught[0]), seen)
    averaged = {
        name: any(used["figures"]["average_reference"] is True for used in own["as_used"].values())
        for name, own in facts.items()
        if own["types"].count("eeg") > 2
    }
    if len(set(averaged.values())) > 1:
        rarer = 2 * sum(averaged.values()) <= len(averaged)
        cause = (
            "Some recordings have the average reference and others do not. The reference by itself "
            "changes every link."
        )
        who = [name for name, own in averaged.items() if own == rarer]
        yield Doubt(Note("DataWarning", cause, "Pass --reference average."), who)
