"""What is known of one recording. This is the only code that knows how that is kept as JSON."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, fields
from typing import Any, NamedTuple

from .._core.attrs import STAMP
from .._core.contacts import IMPLANTED
from ..preprocessing._skew import Skew
from ._notes import Note

#: Of the JSON. Version 1, which has no number, names each step by its class.
VERSION = 2
_STEP_NAMES_OF_VERSION_1 = {"DropFaulty": "faults"}  # the others only had a capital


@dataclass
class AsRead:
    """A recording before our steps change it."""

    figures: dict[str, Any]  # as from preprocessing.quality
    skew: Skew
    fingerprint: list[float]  # by which a copy is known


@dataclass
class AsUsed:
    """The epochs of one condition as they are measured. Power is in logarithms to base 10."""

    figures: dict[str, Any]
    power: dict[str, list[float]]  # by channel, for each band
    frequencies: list[float]
    spectrum: list[float]  # the mean over the channels


@dataclass
class Trace:
    """Some seconds of the channel that cleaning has changed most."""

    channel: str
    before: list[float]
    after: list[float]
    seconds: float
    unit: str
    change: float


@dataclass
class Component:
    """One that cleaning has removed, scaled to the channel in which it is largest."""

    source: str  # "eyes" or "heart"
    channel: str
    pattern: list[float]  # from -1 to 1, for the places
    places: list[list[float]]  # to the right and to the front, of the channels that have one
    course: list[float]  # the seconds in which it is largest
    seconds: float
    unit: str


@dataclass
class Cleaned:
    """What cleaning has done, and an example."""

    highpass: float | None
    channels: list[str]
    interpolated: list[str]
    components: int
    muscle_s: float
    left_out: list[str]
    trace: Trace
    looked_for: list[str] = field(default_factory=list)
    movement_s: float = 0.0
    removed: list[Component] = field(default_factory=list)


@dataclass
class Facts:
    """What the steps note of a recording, each its own part."""

    reading: list[str] = field(default_factory=list)  # sentences for a methods section
    steps: list[str] = field(default_factory=list)  # a line for each thing that was done
    recorded_sfreq: float = 0.0
    as_read: AsRead = field(default_factory=lambda: AsRead({}, Skew({}), []))
    aligned_ms: float | None = None  # None unless the channels were to be aligned
    cleaning: Cleaned | None = None
    not_excluded: list[str] = field(default_factory=list)  # names to leave out that it lacks
    excluded_from_projector: bool = False  # which once spread such a channel over the others
    events: list[str] = field(default_factory=list)
    sfreq: float = 0.0
    duration: float = 0.0  # of an epoch, in seconds
    epochs_used: int = 0
    epochs_dropped: int = 0
    by_condition: dict[str, int] = field(default_factory=dict)  # the number of epochs
    channels: list[str] = field(default_factory=list)  # those that are used
    left_out: list[str] = field(default_factory=list)
    types: list[str] = field(default_factory=list)
    positions: list[list[float]] = field(default_factory=list)  # as the file has them, or 0
    on_head: list[list[float]] = field(default_factory=list)  # in the head's coordinates, or 0
    as_used: dict[str, AsUsed] = field(default_factory=dict)  # by condition, or under ""

    def has_the_epochs_of(self, other: "Facts") -> bool:
        """Tell whether two readings of a recording have left the same epochs and channels."""
        decisive = "sfreq", "duration", "epochs_used", "channels", "excluded_from_projector"
        lengths = {facts.as_read.figures.get("seconds") for facts in (self, other)} - {None}
        return len(lengths) < 2 and all(
            getattr(self, name) == getattr(other, name) for name in decisive
        )


def implanted_in_any(recordings: Iterable[Facts]) -> list[str]:
    """List the channels that any of some recordings used, and has as an implanted type."""
    typed = (pair for facts in recordings for pair in zip(facts.channels, facts.types, strict=True))
    return list(dict.fromkeys(name for name, kind in typed if kind in IMPLANTED))


class SourceHash(NamedTuple):
    """Identifies the files of a recording."""

    name: str
    sha256: str | None  # None if they cannot be read
    marks: str = ""  # a hash of their sizes and times, which spares reading them again


class FileHashes(NamedTuple):
    """Identifies a stored result, and the results of its halves."""

    sha256: str
    halves: str | None


@dataclass
class Record:
    """How one method's results of a recording were made. All its conditions share one."""

    key: dict[str, Any]  # all that the results depend on
    source: SourceHash
    facts: Facts
    warnings: tuple[Note, ...]
    conditions: list[str]  # those that have a result
    reading: int | None  # see store.READING
    read_with: dict[str, Any] | None  # all that facts.as_read depends on

    @property
    def has_options_as_key(self) -> bool:
        """Whether version 0.2.0 wrote it, which kept all options in the place of a key."""
        return "cleaning" in self.key


def as_json(record: Record, hashes: FileHashes, shared_with: str | None = None) -> dict[str, Any]:
    """Describe a result. Only that of the first condition gets the record; the others name it."""
    content = {"record": VERSION, **hashes._asdict()}
    if shared_with is not None:
        return content | {"described_in": shared_with}
    return content | {
        "settings": record.key | STAMP,
        "reading": record.reading,
        "read_with": record.read_with,
        "source": record.source._asdict(),
        "conditions": record.conditions,
        "facts": asdict(record.facts),
        "warnings": record.warnings,
    }


def hashes_in(content: dict[str, Any]) -> FileHashes:
    """Return the hashes in a result's description."""
    return FileHashes(content.get("sha256", ""), content.get("halves"))


def record_in(content: dict[str, Any]) -> Record | None:
    """Return the record in a result's description, if it has one that this version can read."""
    version = content.get("record", 1)
    if version not in range(1, VERSION + 1):
        return None
    try:
        key = {name: value for name, value in content["settings"].items() if name not in STAMP}
        if version == 1 and "steps" in key:
            key["steps"] = {
                _STEP_NAMES_OF_VERSION_1.get(name, name.lower()): options
                for name, options in key["steps"].items()
            }
        return Record(
            key=key,
            source=SourceHash(**content["source"]),
            facts=_facts_in(content["facts"]),
            warnings=tuple(Note(*note) for note in content["warnings"]),
            conditions=list(content.get("conditions", [""])),
            reading=content.get("reading"),
            read_with=content.get("read_with"),
        )
    except (KeyError, TypeError, AttributeError):  # it is damaged, or only names another
        return None


def _facts_in(content: dict[str, Any]) -> Facts:
    known = {entry.name: content[entry.name] for entry in fields(Facts) if entry.name in content}
    if as_read := known.get("as_read"):
        known["as_read"] = AsRead(**as_read | {"skew": Skew(*as_read["skew"])})
    if cleaning := known.get("cleaning"):
        removed = [Component(**each) for each in cleaning.get("removed", [])]
        parts = {"trace": Trace(**cleaning["trace"]), "removed": removed}
        known["cleaning"] = Cleaned(**cleaning | parts)
    known["as_used"] = {name: AsUsed(**used) for name, used in known.get("as_used", {}).items()}
    return Facts(**known)


def as_stored(key: dict[str, Any]) -> dict[str, Any]:
    """Return a key as it comes back from a file, with lists for its tuples."""
    return dict(json.loads(json.dumps(key, default=str)))
