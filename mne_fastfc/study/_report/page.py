"""The report as one page."""

import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from html import escape
from pathlib import Path
from typing import NamedTuple

import mne

from ..._core.messages import collected_warnings, log_level
from .._analysis.levels import HEAD
from .._notes import Doubt
from . import figures, html, quality, results
from .cleaning import cleaning
from .methods import methods_text
from .overview import cautions, headline, overview
from .phrases import label
from .report import Report
from .terms import terms
from .verdicts import VERDICTS

_MOST_NAMES = 200
_SHOWN_FINDINGS = 6
_STYLE = """
p, li {max-width: 52em}
th {text-align: left}
td {white-space: nowrap}
td .prose {white-space: normal; min-width: 16em}
.prose span {white-space: nowrap}
table.table {width: auto; min-width: 40%}
table.table :is(td, th) {padding-right: 1.5em}
.finding {border-left: 5px solid; padding-left: 0.7em; margin-bottom: 0.8em}
.finding p {margin-bottom: 0.15em}
.doubtful {border-color: #d55e00}
.unchecked {border-color: #999999}
.holds {border-color: #009e73}
"""


class _Part(NamedTuple):
    title: str
    content: str
    tag: str
    section: str | None = None  # of which it is a part


def as_page(report: Report) -> bytes:
    """Return the page, which needs no other file."""
    with log_level("error"), collected_warnings(), warnings.catch_warnings(action="ignore"):
        page = mne.Report(title="Functional connectivity", image_format="png")
        page.add_custom_css(_STYLE)
        for part in _parts(report):
            if part.content:
                page.add_html(part.content, part.title, tags=(part.tag,), section=part.section)
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "report.html")
            page.save(file, open_browser=False)
            return file.read_bytes()


def _parts(report: Report) -> Iterator[_Part]:
    study = report.study
    tests = study.analysis.tests
    heads = [html.picture(partial(figures.head, study, t)) for t in tests if t.level is HEAD]
    first_screen = _findings(report) + html.bullets(overview(report)) + "".join(heads)
    yield _Part("What was found", first_screen, "summary")
    yield _Part("What to doubt", _doubts(report) + html.text(*cautions(report)), "summary")
    yield _Part("What the words mean", html.bullets(terms(study)), "summary")
    for method in dict.fromkeys(test.method for test in tests):
        yield _Part(label(method), results.tests(study, method), "tests", "Tests")
    yield _Part("Prediction", results.prediction(study), "tests")
    yield _Part("Reliability", results.reliability(study), "quality")
    yield _Part("Quality of the recordings", quality.recordings(report), "quality")
    yield _Part("Files that were skipped", quality.skipped(report), "quality")
    if study.sample.table.empty:
        return
    yield _Part("Before and after cleaning", cleaning(study), "quality")
    yield _Part("Volume conduction", quality.zero_lag(report), "quality")
    for method in study.sample.results:
        networks = html.picture(partial(figures.mean_networks, study, method))
        yield _Part(label(method), networks, "networks", "Mean networks")
    if not heads:
        yield _Part("Each recording", results.means(report), "networks", "Mean networks")
    paragraphs, works = methods_text(study)
    methods = html.text(*paragraphs) + "<h5>References</h5>" + html.bullets(works)
    yield _Part("Methods", methods, "methods")


def _findings(report: Report) -> str:
    blocks = [
        f"<div class='finding {row.verdict}'>{html.text(row.sentence)}"
        f"<p><b>{VERDICTS[row.verdict]}.</b> {escape(row.reason)}</p></div>"
        for row in report.tables["findings.tsv"].itertuples()
    ]
    rest = blocks[_SHOWN_FINDINGS:]
    folded = html.folded(f"The other findings ({len(rest)})", "".join(rest)) if rest else ""
    return f"<p><b>{escape(headline(report))}</b></p>" + "".join(blocks[:_SHOWN_FINDINGS]) + folded


def _doubts(report: Report) -> str:
    if report.doubts:
        return f"<ul>{''.join(map(_doubt, report.doubts))}</ul>"
    if (report.tables["findings.tsv"].verdict != "holds").any():
        return html.text("Beside what is said of each finding above, there is no warning.")
    return html.text("No check has raised a doubt.")


def _doubt(doubt: Doubt) -> str:
    note = doubt.note
    advice = f"<br><b>What to do:</b> {escape(note.remedy)}" if note.remedy else ""
    whom = escape(doubt.whom(_MOST_NAMES))
    if len(doubt.about) > 2:
        whom = html.folded(f"The {len(doubt.about)} that it concerns", whom)
    return f"<li class='mb-2'>{escape(note.cause)}{advice}<div class='small'>{whom}</div></li>"
