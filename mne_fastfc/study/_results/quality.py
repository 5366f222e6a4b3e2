"""The quality of the recordings, as a table and by observation."""

from typing import Any

import numpy as np
import pandas as pd

from ..._core.results.names import node_speller
from ...preprocessing._skew import Skew, pooled
from .._record import AsUsed, Facts, implanted_in_any

_AS_READ = "seconds", "highpass", "lowpass", "sfreq", "date"  # no step tells more of these


def skews_of(facts: dict[str, Facts]) -> dict[str, Skew]:
    """Return for each recording the delays that it shares with others."""
    return pooled({path: known.as_read.skew for path, known in facts.items()})


def _figures_of(used: AsUsed, bands: list[str]) -> dict[str, Any]:
    """Return the figures of the epochs that were measured, with the mean power of each band."""
    power = np.mean([*used.power.values()], axis=0) if used.power else np.full(len(bands), np.nan)
    return used.figures | {f"power_{band}": mean for band, mean in zip(bands, power, strict=True)}


def quality_table(
    facts: dict[str, Facts], skews: dict[str, Skew], bands: list[str]
) -> pd.DataFrame:
    """Return a row for each recording. Its conditions are averaged."""
    rows = []
    for path, known in facts.items():
        read = known.as_read.figures
        used = pd.DataFrame([_figures_of(u, bands) for u in known.as_used.values()], dtype=float)
        later = used.mean().drop("seconds").to_dict() | {"epochs_used": known.epochs_used}
        later = {f"{name}_cleaned" if name in read else name: v for name, v in later.items()}
        rows.append({"path": path, **read, "skew": skews[path].range, **later})
    table = pd.DataFrame(rows or {"path": pd.Series([], dtype=object)})
    whole = {name: "Int64" for name in ("channels_used", "epochs_used") if name in table}
    averaged = table.filter(["average_reference_cleaned"]) > 0.5
    return table.astype(whole).assign(**averaged)


def figures_by_observation(
    done: pd.DataFrame, skews: dict[str, Skew], bands: list[str]
) -> pd.DataFrame:
    """Return the figures of what was measured, as numbers. The date counts days."""
    rows = _observed(done)
    table = pd.DataFrame(
        _figures_of(row.facts.as_used[row.condition], bands)
        | {name: row.facts.as_read.figures[name] for name in _AS_READ}
        | {"skew": skews[row.path].range}
        for row in rows.itertuples()
    )
    if table.empty:
        return table
    # A new reference changes the spectra too, but no step adds muscle.
    recorded = [facts.as_read.figures["muscle"] for facts in rows.facts]
    table["muscle"] = np.fmin(table["muscle"], recorded)
    dates = table["date"].to_numpy(object, na_value=None).astype("datetime64[s]")
    table["date"] = (dates - np.datetime64(0, "s")) / np.timedelta64(1, "D")
    grouped = table.astype(float).groupby(rows.observation.to_numpy())
    totals = grouped[["seconds", "epochs_used"]].sum()
    return grouped.mean().assign(**totals).reset_index(drop=True)


def power_by_observation(done: pd.DataFrame) -> pd.DataFrame:
    """Return a column for each channel and band."""
    rows = _observed(done)
    spell = node_speller({tuple(f.channels) for f in rows.facts}, implanted_in_any(rows.facts))
    table = pd.DataFrame(
        {
            f"{spell(channel)} {band}": value
            for channel, values in row.facts.as_used[row.condition].power.items()
            for band, value in enumerate(values)
        }
        for row in rows.itertuples()
    )
    return table.groupby(rows.observation.to_numpy()).mean()


def spectra_by_observation(done: pd.DataFrame) -> pd.DataFrame:
    """Return the mean channel's power in dB, with a column for each frequency but 0."""
    rows = _observed(done)
    used = [row.facts.as_used[row.condition] for row in rows.itertuples()]
    table = pd.DataFrame(dict(zip(u.frequencies, u.spectrum, strict=True)) for u in used)
    return 10 * table.groupby(rows.observation.to_numpy()).mean().iloc[:, 1:].sort_index(axis=1)


def _observed(done: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each recording and condition that belongs to an observation."""
    return done.dropna(subset="observation").drop_duplicates(["path", "condition"])
