"""Warnings as plain data, and each of them once for a whole study."""

import re
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from .. import exceptions
from .._core.messages import listing, topic_of, warn
from ._wording import in_flags

#: Takes a line about what was done to a recording.
Tell = Callable[[str], None]
_DETAILS = re.compile(r"\([^()]*\)|(?<!\w)'[^']*'|\S*\d\S*|\b(and|more|is|are)\b")


class Note(NamedTuple):
    """A warning."""

    category: str
    cause: str
    remedy: str
    topic: str = ""  # see _wording


class Doubt(NamedTuple):
    """A note, and what it concerns: recordings, participants or tests."""

    note: Note
    about: list[str]
    varies: bool = False  # whether its names and numbers hold only for the first of those
    #: The findings that it can explain: all, or those of some methods or of some (method, band).
    undermines: bool | Collection[str | tuple[str, str]] = False

    def can_explain(self, method: str, band: str) -> bool:
        """Tell whether it makes a finding doubtful."""
        if isinstance(self.undermines, bool):
            return self.undermines
        return method in self.undermines or (method, band) in self.undermines

    def whom(self, most_names: int) -> str:
        """Say what it concerns."""
        if not self.about:
            return ""
        example = " The names and numbers are those of the first." if self.varies else ""
        return f"This concerns {listing(self.about, most_names)}.{example}"

    def give(self) -> None:
        """Give it as a warning."""
        cause = f"{self.note.cause} {self.whom(5)}".strip()
        warn(getattr(exceptions, self.note.category), cause, self.note.remedy)


def series(words: Iterable[str]) -> str:
    """Join words as a sentence lists them."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def note_of(message: BaseException) -> Note:
    """Word a warning or an error for a study."""
    cause, remedy = in_flags(message, study=True)
    topic = topic_of(message)
    return Note(type(message).__name__, cause, remedy, topic.name if topic else "")


def each_once(notes: Iterable[tuple[str, Note]], channels: Collection[str] = ()) -> list[Doubt]:
    """Merge the notes that differ only in numbers and in names, and keep the first one's words."""
    longest_first = sorted(channels, key=len, reverse=True)
    names = re.compile(rf"(?<!\w)({'|'.join(map(re.escape, longest_first))})(?!\w)")
    merged: dict[tuple[str, ...], Doubt] = {}
    for about, note in notes:
        text = _DETAILS.sub("", names.sub("", f"{note.cause} {note.remedy}"))
        wording = note.category, *re.findall(r"\w+", text)
        if not about:  # there is nobody whose details could be looked up
            wording = note.category, note.cause
        doubt = merged.setdefault(wording, Doubt(note, []))
        if about and about not in doubt.about:
            doubt.about.append(about)
            merged[wording] = doubt._replace(varies=doubt.varies or note.cause != doubt.note.cause)
    return list(merged.values())
