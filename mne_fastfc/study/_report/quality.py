"""The parts of the report on the recordings."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from .._results.findings import Study
from . import figures, html

_SHOWN = 8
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
}
_AUDIT = {"variable": "Figure", "findings": "Findings", "findings_left": "Left with it allowed for"}


def recordings(study: Study) -> str:
    """Show their spectra, the audit, and a row for each."""
    rows = study.tables["recordings.tsv"].filter(_RECORDINGS)
    rows = rows.sort_values(["status", "epochs_used"], ascending=[False, True], kind="stable")
    said = (
        "Failed recordings come first, then those with the fewest epochs. The file "
        "recordings.tsv also has each one's warnings, and quality.tsv its quality figures."
    )
    shown = max(_SHOWN, min((rows.status == "failed").sum(), html.MOST_ROWS))
    listed = html.text(said) + html.long_table(rows, "recordings", shown, **_RECORDINGS)
    if study.sample.table.empty:
        return listed
    spectra = html.picture(partial(figures.spectra, study.frame, study.sample))
    return spectra + _audit(study) + listed


def _audit(study: Study) -> str:
    if (rows := study.tables["audit.tsv"]).empty or study.model is None:
        return ""
    said = f"The audit has tested {len(rows)} figures of quality and power with the study's model."
    if (differing := rows.dropna(subset="findings")).empty:
        return html.text(f"{said} None differs with {study.model.term}.")
    shown = differing[["variable", "pvalue_corrected", "findings", "findings_left"]]
    return html.text(f"{said} These differ with {study.model.term}.") + html.table(shown, **_AUDIT)


def skipped(study: Study) -> str:
    """List the files that were not used."""
    if (rows := study.tables["skipped.tsv"]).empty:
        return ""
    said = "These files look like recordings, but were not used. skipped.tsv lists them too."
    rare_first = rows.iloc[rows.groupby("cause").cause.transform("size").argsort(kind="stable")]
    headers = {"path": "File", "cause": "Why"}
    return html.text(said) + html.long_table(rare_first, "files", html.MOST_ROWS, **headers)


def pictures_of_steps(study: Study) -> Iterator[tuple[str, str]]:
    """Yield each with its title."""
    done = study.frame[study.frame.cause == ""]
    for step in (step for step in study.settings.steps if step.is_on):
        if shown := step.picture(dict(zip(done.path, done.facts, strict=True))):
            yield shown[0], html.picture(partial(tuple, shown[1:]))


def zero_lag(study: Study) -> str:
    """Show how much of each recording's links volume conduction explains."""
    metrics = study.tables["metrics.tsv"]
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
        "explains, after the chance level is subtracted. Near 1, the links show mostly volume "
        "conduction."
    )
    draw = partial(figures.by_recording, metrics, "zero_lag_share", "Share of zero lag")
    return html.text(cause) + html.picture(lambda: (draw(), caption))
