"""What is known of a recording before it is opened."""

from pathlib import Path
from typing import NamedTuple

from ..._notes import Doubt, Note, each_once


class Matrix(NamedTuple):
    """What a matrix of numbers does not tell of itself."""

    sfreq: float
    unit: str | None
    channels: tuple[str, ...] | None = None


class Recording(NamedTuple):
    """One recording, and where its results go."""

    path: Path
    name: str  # for people: its path within the source
    stem: str  # of its results, within the output folder
    entities: dict[str, str]  # "subject", "session", "task", "datatype", "folder" and the like
    parts: tuple[Path, ...] = ()  # the other files that hold its signals or its markers
    sidecars: tuple[Path, ...] = ()  # the nearest and most special last
    matrix: Matrix | None = None

    def files(self) -> list[Path]:
        """List all that its signals, or what is known of them, are read from."""
        return sorted({self.path, *self.parts, *self.sidecars})


class Skipped(NamedTuple):
    """A file that looks like a recording, and is not used."""

    recording: Recording
    cause: str
    remedy: str = ""  # only if it should have been used, which gives a warning
    lost: bool = False  # whether its content is out of reach, so that the study is not complete


class Found(NamedTuple):
    """Everything under a source that looks like a recording."""

    used: list[Recording]
    skipped: list[Skipped]
    root: Path | None = None  # if it is a BIDS folder
    parts: tuple[str, ...] = ()  # the entities that the user's pattern names

    def without(self, skipped: list[Skipped]) -> "Found":
        """Skip some more."""
        paths = {each.recording.path for each in skipped}
        used = [each for each in self.used if each.path not in paths]
        others = [each for each in self.skipped if each.recording.path not in paths]
        return self._replace(used=used, skipped=others + skipped)

    def doubts(self) -> list[Doubt]:
        """Return those of the files that should have been used."""
        return each_once(
            (recording.name, Note("DataWarning", f"A file is skipped. {cause}", remedy))
            for recording, cause, remedy, _ in self.skipped
            if remedy
        )
