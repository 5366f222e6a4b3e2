"""The report as one page."""

import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from html import escape
from pathlib import Path

import mne

from ..._core.messages import collected_warnings, listing, log_level
from .._notes import Doubt
from .._phrases import label
from .._results.findings import Study
from . import figures, html, quality, results
from .methods import methods_text
from .terms import terms
from .verdicts import cautions, findings

_MOST_NAMES = 12
_STYLE = (
    "p, li {max-width: 52em} td:first-child {overflow-wrap: anywhere; min-width: 7em} th "
    "{text-align: left} "
    "table.table {width: auto; min-width: 40%} table.table :is(td, th) {padding-right: 1.5em}"
)
#: Its title, its content, its tag, and the section of which it is a part.
_Part = tuple[str, str, str, str | None]


def as_page(study: Study) -> bytes:
    """Return the page, which needs no other file."""
    with log_level("error"), collected_warnings(), warnings.catch_warnings(action="ignore"):
        report = mne.Report(title="Functional connectivity", image_format="png")
        report.add_custom_css(_STYLE)
        for title, content, tag, section in _parts(study):
            if content:
                report.add_html(content, title, tags=(tag,), section=section)
        with tempfile.TemporaryDirectory() as folder:
            report.save(file := Path(folder, "report.html"), open_browser=False)
            return file.read_bytes()


def _parts(study: Study) -> Iterator[_Part]:
    sample = study.sample
    leading = [partial(test.level.figure, test, sample) for test in study.tests if test.level.leads]
    found = html.bullets(findings(study)) + "".join(map(html.picture, leading))
    yield "What was found", found, "summary", None
    yield "What to doubt", _doubts(study) + html.text(*cautions(study)), "summary", None
    yield "What the words mean", html.bullets(terms(study)), "summary", None
    for method in dict.fromkeys(test.method for test in study.tests):
        yield label(method), results.tests(study, method), "tests", "Tests"
    yield "Prediction", results.prediction(study), "tests", None
    yield "Reliability", results.reliability(study), "quality", None
    yield "Quality of the recordings", quality.recordings(study), "quality", None
    yield "Files that were skipped", quality.skipped(study), "quality", None
    if not len(sample.table):
        return
    for title, content in quality.pictures_of_steps(study):
        yield title, content, "quality", None
    yield "Volume conduction", quality.zero_lag(study), "quality", None
    for method in sample.results:
        picture = html.picture(partial(figures.mean_networks, sample, method))
        yield label(method), picture, "networks", "Mean networks"
    yield "Each recording", "" if leading else results.means(study), "networks", "Mean networks"
    paragraphs, works = methods_text(study)
    methods = html.text(*paragraphs) + "<h5>References</h5>" + html.bullets(works)
    yield "Methods", methods, "methods", None


def _doubts(study: Study) -> str:
    if study.doubts:
        return f"<ul>{''.join(map(_doubt, study.doubts))}</ul>"
    audited = " The quality of the recordings does not explain the findings."
    has_findings = any(len(test.significant()) for test in study.tests)
    is_even = study.tables["audit.tsv"].findings.isna().all() and len(study.tables["audit.tsv"])
    return html.text("No check has raised a doubt." + audited * bool(has_findings and is_even))


def _doubt(doubt: Doubt) -> str:
    (_, cause, remedy, kind), about = doubt
    several = kind and len(about) > 1 and any(map(str.isdigit, cause))
    example = " The numbers are those of the first." * bool(several)
    who = f"<br><small>This concerns {escape(listing(about, _MOST_NAMES))}.{example}</small>"
    advice = f"<br><b>What to do:</b> {escape(remedy)}" if remedy else ""
    return f"<li class='mb-2'>{escape(cause)}{advice}{who * bool(about)}</li>"
