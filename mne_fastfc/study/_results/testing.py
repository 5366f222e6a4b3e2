"""Fit the model to every method, at every level."""

from typing import Any

import pandas as pd

from ..._core.messages import collected_warnings
from ...stats import glm
from .._design.model import Model
from .._levels import LEVELS
from .._levels.base import Level, Sample, Test
from .._notes import Note, note_of


def run_tests(sample: Sample, model: Model) -> tuple[list[Test], list[tuple[str, Note]], bool]:
    """Return the tests, their warnings with what each is about, and whether all could be made."""
    tests, notes, complete = [], list[tuple[str, Note]](), True
    for method, results in sample.results.items():
        about = f"the test of {method}"
        for level in LEVELS:
            with collected_warnings() as caught:
                try:
                    if (values := level.reduce(results, sample)) is not None:
                        tests.append(_test(level, method, values, sample, model))
                except ValueError as error:  # as when the recordings that failed were a whole group
                    note = Note("DesignWarning", f"A test could not be made: {error}", "")
                    notes, complete = [*notes, (about, note)], False
            notes += [(about, note_of(each)) for each in caught]
    return tests, notes, complete


def fit(values: Any, table: pd.DataFrame, model: Model, correction: str | None, **more: Any) -> Any:
    """Test the model's term. People with several observations are repeated measures."""
    subject = "subject" if table["subject"].duplicated().any() else None
    options: dict[str, Any] = {
        "term": model.term,
        "subject": subject,
        "correction": correction,
        "random_state": 0,
    }
    return glm(values, table, model.formula, **options | more)


def _test(level: Level, method: str, values: Any, sample: Sample, model: Model) -> Test:
    correction = level.corrections.get(str(model.correction), model.correction)
    tested = fit(values, sample.table, model, correction)
    rows = level.rows(tested.assign_coords(freqs=list(sample.bands)))
    return Test(level, method, tested, rows.rename(columns={"freqs": "band"}).assign(method=method))


def tests_table(level: Level, tests: list[Test]) -> pd.DataFrame:
    """Return the rows of all methods at one level."""
    first = ["method", "band", *level.labels, "statistic", "pvalue_corrected"]
    parts = [test.rows for test in tests if test.level is level]
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=first)
    return table[[*first, *(name for name in table if name not in first)]]
