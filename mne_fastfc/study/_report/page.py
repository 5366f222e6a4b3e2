"""The report as one page. Every text passes through ``escape``."""

import base64
import io
import tempfile
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import mne
import pandas as pd

from ..._core.messages import collected_warnings, listing, log_level
from ...stats._inference.corrections import LEVEL
from .._levels.base import Sample, Test
from .._notes import Doubt
from .._phrases import label
from .._results.findings import Study
from . import figures
from .methods import methods_text
from .terms import terms
from .verdicts import findings

_MOST_ROWS, _MOST_NAMES = 25, 12
_STYLE = (
    "p, li {max-width: 52em} td {overflow-wrap: anywhere} th {text-align: left; "
    "white-space: nowrap}"
)
_HEADERS = {
    "path": "Recording",
    "status": "Status",
    "epochs_used": "Epochs used",
    "epochs_dropped": "Epochs dropped",
    "channels_used": "Channels used",
    "channels_dropped": "Channels left out",
    "channels_interpolated": "Interpolated",
    "components_removed": "Components removed",
    "muscle_seconds": "Muscle (s)",
    "band": "Band",
    "coefficient": "Effect",
    "ci_low": "95 % interval from",
    "ci_high": "to",
    "pvalue_corrected": "Corrected p",
}


def as_page(study: Study) -> bytes:
    """Return the page, which needs no other file."""
    with log_level("error"), collected_warnings(), warnings.catch_warnings(action="ignore"):
        report = mne.Report(title="Functional connectivity", image_format="png")
        report.add_custom_css(_STYLE)
        report.add_html(_list(findings(study)), "What was found", tags=("summary",))
        report.add_html(_doubts(study.doubts), "What to doubt", tags=("summary",))
        report.add_html(_list(terms(study)), "What the words mean", tags=("summary",))
        report.add_html(_quality(study), "Quality of the recordings", tags=("quality",))
        if len(skipped := study.tables["skipped.tsv"]):
            report.add_html(_skipped(skipped), "Files that were skipped", tags=("quality",))
        if len(study.sample.table):
            _add_results(report, study)
            paragraphs, works = methods_text(study)
            page = _text(*paragraphs) + "<h5>References</h5>" + _list(works)
            report.add_html(page, "Methods", tags=("methods",))
        with tempfile.TemporaryDirectory() as folder:
            report.save(file := Path(folder, "report.html"), open_browser=False)
            return file.read_bytes()


def _text(*paragraphs: str) -> str:
    return "".join(f"<p>{escape(each)}</p>" for each in paragraphs)


def _list(items: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(each)}</li>" for each in items) + "</ul>"


def _table(rows: pd.DataFrame, **headers: str) -> str:
    def cell(value: Any) -> Any:
        return "" if pd.isna(value) else f"{value:.3g}" if isinstance(value, float) else value

    cells = rows.astype(object).map(cell).rename(columns=_HEADERS | headers)
    style = "table table-sm table-striped"
    return str(cells.to_html(index=False, border=0, justify="left", classes=style))


def _doubts(doubts: list[Doubt]) -> str:
    if not doubts:
        return _text(
            "No check has raised a doubt. The checks do not look for blinks, muscle activity or "
            "sleep."
        )
    items = []
    for (_, cause, remedy, _), about in doubts:
        several = len(about) > 1 and any(map(str.isdigit, cause))
        example = " The numbers are those of the first." * several
        who = f"<br><small>This concerns {escape(listing(about, _MOST_NAMES))}.{example}</small>"
        advice = f"<br><b>What to do:</b> {escape(remedy)}" if remedy else ""
        items.append(f"<li class='mb-2'>{escape(cause)}{advice}{who * bool(about)}</li>")
    return f"<ul>{''.join(items)}</ul>"


def _quality(study: Study) -> str:
    table = study.tables["recordings.tsv"].filter(_HEADERS)
    rows = table.sort_values(["status", "epochs_used"], ascending=[False, True], kind="stable")
    said = (
        "Failed recordings come first, then those with the fewest epochs. The file "
        "recordings.tsv also has each one's warnings."
    )
    return _text(said) + _long_table(rows, "recordings")


