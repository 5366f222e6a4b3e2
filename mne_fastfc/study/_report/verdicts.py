"""What was found, as plain text."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._core.attrs import Attrs
from ..._core.results.mixing import doubtful_share
from ...stats._inference.corrections import LEVEL
from .._design.model import Model
from .._levels import LEVELS
from .._levels.base import Test
from .._phrases import count, label, series
from .._results.findings import Study
from .._results.prediction import BASELINES

_RELIABLE, _ENOUGH_PEOPLE = 0.5, 10


def findings(study: Study) -> list[str]:
    """Say what was analysed, and then what each method has found."""
    recordings, model = study.tables["recordings.tsv"], study.model
    done = recordings[recordings.status == "done"]
    whose = f", from {count(people := done.subject.nunique(), 'participant')}"
    known = model is not None or people < len(done)  # or else each file may be the same person's
    share = "All" if len(done) == len(recordings) else f"{len(done)} of the"
    said = [f"{share} {count(len(recordings), 'recording')} could be analysed{whose * known}."]
    if n_skipped := len(study.tables["skipped.tsv"]):
        said[0] += f" The study skipped {count(n_skipped, 'other file')}."
    if model is None:
        return [*said, "Nothing was tested, as no formula was given.", *_predicted(study)]
    for method in study.settings.methods:
        own = [test for test in study.tests if test.method == method]
        verdict = f": {_of_method(study, model, own)}" if own else " could not be tested."
        said.append(label(method) + verdict)
    return said + ([_family(study, model)] if study.tests else []) + _predicted(study)


def _of_method(study: Study, model: Model, tests: list[Test]) -> str:
    """Give a line to each level with findings, from the top, and one to all others."""
    found = [test for test in tests if len(test.significant())]
    lines = [" ".join(filter(None, _finding(study, model, test))) for test in found]
    if any(doubtful_share(t.tested, t.tested.pvalue_corrected <= LEVEL) for t in found):
        lines.append(
            "Volume conduction can explain this, so it is no evidence of coupling between regions."
        )
    if empty := [test for test in tests if not len(test.significant())]:
        nouns = series(f"no {test.level.noun}" for test in empty)
        total = count(sum(len(test.distinct()) for test in empty), "test")
        proof = "" if found else " That does not prove that there is none."
        lines.append(f"N{nouns[1:]} shows an effect of {model.term} ({total}).{proof}")
    return "\n".join(lines)


def _finding(study: Study, model: Model, test: Test) -> list[str]:
    found, total = test.significant(), len(test.distinct())
    counts = {band: n for band in study.settings.bands if (n := np.sum(found.band == band))}
    names = study.sample.band_name if len(counts) == 1 else str
    bands = [f"{n} in {names(band)}" for band, n in counts.items()]
    where = f"Over the {test.level.title.lower()}" if test.level.leads else f"By {test.level.noun}"
    return [
        f"{where}, {len(found)} of {count(total, 'test')} show{'s' * (len(found) == 1)} an effect "
        f"of {model.term}: {series(bands)}.",
        _direction(study.sample.table[model.columns], test, found),
        test.level.remark(found),
    ]


def _direction(design: pd.DataFrame, test: Test, found: pd.DataFrame) -> str:
    column, *others = Attrs.of(test.tested).tested_columns
    known = test.traits
    if others or (known.one_value_per_pair and not known.undirected) or ":" in column:
        return ""
    counts = {"higher": np.sum(found.statistic > 0), "lower": np.sum(found.statistic <= 0)}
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
    n_methods, n_bands = len({test.method for test in study.tests}), len(study.settings.bands)
    tested = f"{count(n_methods, 'method')} and {count(n_bands, 'band')} were tested"
    if model.correction is None:
        return (
            f"{tested}. The p-values are not corrected, so one test in twenty is significant by "
            "chance."
        )
    n_families = len(study.tests)
    across = " They are not corrected for trying several methods or levels." * (n_families > 1)
    sets = " A link's p-value holds for a connected set of links, and not for any one of them."
    sets *= model.correction == "nbs"
    return (
        f"{tested}, in {n_families} famil{'ies' if n_families > 1 else 'y'} of tests. The p-values "
        f"are corrected within each, over all bands of one method at one level.{across}{sets}"
    )


def _predicted(study: Study) -> list[str]:
    scores = [
        f"{row.score:.2f} from {BASELINES.get(row.features, '').lower() or label(row.features)} "
        f"(p = {row.pvalue:.2g})"
        for row in study.tables["prediction.tsv"].itertuples()
    ]
    if not scores:
        return []
    return [f"The score for predicting {study.settings.predict} is {series(scores)}."]


def cautions(study: Study) -> list[str]:
    """Say what a reader should know, although it is no fault."""
    near = [each.sentence for each in study.fragile if not each.is_one_persons]
    close = " That is to be expected of a p-value near the limit." * bool(near)
    return [" ".join(near) + close, _power(study), *_too_noisy(study)]


def _power(study: Study) -> str:
    rows = study.tables["audit.tsv"].dropna(subset="findings")
    rows = rows[[name.startswith("power_") for name in rows.variable]] if len(rows) else rows
    if rows.empty or study.model is None:
        return ""
    worst, bands = rows.loc[rows.findings_left.idxmin()], rows.variable.str.removeprefix("power_")
    left = (
        f" With that of {bands[worst.name]} allowed for, {worst.findings_left} of the "
        f"{worst.findings} findings are left."
    )
    said = f"The power in {series(bands)} differs with {study.model.term}."
    return said + left * bool(worst.findings)


def _too_noisy(study: Study) -> Iterator[str]:
    rows = study.tables["reliability.tsv"]
    rows = rows[(rows.reliability < _RELIABLE) & (rows.n_people >= _ENOUGH_PEOPLE)]
    titles = {level.name: level.title.lower() for level in LEVELS}
    for method, own in rows.groupby("method", sort=False):
        by_bands = defaultdict(list)
        for level, bands in own.groupby("level", sort=False).band:
            every = len(bands) == len(study.settings.bands) > 1
            by_bands["every band" if every else series(bands)].append(f"the {titles[level]}")
        parts = "; ".join(f"{series(levels)} in {bands}" for bands, levels in by_bands.items())
        yield (
            f"{label(method)} is too noisy to compare single people by, with a reliability below "
            f"{_RELIABLE}, for {parts}."
        )
