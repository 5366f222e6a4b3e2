"""What the report says of a figure of the recordings that differs with the tested term."""

from typing import Any, NamedTuple

import pandas as pd

from ..._core.attrs import Attrs
from ..._core.methods import traits
from .._notes import Note
from .._results.study import Study
from .phrases import number, pvalue

_REMEDIES = {
    "hum": "Hum is a sign of another room or amplifier, so check whether all were recorded alike. "
    "To remove the hum itself, pass --notch 50, or 60 if the mains has that frequency.",
    "muscle": "Pass --clean, which drops its bursts. If it still differs, distrust beta and gamma.",
    "blinks": "Pass --clean.",
    "reference": "Pass --reference average.",
    "data": "Fewer epochs give noisier links. That does not bias their means, but it biases graph "
    "metrics and magnitudes. To test those, pass --crop with the seconds that all recordings have.",
    "amplifier": "Check whether all were recorded alike. --resample gives them one sampling rate.",
    "channels": "Use the channels that all have, with --picks.",
    "rank": "Each interpolated channel or removed component lowers that number.",
    "power": "A stronger rhythm is measured more exactly, which by itself changes most measures. "
    "Report the power beside the finding.",
    "amplitude": "Check whether all were recorded alike, and have the same unit.",
    "date": "Check whether the room, the amplifier or the procedure has changed in that time.",
    "skew": "Check whether all had the same amplifier, and pass --align.",
}
_IF_COMMON = (
    "If the reference differs, pass --reference average. If not, one group may truly have more "
    "activity that reaches all channels at once."
)


class Figure(NamedTuple):
    """How a column of the audit is told."""

    words: str
    unit: str
    kind: str  # figures of one kind share a warning, and its remedy
    scale: float = 1


_FIGURES = {
    "mains": Figure("mains hum", " dB", "hum"),
    "muscle": Figure("muscle activity", " dB", "muscle"),
    "muscle_bursts": Figure("bursting muscle activity", " dB", "muscle"),
    "blinks": Figure("number of blinks", " a minute", "blinks"),
    "average_reference": Figure(
        "share of recordings with an average reference", " %", "reference", 100
    ),
    "common": Figure("share of the power that all channels have in common", " %", "reference", 100),
    "seconds": Figure("amount of data", " s", "data"),
    "epochs_used": Figure("amount of data", " epochs", "data"),
    "highpass": Figure("recordings' high-pass filter", " Hz", "amplifier"),
    "lowpass": Figure("recordings' low-pass filter", " Hz", "amplifier"),
    "sfreq": Figure("recordings' sampling rate", " Hz", "amplifier"),
    "channels_used": Figure("number of channels", "", "channels"),
    "rank": Figure("number of independent signals", "", "rank"),
    "amplitude": Figure("amplitude", "", "amplitude"),
    "date": Figure("date of the recordings", "", "date"),
    "skew": Figure("delay between the channels", " ms", "skew", 1000),
}


def figure_named(variable: str) -> Figure:
    """Look one up. Any other than ours is the power of a band."""
    return _FIGURES.get(variable) or Figure(
        f"power in {variable.removeprefix('power_')}", "", "power"
    )


def audit_table(study: Study) -> pd.DataFrame:
    """Add to each figure that differs how many significant tests there are, and are left."""
    checked = study.analysis.checked
    total = sum(len(entry.finding.rows) for entry in checked)
    left = {
        name: sum(entry.with_figure[name].n_left for entry in checked)
        for name in study.analysis.differing.variable
        if all(name in entry.with_figure for entry in checked)
    }
    rows = study.analysis.audit.copy()
    differs = rows.index.isin(study.analysis.differing.index)
    rows.insert(3, "findings", pd.Series(total, rows.index).where(differs).astype("Int64"))
    rows.insert(4, "findings_left", rows.variable.map(left).astype("Int64"))
    return rows


def confound_notes(study: Study, audit: pd.DataFrame) -> list[Note]:
    """Warn of each kind of figure that differs much, or that can explain a finding."""
    attrs = [Attrs.of(results[0]) for results in study.sample.results.values()]
    is_mixed = any(traits(a).mixing and a.above_chance != "zero_lag" for a in attrs)
    explaining = {name for checked in study.analysis.checked for name in checked.explained_by}
    rows = audit[audit.findings.notna()]
    matters = rows.is_large & ((rows.variable != "rank") | is_mixed)
    rows = rows[matters | rows.variable.isin(explaining)]
    notes: dict[str, Note] = {}
    for row in rows.sort_values(["findings_left", "pvalue_corrected"]).itertuples():
        figure = figure_named(row.variable)
        remedy = _IF_COMMON if row.variable == "common" else _REMEDIES[figure.kind]
        if figure.kind == "data" and study.settings.conditions:
            remedy = (
                remedy.partition("pass --crop")[0] + "use equally many events of each condition."
            )
        if figure.kind == "rank" and is_mixed:
            remedy += " That misleads only measures that volume conduction raises, and not pli."
        notes.setdefault(figure.kind, Note("DesignWarning", difference(study, row), remedy))
    return list(notes.values())


def difference(study: Study, row: Any) -> str:
    """Say which group has more of a figure, how much, and what that does to the findings."""
    assert study.plan.model is not None
    term = study.plan.model.term
    figure = figure_named(row.variable)
    high = f"{number(figure.scale * row.highest_mean)}{figure.unit}"
    low = f"{number(figure.scale * row.lowest_mean)}{figure.unit}"
    sizes = f"it is {high} in {row.highest_in!r} and {low} in {row.lowest_in!r}"
    if figure.kind == "date":
        days = number(row.difference)
        sizes = f"it is {days} days later in {row.highest_in!r} than in {row.lowest_in!r}"
    elif figure.kind in ("power", "amplitude"):
        ratio = 10**row.difference if figure.kind == "power" else row.highest_mean / row.lowest_mean
        sizes = f"it is {number(ratio)} times as high in {row.highest_in!r} as in {row.lowest_in!r}"
    text = f"The {figure.words} differs with {term}: {sizes}"
    text += f" (corrected p = {pvalue(row.pvalue_corrected)})."
    if row.separates:
        text += f" It follows {term} so closely that the two cannot be told apart."
    if row.findings and pd.notna(row.findings_left):
        text += (
            f" With it allowed for, {row.findings_left} of the {row.findings} findings are left, "
            "if each significant test counts as one."
        )
    return text
