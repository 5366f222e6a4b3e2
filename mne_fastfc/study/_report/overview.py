"""How much was analysed and tested, and what a reader should know although it is no fault."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._core.attrs import Attrs
from .._analysis.levels import HEAD
from .._analysis.model import Model
from .._analysis.testing import Test
from .._notes import series
from .._results.study import Study
from .confounds import difference, figure_named
from .phrases import LEVEL_WORDS, band_name, count, label
from .report import Report
from .results import BASELINES

_RELIABLE = 0.5
_ENOUGH_PEOPLE = 10  # to tell a reliability by


def headline(report: Report) -> str:
    """Say in one line how the study has come out."""
    model = report.study.plan.model
    verdicts = report.tables["findings.tsv"].verdict
    if model is None:
        return "The measures were computed. To test them, pass --formula."
    if not report.study.analysis.tests:
        return "Nothing could be tested. The warnings say why."
    lacking = (
        " Some tests could not be made."
        if "test" in {f.part for f in report.study.failures}
        else ""
    )
    if verdicts.empty:
        return (
            f"No effect of {model.term} was found. That does not prove that there is none.{lacking}"
        )
    words = {
        "doubtful": ("is doubtful", "are doubtful"),
        "unchecked": ("could not be checked",) * 2,
        "holds": ("holds", "hold"),
    }
    if len(verdicts) == 1:
        return f"There is one finding, and it {words[verdicts[0]][0]}.{lacking}"
    if verdicts.nunique() == 1:
        return f"There are {len(verdicts)} findings, and each {words[verdicts[0]][0]}.{lacking}"
    counts = verdicts.value_counts()
    parts = [
        f"{counts[v]} {forms[int(counts[v] > 1)]}" for v, forms in words.items() if v in counts
    ]
    return f"There are {len(verdicts)} findings, of which {series(parts)}.{lacking}"


def overview(report: Report) -> list[str]:
    """Say what was analysed, and count each method's significant tests."""
    study = report.study
    model = study.plan.model
    recordings = report.tables["recordings.tsv"]
    done = recordings[recordings.status == "done"]
    n_people = done.subject.nunique()
    share = "All" if len(done) == len(recordings) else f"{len(done)} of the"
    first = f"{share} {count(len(recordings), 'recording')} could be analysed"
    if model is not None or n_people < len(done):  # or else each file may be the same person's
        first += f", from {count(n_people, 'participant')}"
    if n_skipped := len(report.tables["skipped.tsv"]):
        first += f". The study skipped {count(n_skipped, 'other file')}"
    lines = [f"{first}."]
    if model is None:
        return [*lines, "Nothing was tested, as no formula was given.", *_predicted(study)]
    for method in study.settings.methods:
        tests = [test for test in study.analysis.tests if test.method == method]
        outcome = f": {_of_method(study, model, tests)}" if tests else " could not be tested."
        lines.append(label(method) + outcome)
    if study.analysis.tests:
        lines.append(_family(study, model))
    return lines + _predicted(study)


def _of_method(study: Study, model: Model, tests: list[Test]) -> str:
    """Give a line to each level with findings, from the top, and one to all others."""
    lines = [_of_level(study, model, test) for test in tests if len(test.significant)]
    if empty := [test for test in tests if test.significant.empty]:
        nouns = series(f"no {LEVEL_WORDS[test.level.name].noun}" for test in empty)
        total = count(sum(len(test.distinct) for test in empty), "test")
        lines.append(f"N{nouns[1:]} shows an effect of {model.term} ({total}).")
    return "\n".join(lines)


def _of_level(study: Study, model: Model, test: Test) -> str:
    significant = test.significant
    counts = {band: n for band in test.bands if (n := np.sum(significant.band == band))}
    bands = [
        f"{n} in {band_name(study.sample.bands, band) if len(counts) == 1 else band}"
        for band, n in counts.items()
    ]
    where = (
        "Over the whole head" if test.level is HEAD else f"By {LEVEL_WORDS[test.level.name].noun}"
    )
    return (
        f"{where}, {len(significant)} of {count(len(test.distinct), 'test')} "
        f"show{'s' * (len(significant) == 1)} an effect of {model.term}: {series(bands)}. "
        f"{_direction(study.sample.table[model.columns], test, significant)}"
    ).strip()


