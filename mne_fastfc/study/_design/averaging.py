"""Doubts about recordings that the model takes as alike, though they are not."""

from collections import Counter

import pandas as pd

from ..._core.results.names import occasion_named
from .._analysis.model import Model
from .._notes import Doubt, Note, series
from .design import Design

_OCCASIONS = (
    "condition",
    "task",
    "session",
    "acquisition",
    "folder",
    "variant",
    "recording",
    "space",
)
_VERSIONS = "processing", "description"


def averaged(design: Design, model: Model) -> list[Doubt]:
    """Doubt the observations of one person that the test averages. Refuse to average versions."""
    table = design.observations(design.usable, model.columns)[1]
    keys = list(dict.fromkeys(["subject", *model.columns]))
    if (alike := table[table.duplicated(keys, keep=False)]).empty:
        return []
    differs = (alike.groupby(keys, observed=True).nunique(dropna=False) > 1).any()
    names = [name for name in differs.index[differs] if name != design.file_column]
    if versions := [name for name in _VERSIONS if name in names]:
        raise ValueError(
            f"The test would average versions of one recording, which differ in {versions[0]}. "
            f"{_remedies(versions[0], alike, model)}"
        )
    known = [name for name in _OCCASIONS if name in names] + list(filter(occasion_named, names))
    names = list(dict.fromkeys(known)) or [n for n in names if n not in design.incidental]
    rest = " (the rest of the file's name)" if names[-1:] == ["variant"] else ""
    note = Note(
        "DesignWarning",
        f"A person's recordings differ in {series(names or ['their files'])}{rest}, which the "
        "formula does not name, so the test averages them. That can pass for another effect.",
        _remedies(names[0], alike, model)
        if names
        else "If they are runs, number them in a column 'run' of the table. If not, add a column "
        "that tells them apart to the table and to the formula.",
    )
    return [Doubt(note, alike["subject"].unique().tolist())]


def between_people(design: Design, model: Model) -> list[Doubt]:
    """Doubt people who share no task with most others, or whose files were processed otherwise."""
    rows = design.rows.loc[design.usable]
    doubts = []
    for name in ("task", "acquisition", *_VERSIONS):
        if name not in rows or name in model.columns:
            continue
        values_of_person = (
            rows[name].astype(object).fillna("n/a").groupby(rows["subject"]).agg(frozenset)
        )
        usual = Counter(values_of_person).most_common(1)[0][0]
        if odd := values_of_person.index[values_of_person.map(usual.isdisjoint)].tolist():
            cause = (
                f"People differ in their recordings' {name}, which the formula does not name. That "
                "can pass for an effect."
            )
            note = Note("DesignWarning", cause, _remedies(name, rows, model))
            doubts.append(Doubt(note, odd, undermines=True))
    return doubts


def _remedies(name: str, rows: pd.DataFrame, model: Model) -> str:
    value = rows[name].mode().iloc[0]
    ours = name == "condition" and rows[name].dtype == "category"
    flag = f"--conditions {value}" if ours else f"--select {name}={value}"
    return f"Name it in the formula, as in '{model.formula} + {name}', or choose one with {flag}."
