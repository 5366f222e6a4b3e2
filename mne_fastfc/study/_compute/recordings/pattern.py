"""The user's pattern, such as "{group}/{state}/{subject}", which names the parts of the paths."""

import re
from collections import defaultdict
from pathlib import Path

from ...._core.results.names import names_subjects
from .entities import without_suffix
from .kinds import ending_of
from .recording import Found, Recording, Skipped

_EXAMPLE = "{group}/{state}/{subject}"
#: Parts that tell who a person is, so that one label in two of them stands for two people.
OF_A_PERSON = re.compile(
    r"groups?|diagnosis|disease|cohort|class|site|cent(er|re)|lab|sex|gender|folder", re.IGNORECASE
)
#: Names of folders that do so, whatever their part is called.
GROUP_NAME = re.compile(r"patient|healthy|controls|^control$|^hcs?$", re.IGNORECASE)
_TAKEN = "path", "method", "band", "status", "cause", "variant"


def with_pattern(found: Found, pattern: str, top: Path) -> Found:
    """Give each recording the parts of its path under ``top``. Skip those that do not fit."""
    expression, names = _compile(pattern)
    used = []
    skipped = []
    for recording in found.used:
        path = recording.path.relative_to(top).as_posix()
        stem = path[: len(path) - len(ending_of(recording.path))]
        match = next(
            filter(None, map(expression.fullmatch, (without_suffix(stem), stem, path))), None
        )
        if match is None:
            remedy = "Correct --pattern, in which * stands for any part of a name."
            skipped.append(Skipped(recording, f"Its path does not fit {pattern}.", remedy))
            continue
        parts = match.groupdict()
        rest = [
            text
            for n, text in enumerate(match.groups(), 1)
            if n not in expression.groupindex.values()
        ]
        if "subject" in parts:  # whatever else tells a person's files apart
            parts["variant"] = "_".join(rest)
        entities = recording.entities | parts
        used.append(recording._replace(entities={k: v for k, v in entities.items() if v}))
    if skipped and not used:
        raise ValueError(
            f"--pattern {pattern} fits no recording, such as "
            f"{skipped[0].recording.path.relative_to(top).as_posix()}. Write a part for each "
            f"folder under the source and for the file's name, as in {_EXAMPLE}."
        )
    if "subject" in names:
        used = _tell_people_apart(used, [name for name in names if name != "subject"])
    return found._replace(used=used, skipped=found.skipped + skipped, parts=tuple(names))


def _compile(pattern: str) -> tuple[re.Pattern[str], list[str]]:
    if not isinstance(pattern, str):
        raise TypeError(f"pattern must be a text such as {_EXAMPLE!r}, got {pattern!r}.")
    names: list[str] = []
    expression = ""
    for piece in re.split(r"(\{[^{}]*\}|\*+)", pattern.replace("\\", "/").removeprefix("./")):
        name = piece[1:-1] if piece.startswith("{") and piece.endswith("}") else None
        name = "subject" if name and names_subjects(name) else name
        if piece.startswith("*") or name == "":
            expression += "([^/]*)"
        elif name is None and not set("{}") & set(piece):
            expression += re.escape(piece)
        elif name is None or not name.isidentifier() or name in _TAKEN:
            raise ValueError(
                f"--pattern cannot have the part {piece}. Put a name of letters between each two "
                f"braces, as in {_EXAMPLE}, but none of {', '.join(_TAKEN)}."
            )
        elif name in names:
            expression += f"(?P={name})"
        else:
            expression += f"(?P<{name}>[^/]+?)"
            names.append(name)
    if not names:
        raise ValueError(f"--pattern needs names between braces, as in {_EXAMPLE}; got {pattern}.")
    return re.compile(expression), names


def parts_of_people(recordings: list[Recording], names: list[str]) -> list[str]:
    """List the parts that divide the people into groups."""
    return [
        name
        for name in names
        if OF_A_PERSON.fullmatch(name)
        or any(GROUP_NAME.search(recording.entities.get(name, "")) for recording in recordings)
    ]


def _tell_people_apart(recordings: list[Recording], names: list[str]) -> list[Recording]:
    """Put the group before each label, if the groups share labels."""
    dividing = parts_of_people(recordings, names)
    groups = [tuple(r.entities[name] for name in dividing) for r in recordings]
    groups_of_label = defaultdict(set)
    for recording, group in zip(recordings, groups, strict=True):
        groups_of_label[recording.entities["subject"]].add(group)
    if all(len(its_groups) == 1 for its_groups in groups_of_label.values()):
        return recordings
    return [
        r._replace(entities=r.entities | {"subject": "/".join([*group, r.entities["subject"]])})
        for r, group in zip(recordings, groups, strict=True)
    ]