def _direction(design: pd.DataFrame, test: Test, significant: pd.DataFrame) -> str:
    column, *others = Attrs.of(test.tested).tested_columns
    is_mirrored = test.traits.one_value_per_pair and not test.traits.undirected
    if others or (is_mirrored and test.level is not HEAD) or ":" in column:
        return ""
    counts = {
        "higher": np.sum(significant.statistic > 0),
        "lower": np.sum(significant.statistic <= 0),
    }
    sides = [f"{word} in {n}" for word, n in counts.items() if n]
    verdict = series(sides) + " of them" if len(sides) > 1 else sides[0].split()[0]
    if column == "Intercept":
        return f"Compared with 0, the value is {verdict}."
    if (level := re.fullmatch(r".*\[T\.(.*)\]", column, re.DOTALL)) is None:
        return f"Where {column} is larger, the value is {verdict}."
    levels = [set(map(str, design[name])) for name in design if name in column]
    pairs = [each - {level[1]} for each in levels if level[1] in each and len(each) == 2]
    other = repr(min(pairs[0])) if pairs else "the other level"
    return f"Compared with {other}, the value for {level[1]!r} is {verdict}."


def _family(study: Study, model: Model) -> str:
    n_methods = len({test.method for test in study.analysis.tests})
    n_bands = len(study.settings.bands)
    tested = f"{count(n_methods, 'method')} and {count(n_bands, 'band')} were tested"
    if model.correction is None:
        return (
            f"{tested}. The p-values are not corrected, so one test in twenty is significant by "
            "chance."
        )
    n_families = len(study.analysis.tests)
    text = (
        f"{tested}, in {n_families} famil{'ies' if n_families > 1 else 'y'} of tests. The p-values "
        "are corrected within each, over all bands of one method at one level."
    )
    if n_families > 1:
        text += " They are not corrected for trying several methods or levels."
    if model.correction == "nbs":
        text += " A link's p-value holds for a connected set of links, and not for any one of them."
    return text


def _predicted(study: Study) -> list[str]:
    scores = [
        f"{row.score:.2f} from {BASELINES.get(row.features, '').lower() or label(row.features)} "
        f"(p = {row.pvalue:.2g})"
        for row in study.prediction.scores.itertuples()
    ]
    if not scores:
        return []
    return [f"The score for predicting {study.plan.predict} is {series(scores)}."]


def cautions(report: Report) -> list[str]:
    """Tell of the figures that differ without a warning, if they matter, and of noisy values."""
    warned = {doubt.note.cause for doubt in report.doubts}
    checked = report.study.analysis.checked
    gone = {name for entry in checked for name, left in entry.with_figure.items() if left.is_gone}
    differences = [
        difference(report.study, row)
        for row in report.tables["audit.tsv"].dropna(subset="findings").itertuples()
        if row.variable in gone or figure_named(row.variable).kind == "power"
    ]
    return [*(text for text in differences if text not in warned), *_too_noisy(report.study)]


def _too_noisy(study: Study) -> Iterator[str]:
    rows = study.reliability
    rows = rows[(rows.reliability < _RELIABLE) & (rows.n_people >= _ENOUGH_PEOPLE)]
    titles = {name: words.title.lower() for name, words in LEVEL_WORDS.items()}
    for method, noisy in rows.groupby("method", sort=False):
        by_bands = defaultdict(list)
        for level, bands in noisy.groupby("level", sort=False).band:
            every = len(bands) == len(study.settings.bands) > 1
            by_bands["every band" if every else series(bands)].append(f"the {titles[level]}")
        parts = "; ".join(f"{series(levels)} in {bands}" for bands, levels in by_bands.items())
        yield (
            f"{label(method)} is too noisy to compare single people by, with a reliability below "
            f"{_RELIABLE}, for {parts}."
        )
