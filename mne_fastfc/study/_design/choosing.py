"""Which of the recordings to use: those that are selected, and one version of each."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import pandas as pd

from ..._core.messages import listing
from ..._core.results.names import as_written, plain_label
from .._compute.recordings.entities import DATATYPES, LONG_NAMES
from .._compute.recordings.recording import Found, Recording, Skipped

#: For each entity or column, the values to keep. None stands for a recording that has none.
Selection = dict[str, list[Any]]
_OF_A_VERSION = "processing", "description", "suffix", "extension"
_STAGES = (
    "raw|orig.*",
    "t?sss(mc)?|mc",
    "filt(ered)?",
    "icafit",
    "ica|ssp",
    "(pre)?proc.*",
    "clean.*",
)


def parse_selection(select: Any) -> Selection:
    """Check a dict, or a text such as "task=rest,sum,run=1"."""
    if isinstance(select, str):
        words = select.split(",")
        select = defaultdict(list)
        name = ""
        for word in words:
            key, _, value = word.rpartition("=")
            name = key.strip() or name
            select[name].append(value.strip())
    if not isinstance(select, Mapping | None) or "" in (select or ()):
        raise ValueError(
            "--select needs names with their values, as in task=rest or, in Python, "
            '{"task": "rest"}.'
        )
    selection = {}
    for name, values in (select or {}).items():
        several = isinstance(values, Iterable) and not isinstance(values, str)
        selection[str(name)] = [
            None if v == "n/a" else v for v in (values if several else [values])
        ]
    return selection


def column_for(name: str, columns: Collection[str]) -> str | None:
    """Find a column by its name in any case, or by BIDS's short name."""
    alike = {column.casefold(): column for column in columns}
    short = name.casefold()
    return name if name in columns else alike.get(short) or alike.get(LONG_NAMES.get(short, ""))


def selected(found: Found, selection: Selection, rows: pd.DataFrame) -> Found:
    """Skip the recordings whose row, which has their name as its index, is not selected."""
    known = [*found.used, *(each.recording for each in found.skipped if each.remedy)]
    left_out: dict[str, str] = {}
    for name, values in selection.items():
        if (column := column_for(name, list(rows))) is None:
            raise ValueError(
                f"--select names {name!r}, but there are only {listing(list(rows), 30)}."
            )
        spelled = rows[column].map(_spelled)
        if unknown := [value for value in values if _spelled(value) not in set(spelled)]:
            there = listing(sorted(set(map(as_written, rows[column].dropna()))))
            raise ValueError(f"No recording has {name}={unknown[0]}. Select among {there}.")
        unwanted = rows.index[~spelled.isin(list(map(_spelled, values)))]
        left_out |= dict.fromkeys(unwanted, f"Its {column} is not selected.")
    return found.without([Skipped(r, left_out[r.name]) for r in known if r.name in left_out])


def _spelled(value: Any) -> str:
    return "" if pd.isna(value) else plain_label(value).removeprefix(".")


def of_one_kind(found: Found) -> Found:
    """Keep a BIDS folder's cleaned epochs if it has any, and else its recordings."""
    if found.root is None or not found.used:
        return found
    best = min(map(_kind, found.used))
    covered = {_occasion(each) for each in found.used if _kind(each) == best}
    what = ["cleaned epochs", "recordings", "epochs", "processed recordings"][min(best, 3)]
    remedy = "Make those for it too, or choose such files with --select for a study of their own."
    return found.without(
        [
            Skipped(each, f"The {what} of the same task are used in its place.")
            if _occasion(each) in covered
            else Skipped(each, f"The study uses {what}, but there are none for this one.", remedy)
            for each in found.used
            if _kind(each) != best
        ]
    )


def _kind(recording: Recording) -> int:
    suffix, stage = (recording.entities.get(name) for name in ("suffix", "processing"))
    if (suffix, stage) == ("epo", "clean"):
        return 0
    return {"epo": 2, "raw": 3, "ave": 4}.get(suffix or "", 1)


def _occasion(recording: Recording) -> tuple[Any, ...]:
    names = "subject", "session", "task", "acquisition", "datatype"
    return tuple(map(recording.entities.get, names))


def one_version_each(found: Found, named: Collection[str]) -> Found:
    """Use the most processed of a recording's versions, unless a table has ``named`` each."""
    versions = defaultdict(list)
    skipped = []
    for each in (recording for recording in found.used if recording.name not in named):
        rest = {k: v for k, v in each.entities.items() if k not in (*_OF_A_VERSION, "datatype")}
        versions[each.path.parent, *rest.items()].append(each)
    for *others, best in (sorted(group, key=_stage) for group in versions.values()):
        if others and not _follows(best, others[-1]):
            raise _undecided(best, others[-1])
        skipped += [
            Skipped(each, f"Its later version {best.path.name} is used.") for each in others
        ]
    return found.without(skipped)


def _stage(recording: Recording) -> tuple[int, int, int]:
    """Return the latest known stage among a version's labels, their number, and its form."""
    labels = [recording.entities[name] for name in _OF_A_VERSION[:2] if name in recording.entities]
    known = [n for n, stage in enumerate(_STAGES) for w in labels if re.fullmatch(stage, w.lower())]
    form = {"ave": -1, "epo": 1}.get(recording.entities.get("suffix", ""), 0)
    return max(known, default=1 if labels else 0), len(labels), form


def _follows(best: Recording, other: Recording) -> bool:
    """Tell whether one version is surely the later. A label that is unknown may mean any stage."""
    labels, others = (
        {r.entities.get(n) for n in _OF_A_VERSION[:2]} - {None} for r in (best, other)
    )
    unknown = [w for w in labels ^ others if not re.fullmatch("|".join(_STAGES), str(w).lower())]
    return _stage(best) > _stage(other) and (others <= labels or not unknown)


def _undecided(first: Recording, second: Recording) -> ValueError:
    differing = [n for n in _OF_A_VERSION if first.entities.get(n) != second.entities.get(n)]
    flags = [f"--select {name}={first.entities.get(name, 'n/a')}" for name in differing]
    return ValueError(
        f"{second.name} and {first.name} are versions of one recording, and it is not plain which "
        f"is the more processed. Choose one, as with {next(iter(flags), 'a list of the files')}."
    )


def require_one_datatype(found: Found) -> None:
    """Refuse a study of both EEG and MEG, or the like."""
    present = {each.entities.get("datatype") for each in found.used}
    if len(kinds := [kind for kind in DATATYPES if kind in present]) > 1:
        raise ValueError(
            f"The source has recordings of {' and '.join(kinds)}, which cannot be analysed "
            f"together. Run a study for each, as with --select datatype={kinds[0]}."
        )


def require_any(found: Found, source: str) -> None:
    """Refuse a source in which nothing is left to use, and say why."""
    if found.used:
        return
    first = min(found.skipped, key=lambda each: not each.remedy, default=None)
    raise ValueError(
        f"No recording was found in {source or 'an empty list'}. Pass a BIDS folder, a folder with "
        "files such as .fif, .edf, .vhdr or .set, or the files themselves."
        if first is None
        else f"No recording in {source} can be used. {len(found.skipped)} file(s) are skipped, "
        f"such as {first.recording.name}: {first.cause} {first.remedy}".strip()
    )
