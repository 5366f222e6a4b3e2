"""A study in words and tables, from which its files and its page are made."""

from typing import NamedTuple

import pandas as pd

from .._analysis.levels import LEVELS
from .._notes import Doubt
from .._results.quality import quality_table
from .._results.study import Study
from . import tables
from .confounds import audit_table
from .doubts import doubts_of
from .phrases import LEVEL_WORDS
from .verdicts import verdicts_table

_OTHERS = [
    *("findings", "groups", "recordings", "skipped", "metrics"),
    *("quality", "audit", "reliability", "prediction"),
]
#: The files that hold tables.
TABLES = [*(f"{name}.tsv" for name in _OTHERS), *(words.file for words in LEVEL_WORDS.values())]


class Report(NamedTuple):
    """All that is said of a study."""

    study: Study
    doubts: list[Doubt]
    tables: dict[str, pd.DataFrame]  # by their files


def report_on(study: Study) -> Report:
    """Word the doubts and the verdicts, and make the tables."""
    audit = audit_table(study)
    doubts = doubts_of(study, audit)
    quality = quality_table(study.facts, study.skews, list(study.settings.bands))
    by_file = {
        "findings.tsv": verdicts_table(study, doubts),
        "groups.tsv": tables.groups_table(study),
        "recordings.tsv": tables.recordings_table(study),
        "skipped.tsv": tables.skipped_table(study),
        "metrics.tsv": tables.metrics_table(study),
        "quality.tsv": tables.labelled(quality, study.plan),
        "audit.tsv": audit,
        "reliability.tsv": study.reliability,
        "prediction.tsv": study.prediction.scores,
    }
    for level in LEVELS:
        by_file[LEVEL_WORDS[level.name].file] = tables.tests_table(level, study.analysis.tests)
    return Report(study, doubts, by_file)
