"""What was found, as plain text."""

import re

import numpy as np
import pandas as pd

from ..._core.results.mixing import doubtful_share
from ...stats._inference.corrections import LEVEL
from .._design.model import Model
from .._levels.base import Test
from .._phrases import count, label, series
from .._results.findings import Study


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
        return [*said, "Nothing was tested, as no formula was given."]
    for method in study.settings.methods:
        own = " ".join(
            _finding(study, model, test) for test in study.tests if test.method == method
        )
        said.append(f"{label(method)}: {own}" if own else f"{label(method)} could not be tested.")
    return said + ([_family(study, model)] if study.tests else [])


def _finding(study: Study, model: Model, test: Test) -> str:
    found, total, noun = test.significant(), len(test.distinct()), test.level.noun
    if found.empty:
        return (
            f"No {noun} shows an effect of {model.term} ({count(total, 'test')}). That does not "
            "prove that there is none."
        )
    counts = {band: np.sum(found.band == band) for band in study.settings.bands}
    bands = [f"{n} in {study.sample.band_name(band)}" for band, n in counts.items() if n]
    mixed = doubtful_share(test.tested.attrs, test.tested.pvalue_corrected <= LEVEL)
    sentences = [
        f"By {noun}, {len(found)} of {total} tests show{'s' * (len(found) == 1)} an effect of "
        f"{model.term}: {series(bands)}.",
        _direction(study.sample.table[model.columns], test, found),
        mixed
        and "Volume conduction can explain this, so it is no evidence of coupling between regions.",
    ]
    return " ".join(str(each) for each in sentences if each)


def _direction(design: pd.DataFrame, test: Test, found: pd.DataFrame) -> str:
    column, *others = test.tested.attrs["tested_columns"]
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
    tested = f"{count(n_methods, 'method')} and {count(n_bands, 'band')} were tested. The p-values"
    if model.correction is None:
        return f"{tested} are not corrected, so one test in twenty is significant by chance."
    nouns = series(dict.fromkeys(f"{test.level.noun}s" for test in study.tests))
    across = " They are not corrected for trying several methods." * (n_methods > 1)
    sets = " A p-value holds for a connected set of links, and not for any one of them."
    sets *= model.correction == "nbs"
    return f"{tested} are corrected over all {nouns} and bands of a method.{across}{sets}"