def _skipped(rows: pd.DataFrame) -> str:
    said = "These files look like recordings, but were not used. skipped.tsv lists them too."
    rare_first = rows.iloc[rows.groupby("cause").cause.transform("size").argsort(kind="stable")]
    return _text(said) + _long_table(rare_first, "files", path="File", cause="Why")


def _long_table(rows: pd.DataFrame, things: str, **headers: str) -> str:
    """Fold all but the first rows away."""
    first, rest = (_table(part, **headers) for part in (rows[:_MOST_ROWS], rows[_MOST_ROWS:]))
    title = f"<summary>The other {len(rows) - _MOST_ROWS} {things}</summary>"
    return first + (f"<details>{title}{rest}</details>" if len(rows) > _MOST_ROWS else "")


def _figure(draw: Callable[[], Any]) -> str:
    """Return a picture with its caption. One that cannot be drawn does not cost the report."""
    try:
        figure, caption = draw()
        figure.savefig(picture := io.BytesIO(), format="png", dpi=90)
    except Exception as error:
        return _text(f"This figure could not be drawn: {error}")
    source = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
    return f"<img class='img-fluid' alt='{escape(caption)}' src='{source}'>" + _text(caption)


def _add_results(report: mne.Report, study: Study) -> None:
    metrics, done = study.tables["metrics.tsv"], study.frame[study.frame.cause == ""]
    for step in (step for step in study.settings.steps if step.is_on):
        if shown := step.picture(dict(zip(done.path, done.facts, strict=True))):
            report.add_html(_figure(partial(tuple, shown[1:])), shown[0], tags=("quality",))
    for method in study.sample.results:
        page = _figure(partial(figures.mean_networks, study.sample, method))
        report.add_html(page, label(method), section="Mean networks", tags=("networks",))
    means = (
        "Each dot is one recording's mean over all links, and the line is the median. A dot "
        "far from the others deserves a look at its recording."
    )
    if metrics.mean_weight.notna().any():
        draw = partial(figures.by_recording, metrics, "mean_weight", "Mean of all links")
        page = _figure(lambda: (draw(), means))
        report.add_html(page, "Each recording", section="Mean networks", tags=("networks",))
    report.add_html(_zero_lag(metrics), "Volume conduction", tags=("quality",))
    for test in study.tests:
        title = f"{label(test.method)}, by {test.level.noun}"
        report.add_html(_test(test, study.sample), title, section="Tests", tags=("tests",))


def _zero_lag(metrics: pd.DataFrame) -> str:
    cause = (
        "One source in the brain reaches several channels at the same moment. This is called "
        "volume conduction. It makes channels correlate at zero lag, without any exchange between "
        "brain regions."
    )
    if metrics.get("zero_lag_share", pd.Series()).isna().all():
        return _text(
            cause,
            "The methods of this study have no share of zero lag to report. PLI, wPLI and "
            "imaginary coherency ignore it.",
        )
    caption = (
        "Each dot is one recording's share: how much of its links' pattern that correlation "
        "explains, after the chance level is subtracted. Near 1, the links show mostly volume "
        "conduction."
    )
    return _text(cause) + _figure(
        lambda: (figures.by_recording(metrics, "zero_lag_share", "Share of zero lag"), caption)
    )


def _test(test: Test, sample: Sample) -> str:
    found, level, noun = test.significant(), test.level, test.level.noun
    rest = f"The file {level.file} has every {noun}."
    if found.empty:
        best = f"The smallest corrected p-value is {test.rows.pvalue_corrected.min():.2g}."
        return _text(f"No {noun} is significant at {LEVEL}. {best} {rest}")
    is_t = len(test.tested.attrs["tested_columns"]) == 1
    some = f"{_MOST_ROWS} surest of the {len(found)} " * (len(found) > _MOST_ROWS)
    effect = (
        "The effect is the model's coefficient, in the measure's units. Its interval is not "
        "corrected for the number of tests. "
    ) * is_t
    numbers = "coefficient", "ci_low", "ci_high", "statistic", "pvalue_corrected"
    shown = found.filter(["band", *level.labels, *numbers])[:_MOST_ROWS]
    return (
        _figure(partial(level.figure, test, sample))
        + _text(f"These are the {some}significant tests. {effect}{rest}")
        + _table(shown, statistic="t" if is_t else "F", **level.headers(test.traits))
    )
