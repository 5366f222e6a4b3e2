"""Fit the model to every method, at every level."""

from typing import Any

import pandas as pd

from ..._core.messages import collected_warnings
from .._design.model import Model
from .._levels import LEVELS
from .._levels.base import Level, Sample, Test
from .._notes import Note, note_of


def run_tests(sample: Sample, model: Model) -> tuple[list[Test], list[tuple[str, Note]], bool]:
    """Return the tests, their warnings with what each is about, and whether all could be made."""
    tests, notes, complete = [], list[tuple[str, Note]](), True
    for method in sample.results:
        about = f"the test of {method}"
        for level in LEVELS:
            with collected_warnings() as caught:
                try:
                    if (values := level.observations(method, sample)) is not None:
                        tests.append(_test(level, method, values, sample, model))
                except ValueError as error:  # as when the recordings that failed were a whole group
                    note = Note("DesignWarning", f"A test could not be made: {error}", "")
                    notes, complete = [*notes, (about, note)], False
            notes += [(about, note_of(each)) for each in caught]
    return tests, notes, complete


def _test(level: Level, method: str, values: Any, sample: Sample, model: Model) -> Test:
    tested = model.fit(values, sample.table, level.correction_for(model))
    test = Test(level, method, tested, pd.DataFrame(), values)
    named = test._replace(tested=tested.assign_coords(freqs=list(sample.bands)))
    rows = level.rows(named, sample, model).rename(columns={"freqs": "band"})
    return test._replace(rows=rows.assign(method=method))


def tests_table(level: Level, tests: list[Test]) -> pd.DataFrame:
    """Return the rows of all methods at one level."""
    first = ["method", "band", *level.labels, "statistic", "pvalue_corrected"]
    parts = [test.rows for test in tests if test.level is level]
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=first)
    return table[[*first, *(name for name in table if name not in first)]]
