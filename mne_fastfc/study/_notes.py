"""Warnings as plain data, and each of them once for a whole study."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from .. import exceptions
from .._core.messages import listing, topic_of, warn
from ._wording import in_flags

#: Takes a line about what was done to a recording.
Tell = Callable[[str], None]


class Note(NamedTuple):
    """A warning. Those of one ``kind`` differ only in their numbers and names."""

    category: str
    cause: str
    remedy: str
    kind: str = ""


class Doubt(NamedTuple):
    """A note, and what it concerns: recordings, participants or tests."""

    note: Note
    about: list[str]

    def give(self) -> None:
        """Give it as a warning."""
        about = f" This concerns {listing(self.about, 5)}." if self.about else ""
        warn(getattr(exceptions, self.note.category), self.note.cause + about, self.note.remedy)


def note_of(message: BaseException) -> Note:
    """Word a warning or an error for a study."""
    (cause, remedy), topic = in_flags(message, study=True), topic_of(message)
    start = " ".join(re.findall(r"[A-Za-z]+", cause)[:3])
    kind = topic.name if topic and topic.name != "bad channels" else start
    return Note(type(message).__name__, cause, remedy, kind)


def each_once(notes: Iterable[tuple[str, Note]]) -> list[Doubt]:
    """Merge the notes of one kind, keeping the first one's words."""
    found: dict[tuple[str, str], Doubt] = {}
    for about, note in notes:
        doubt = found.setdefault((note.category, note.kind or note.cause), Doubt(note, []))
        if about and about not in doubt.about:
            doubt.about.append(about)
    return list(found.values())
