"""All that a study has found."""

from typing import NamedTuple

import pandas as pd

from .._design.model import Model
from .._design.planning import Plan
from .._levels import LEVELS
from .._levels.base import Sample, Test
from .._notes import Doubt, Note, each_once
from .._settings import Settings
from .audit import of_cleaning
from .comparing import with_verdicts
from .gathering import by_observation, mean_of, with_observations
from .tables import metrics_table, recordings_table, skipped_table
from .testing import run_tests, tests_table

#: The files that hold tables.
TABLES = ["recordings.tsv", "skipped.tsv", "metrics.tsv", *(level.file for level in LEVELS)]


class Study(NamedTuple):
    """A finished study."""

    settings: Settings
    model: Model | None
    frame: pd.DataFrame
    sample: Sample
    tests: list[Test]
    doubts: list[Doubt]
    tables: dict[str, pd.DataFrame]  # by their files
    complete: bool


def conclude(frame: pd.DataFrame, settings: Settings, plan: Plan) -> Study:
    """Gather the observations, test them, and make the tables."""
    design, model, skipped = plan.design, plan.model, plan.found.skipped
    frame, table = with_observations(with_verdicts(frame), design, model)
    done, failed = frame[frame.cause == ""], frame[frame.cause != ""]
    results = {m: list(map(mean_of, runs)) for m, runs in by_observation(frame, "result").items()}
    sample = Sample(table, results, settings.bands, done.drop_duplicates("path").facts.tolist())
    tests, notes, tested = run_tests(sample, model) if model and len(table) else ([], [], not model)
    notes += [(row.path, note) for row in done.itertuples() for note in row.notes]
    for step in (step for step in settings.steps if step.is_on and sample.facts):
        notes += [("", note) for note in step.doubts(sample.facts)]
    left = [
        {k: v for s in settings.steps if s.is_on for k, v in s.confounds(f).items()}
        for f in done.facts
    ]
    if model and tests and any(left):
        figures = pd.DataFrame(left, done.index).groupby(done.observation).mean()
        notes += [("", note) for note in of_cleaning(figures, sample, model)]
    failures = [
        (row.path, Note("DataWarning", f"A recording has failed, and is left out: {row.cause}", ""))
        for row in failed.itertuples()
    ]
    doubts = [*each_once(failures), *plan.doubts, *each_once(notes)]
    tables = {
        "recordings.tsv": recordings_table(frame, design, settings.steps),
        "skipped.tsv": skipped_table(skipped),
        "metrics.tsv": metrics_table(frame, design, list(settings.bands)),
        **{level.file: tests_table(level, tests) for level in LEVELS},
    }
    complete = tested and failed.empty and not any(each.lost for each in skipped)
    return Study(settings, model, frame, sample, tests, doubts, tables, complete)
