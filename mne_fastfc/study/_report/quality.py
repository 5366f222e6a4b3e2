"""The parts of the report on the recordings."""

from functools import partial

import pandas as pd

from . import figures, html
from .report import Report

_RECORDINGS = {
    "path": "Recording",
    "status": "Status",
    "epochs_used": "Epochs used",
    "epochs_dropped": "Epochs dropped",
    "channels_used": "Channels used",
    "channels_dropped": "Channels left out",
    "channels_interpolated": "Interpolated",
    "components_removed": "Components removed",
    "muscle_seconds": "Muscle (s)",
    "movement_seconds": "Movement (s)",
}
_AUDIT = {
    "variable": "Figure",
    "highest_in": "Highest in",
    "highest_mean": "Mean",
    "lowest_in": "Lowest in",
    "lowest_mean": "Mean",
    "pvalue_corrected": "Corrected p",
    "findings": "Significant tests",
    "findings_left": "Left with it allowed for",
}


def recordings(report: Report) -> str:
    """Show their spectra, the audit, and a row for each."""
    rows = report.tables["recordings.tsv"].filter(_RECORDINGS)
    rows = rows.sort_values(["status", "epochs_used"], ascending=[False, True], kind="stable")
    explanation = (
        "Failed recordings come first, then those with the fewest epochs. The file "
        "recordings.tsv also has each one's warnings, and quality.tsv its quality figures."
    )
    shown = min((rows.status == "failed").sum(), html.MOST_ROWS)
    listed = html.text(explanation) + html.long_table(rows, "recordings", shown, **_RECORDINGS)
    if report.study.sample.table.empty:
        return listed
    spectra = html.picture(partial(figures.spectra, report.study))
    return spectra + _audit(report) + listed


def _audit(report: Report) -> str:
    rows = report.tables["audit.tsv"]
    model = report.study.plan.model
    if rows.empty or model is None:
        return ""
    opening = (
        f"The audit has tested {len(rows)} figures of quality and power with the study's model."
    )
    differing = rows.dropna(subset="findings")[list(_AUDIT)]
    if differing.empty:
        return html.text(f"{opening} None differs with {model.term}.")
    return html.text(f"{opening} These differ with {model.term}.") + html.table(differing, **_AUDIT)


def skipped(report: Report) -> str:
    """List the files that were not used."""
    if (rows := report.tables["skipped.tsv"]).empty:
        return ""
    explanation = "These files look like recordings, but were not used. skipped.tsv lists them too."
    rare_first = rows.iloc[rows.groupby("cause").cause.transform("size").argsort(kind="stable")]
    headers = {"path": "File", "cause": "Why"}
    return html.text(explanation) + html.long_table(rare_first, "files", 0, **headers)


def zero_lag(report: Report) -> str:
    """Show how much of each recording's links volume conduction explains."""
    metrics = report.tables["metrics.tsv"]
    cause = (
        "One source in the brain reaches several channels at the same moment. This is called "
        "volume conduction. It makes channels correlate at zero lag, without any exchange between "
        "brain regions."
    )
    if metrics.get("zero_lag_share", pd.Series()).isna().all():
        return html.text(
            cause,
            "The methods of this study have no share of zero lag to report. PLI, wPLI and "
            "imaginary coherency ignore it.",
        )
    caption = (
        "Each dot is one recording's share: how much of its links' pattern that correlation "
        "explains. Near 1, the links show mostly volume conduction."
    )
    draw = partial(figures.by_recording, metrics, "zero_lag_share", "Share of zero lag", caption)
    return html.text(cause) + html.picture(draw)
