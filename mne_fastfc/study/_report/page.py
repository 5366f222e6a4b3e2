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
from ..._core.methods import METHODS
from ...stats._inference.corrections import LEVEL
from .._notes import Doubt
from . import figures, prose
from .contents import Contents, label
from .terms import terms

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
    "band": "Band",
    "seed": "From",
    "target": "To",
    "coefficient": "Effect",
    "ci_low": "95 % interval from",
    "ci_high": "to",
    "pvalue_corrected": "Corrected p",
}


def as_page(study: Contents) -> bytes:
    """Return the page, which needs no other file."""
    with log_level("error"), collected_warnings(), warnings.catch_warnings(action="ignore"):
        report = mne.Report(title="Functional connectivity", image_format="png")
        report.add_custom_css(_STYLE)
        report.add_html(_list(prose.findings(study)), "What was found", tags=("summary",))
        report.add_html(_doubts(study.doubts), "What to doubt", tags=("summary",))
        report.add_html(_list(terms(study)), "What the words mean", tags=("summary",))
        report.add_html(_quality(study), "Quality of the recordings", tags=("quality",))
        if any(study.observed.values()):
            _add_results(report, study)
            paragraphs, works = prose.methods_text(study)
            report.add_html(
                _text(*paragraphs) + "<h5>References</h5>" + _list(works),
                "Methods",
                tags=("methods",),
            )
        with tempfile.TemporaryDirectory() as folder:
            report.save(file := Path(folder, "report.html"), open_browser=False)
            return file.read_bytes()


def _text(*paragraphs: str) -> str:
    return "".join(f"<p>{escape(each)}</p>" for each in paragraphs)


def _list(items: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(each)}</li>" for each in items) + "</ul>"


def _table(rows: pd.DataFrame, **headers: str) -> str:
    cells = rows.astype(object).map(
        lambda v: "" if pd.isna(v) else f"{v:.3g}" if isinstance(v, float) else v
    )
    named = cells.rename(columns=_HEADERS | headers)
    return str(
        named.to_html(index=False, border=0, justify="left", classes="table table-sm table-striped")
    )


def _doubts(doubts: list[Doubt]) -> str:
    if not doubts:
        return _text(
            "No check has raised a doubt. The checks do not look for blinks, muscle activity or "
            "sleep."
        )
    items = []
    for (_, cause, remedy, _), about in doubts:
        example = (
            " The numbers are those of the first."
            if len(about) > 1 and any(map(str.isdigit, cause))
            else ""
        )
        who = (
            f"<br><small>This concerns {escape(listing(about, _MOST_NAMES))}.{example}</small>"
            if about
            else ""
        )
        advice = f"<br><b>What to do:</b> {escape(remedy)}" if remedy else ""
        items.append(f"<li class='mb-2'>{escape(cause)}{advice}{who}</li>")
    return f"<ul>{''.join(items)}</ul>"


def _quality(study: Contents) -> str:
    table = study.recordings[[name for name in _HEADERS if name in study.recordings]]
    worst_first = table.sort_values(
        ["status", "epochs_used"], ascending=[False, True], kind="stable"
    )
    said = (
        "Failed recordings come first, then those with the fewest epochs. The file "
        "recordings.tsv also has each one's warnings."
    )
    rest = (
        f"<details><summary>The other {len(table) - _MOST_ROWS} "
        f"recordings</summary>{_table(worst_first[_MOST_ROWS:])}</details>"
    )
    return (
        _text(said) + _table(worst_first[:_MOST_ROWS]) + (rest if len(table) > _MOST_ROWS else "")
    )


def _figure(draw: Callable[[], tuple[Any, str]]) -> str:
    """Return a picture with its caption. One that cannot be drawn does not cost the report."""
    try:
        figure, caption = draw()
        figure.savefig(picture := io.BytesIO(), format="png", dpi=90)
    except Exception as error:
        return _text(f"This figure could not be drawn: {error}")
    source = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
    return f"<img class='img-fluid' alt='{escape(caption)}' src='{source}'>" + _text(caption)


def _add_results(report: mne.Report, study: Contents) -> None:
    for method in study.observed:
        page = _figure(partial(figures.mean_networks, study, method))
        report.add_html(page, label(method), section="Mean networks", tags=("networks",))
    means = (
        "Each dot is one recording's mean over all links, and the line is the median. A dot "
        "far from the others deserves a look at its recording."
    )
    page = _figure(lambda: (figures.by_recording(study, "mean_weight", "Mean of all links"), means))
    report.add_html(page, "Each recording", section="Mean networks", tags=("networks",))
    report.add_html(_zero_lag(study), "Volume conduction", tags=("quality",))
    for method in study.tested:
        report.add_html(_test(study, method), label(method), section="Tests", tags=("tests",))


def _zero_lag(study: Contents) -> str:
    cause = (
        "One source in the brain reaches several channels at the same moment. This is called "
        "volume conduction. It makes channels correlate at zero lag, without any exchange between "
        "brain regions."
    )
    if study.metrics.get("zero_lag_share", pd.Series()).isna().all():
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
        lambda: (figures.by_recording(study, "zero_lag_share", "Share of zero lag"), caption)
    )


def _test(study: Contents, method: str) -> str:
    found, columns = study.significant(method), study.tested[method].attrs["tested_columns"]
    if found.empty:
        best = study.tests.pvalue_corrected[study.tests.method == method].min()
        return _text(
            f"No link is significant at {LEVEL}. The smallest corrected p-value is {best:.2g}. The "
            "file tests.tsv has every link."
        )
    shown = [
        name
        for name in (
            "band",
            "seed",
            "target",
            "coefficient",
            "ci_low",
            "ci_high",
            "statistic",
            "pvalue_corrected",
        )
        if name in found
    ]
    said = (
        "These are the significant links."
        if len(found) <= _MOST_ROWS
        else f"These are the {_MOST_ROWS} surest of the {len(found)} significant links."
    )
    effect = (
        " The effect is the model's coefficient, in the measure's units. Its interval is not "
        "corrected for the number of tests."
        if len(columns) == 1
        else ""
    )
    ends = {"seed": "Channel", "target": "With"} if METHODS[method].undirected else {}
    table = _table(found[shown][:_MOST_ROWS], statistic="t" if len(columns) == 1 else "F", **ends)
    return (
        _figure(partial(figures.significant_links, study, method))
        + _text(f"{said}{effect} The file tests.tsv has every link.")
        + table
    )
