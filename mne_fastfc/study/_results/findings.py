"""All that a study has found."""

from typing import NamedTuple

import pandas as pd

from .._design.model import Model
from .._design.planning import Plan
from .._levels import LEVELS
from .._levels.base import Sample, Test
from .._notes import Doubt, Note, each_once
from .._settings import Settings
from .audit import audit
from .comparing import with_verdicts
from .duplicates import duplicates
from .gathering import by_observation, mean_of, with_observations
from .influence import Fragile, fragile_findings
from .prediction import prediction
from .quality import doubts_of_recordings, figures_by_observation, quality_table, skews_of
from .reliability import reliability_table
from .tables import labelled, metrics_table, recordings_table, skipped_table
from .testing import run_tests, tests_table

_OTHERS = "recordings", "skipped", "metrics", "quality", "audit", "reliability", "prediction"
#: The files that hold tables.
TABLES = [*(f"{name}.tsv" for name in _OTHERS), *(level.file for level in LEVELS)]


class Study(NamedTuple):
    """A finished study."""

    settings: Settings
    model: Model | None
    frame: pd.DataFrame
    sample: Sample
    tests: list[Test]
    doubts: list[Doubt]
    fragile: list[Fragile]
    tables: dict[str, pd.DataFrame]  # by their files
    complete: bool


def conclude(frame: pd.DataFrame, settings: Settings, plan: Plan) -> Study:
    """Gather the observations, test them, try to refute the findings, and make the tables."""
    design = plan.design
    model = plan.model
    skipped = plan.found.skipped
    bands = list(settings.bands)
    frame, table = with_observations(with_verdicts(frame), design, model)
    done = frame[frame.cause == ""]
    results = {m: list(map(mean_of, runs)) for m, runs in by_observation(frame, "result").items()}
    facts, skews = done.drop_duplicates("path").facts.tolist(), skews_of(done)
    figures = figures_by_observation(done, skews, bands)
    sample = Sample(table, results, settings.bands, facts, model, settings.regions, figures)
    tests, notes, tested = run_tests(sample, model) if model and len(table) else ([], [], not model)
    audited, confounds = audit(sample, tests)
    leading = [test for test in tests if test.level.leads]
    fragile = [each for test in leading if model for each in fragile_findings(test, sample, model)]
    predicted, of_prediction, has_predicted = prediction(frame, sample, settings.predict)
    of_one_person = [each.note() for each in fragile if each.is_one_persons]
    general = confounds + of_one_person + of_prediction
    general += [n for step in settings.steps if step.is_on and facts for n in step.doubts(facts)]
    doubts = [
        *_failures(frame),
        *plan.doubts,
        *duplicates(done),
        *doubts_of_recordings(done, skews),
        *each_once([*(("", note) for note in general), *notes]),
        *_of_the_work(done, tests),
    ]
    tables = {
        "recordings.tsv": recordings_table(frame, design, settings.steps),
        "skipped.tsv": skipped_table(skipped),
        "metrics.tsv": metrics_table(frame, design, bands),
        "quality.tsv": labelled(quality_table(done, skews, bands), design),
        "audit.tsv": audited,
        "reliability.tsv": reliability_table(frame, sample),
        "prediction.tsv": predicted,
        **{level.file: tests_table(level, tests) for level in LEVELS},
    }
    all_analysed = len(done) == len(frame) and not any(file.lost for file in skipped)
    complete = tested and has_predicted and all_analysed
    return Study(settings, model, frame, sample, tests, doubts, fragile, tables, complete)


def _failures(frame: pd.DataFrame) -> list[Doubt]:
    return each_once(
        (row.path, Note("DataWarning", f"A recording has failed, and is left out: {row.cause}", ""))
        for row in frame[frame.cause != ""].itertuples()
    )


def _of_the_work(done: pd.DataFrame, tests: list[Test]) -> list[Doubt]:
    """Merge its warnings. Bursts are common, and count only in most recordings of a finding."""
    found = {test.method for test in tests if len(test.significant())}
    doubts = each_once(
        (row.path, note)
        for row in done.itertuples()
        for note in row.notes
        if note.kind != "bursts" or row.method in found
    )
    return [d for d in doubts if d.note.kind != "bursts" or 2 * len(d.about) > done.path.nunique()]
