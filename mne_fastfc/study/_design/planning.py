"""From the files that were found to the recordings to use, their design and the model."""

import re
from typing import Any, NamedTuple

import pandas as pd

from ..._core.messages import collected_warnings, warn
from ...decoding._predict import check_target
from ...exceptions import DesignWarning
from .._analysis.model import Model
from .._compute.recordings.entities import FIRST
from .._compute.recordings.finding import with_distinct_stems
from .._compute.recordings.recording import Found
from .._notes import Doubt, Note, note_of
from . import averaging, choosing, people
from .bids_tables import participants_of, with_bids_tables
from .design import Design
from .joining import entity_rows, files_named, join
from .model import check_model
from .regions import parse_regions
from .table import read_table

_NO_ROW = Note(
    "DesignWarning",
    "Some recordings have no row in the table, so the tests leave them out.",
    "Add their rows, or check how the table spells them.",
)
_NO_FILE = Note(
    "DesignWarning",
    "Some rows of the table have no recording.",
    "Check that no file is missing or misnamed.",
)


class Plan(NamedTuple):
    """All that is settled before a recording is opened."""

    found: Found
    design: Design
    model: Model | None
    doubts: list[Doubt]
    regions: str | dict[str, list[str]] | None
    predict: str | None


def make_plan(
    found: Found,
    table: Any,
    select: Any,
    source: str,
    conditions: list[str],
    predict: str | None = None,
    regions: Any = "lobes",
    **model_options: Any,
) -> Plan:
    """Choose the recordings, and check the model. ``source`` names it in messages."""
    selection = choosing.parse_selection(select)
    formula = model_options["formula"]
    regions = parse_regions(regions)
    choosing.require_any(found, source)
    with collected_warnings() as caught:
        given = None if table is None else read_table(table)
        found, by_columns = _chosen_by_entities(found, selection, given, source)
        if given is None:
            needed = bool(formula or by_columns or predict)
            design, absent = _join_participants(found, needed)
        else:
            design, absent = join(given, found)
        design = with_bids_tables(design, found.used)
    doubts = [Doubt(note_of(each), []) for each in caught]
    try:
        found = choosing.selected(found, by_columns, design.rows)
        choosing.require_any(found, source)
        choosing.require_one_datatype(found)
        design = _narrowed(design, found, f"{formula} {predict}")
        if "subject" in found.parts:
            of_people = people.across_parts(design, found)
        else:
            design, of_people = people.across_folders(design)
            of_people = people.across_subfolders(design) or of_people
        lone = {_NO_ROW: design.rows.index.difference(design.usable).tolist(), _NO_FILE: absent}
        doubts += [Doubt(note, who) for note, who in lone.items() if who]
        with collected_warnings():  # the test gives these again
            design, model, gaps = check_model(design.with_conditions(conditions), **model_options)
            if predict is not None:
                table = design.observations(design.usable, model.columns if model else [])[1]
                check_target(table, predict, table["subject"].to_numpy())
    except ValueError:
        for doubt in doubts[: len(caught)]:  # a table that was not read may be the cause
            doubt.give()
        raise
    if model:
        doubts += [*gaps, *of_people, *people.unnamed_people(design, model.columns)]
        doubts += [*averaging.averaged(design, model), *averaging.between_people(design, model)]
    people_of = design.by_recording()["subject"]
    used = [r._replace(entities=r.entities | {"subject": people_of[r.name]}) for r in found.used]
    found = found._replace(used=with_distinct_stems(used))
    return Plan(found, design, model, found.doubts() + doubts, regions, predict)


def _chosen_by_entities(
    found: Found, selection: choosing.Selection, table: pd.DataFrame | None, source: str
) -> tuple[Found, choosing.Selection]:
    """Apply what the files' names can decide, and return the rest of the selection."""
    rows = entity_rows([*found.used, *(each.recording for each in found.skipped if each.remedy)])
    rows = rows[~rows.index.duplicated()]
    if table is not None:  # it may say otherwise, and of a plain file's subject it knows more
        overruled = [n for n in rows if n == "subject" or (n in table and n not in FIRST)]
        rows = rows.drop(columns=overruled)
    early = {name: v for name, v in selection.items() if choosing.column_for(name, list(rows))}
    found = choosing.of_one_kind(choosing.selected(found, early, rows))
    choosing.require_any(found, source)
    found = choosing.one_version_each(found, files_named(table, found))
    return found, {name: values for name, values in selection.items() if name not in early}


def _join_participants(found: Found, needed: bool) -> tuple[Design, list[str]]:
    """Join BIDS's own table. A fault in it stops only a study that needs it."""
    try:
        return join(read_table(file) if (file := participants_of(found)) else None, found)
    except ValueError as error:
        if needed:
            raise ValueError(f"participants.tsv cannot be used. {error}") from None
        warn(DesignWarning, f"participants.tsv is not used. {error}", "")
        return join(None, found)


def _narrowed(design: Design, found: Found, formula: Any) -> Design:
    """Keep the recordings that are used, and of their lesser entities those that tell something."""
    names = pd.Index([each.name for each in found.used])
    words = re.findall(r"\w+", str(formula))
    entities = {name for each in found.used for name in each.entities} - {
        *FIRST,
        "folder",
        *words,
        *found.parts,
    }
    rows = design.rows.loc[names]
    from_names = entity_rows(found.used)
    lesser = [n for n in entities if n in rows and rows[n].astype(object).equals(from_names[n])]
    dull = [
        n
        for n in lesser
        if n in ("suffix", "extension", "datatype") or from_names[n].nunique(False) == 1
    ]
    usable = design.usable.intersection(names, sort=False)
    return design._replace(rows=rows.drop(columns=dull), usable=usable)
