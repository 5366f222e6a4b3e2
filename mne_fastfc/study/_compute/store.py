"""The stored results. One counts while its record fits the source and the settings."""

import hashlib
import io
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..._core.attrs import STAMP
from ..._core.methods import OFFERED
from ..._core.results.files import as_bytes, read_connectivity, write_whole
from .._notes import Note
from .._recordings.recording import Recording
from .._settings import Settings
from .._steps.base import Facts
from . import earlier
from .folder import digest, read_json, write_json
from .work import Outcome

#: Raise this when recordings are read or described otherwise. Each is then opened again, and
#: its stored results are kept if it still gives the same epochs.
READING = 2


class Shelf:
    """The place of one recording's results."""

    def __init__(self, out: Path, recording: Recording, settings: Settings) -> None:
        self._out, self._recording, self._settings = out, recording, settings
        self._conditions = settings.conditions or [""]
        self._records = {
            (method, condition): read_json(self._file(method, condition).with_suffix(".json"))
            for method in settings.methods
            for condition in self._conditions
        }
        known: dict[str, Any] = next(
            filter(None, (each.get("source") for each in self._records.values())), {}
        )
        self._source = _identify(recording.name, recording.files(), known)

    def _file(self, method: str, condition: str) -> Path:
        user_methods = self._settings.own
        label = method.replace("_", "") if method in OFFERED else _as_label(method, user_methods)
        part = f"_cond-{_as_label(condition, self._conditions)}" if condition else ""
        return self._out / f"{self._recording.stem}{part}_desc-{label}_connectivity.nc"

    def _stored(self, file: Path, content: bytes) -> tuple[str, str]:
        return file.relative_to(self._out).as_posix(), digest(content)

    def _key(self, method: str) -> Any:
        return _plain(self._settings.key(method, self._recording))

    def _fits(self, record: dict[str, Any], method: str) -> bool:
        known, recording = record["source"], self._recording
        if earlier.is_earlier(record):
            key = json.loads(json.dumps(earlier.key_in(record, recording)))
            sources = [_identify("", files, known) for files in earlier.hashed_files(recording)]
        else:
            key = {name: value for name, value in record["settings"].items() if name not in STAMP}
            sources = [self._source]
        return key == self._key(method) and known["sha256"] in [s["sha256"] or "" for s in sources]

    def kept(self, method: str) -> tuple[list[Outcome], bool]:
        """Return a method's stored outcomes if all fit, and whether their reading is current."""
        with suppress(OSError, KeyError, TypeError, StopIteration):
            first = next(filter(None, (self._records[method, name] for name in self._conditions)))
            outcomes = [self._kept(method, name) for name in first.get("conditions", [""])]
            return outcomes, first.get("reading") == READING
        return [], False

    def _kept(self, method: str, condition: str) -> Outcome:
        record, file = self._records[method, condition], self._file(method, condition)
        stored = self._stored(file, file.read_bytes())
        if record["sha256"] != stored[1] or not self._fits(record, method):
            raise KeyError(method)
        notes = tuple(Note(*note) for note in record["warnings"])
        parts = record["facts"], read_connectivity(file), notes, "", stored
        halves = _read_halves(_halves_file(file), record.get("halves"))
        return Outcome(self._recording.name, method, *parts, False, condition, halves)

    def survey(self) -> Facts | None:
        """Return the stored facts of the recording as it is read, if they are current."""
        key = _plain(self._settings.survey_key(self._recording))
        for record in self._records.values():
            current = record.get("reading") == READING and record.get("read_with") == key
            if current and record["source"]["sha256"] == (self._source["sha256"] or ""):
                return dict(record["facts"]["as_read"])
        return None

    def put(self, method: str, outcomes: list[Outcome]) -> list[Outcome]:
        """Write a method's results, each before its record, and remove those that it now lacks."""
        made = [each.condition for each in outcomes if each.result is not None]
        for stale in (self._file(method, name) for name in self._conditions if name not in made):
            for file in stale.with_suffix(".json"), stale, _halves_file(stale):
                file.unlink(missing_ok=True)
        return [each if each.result is None else self._put(each, made) for each in outcomes]

    def _put(self, outcome: Outcome, conditions: list[str]) -> Outcome:
        file = self._file(outcome.method, outcome.condition)
        if outcome.computed:
            write_whole(file, content := as_bytes(outcome.result))
            outcome = outcome._replace(file=self._stored(file, content))
        made = {"settings": self._key(outcome.method) | STAMP, "reading": READING}
        hashes = {"source": self._source, "sha256": outcome.file and outcome.file[1]}
        made["read_with"] = self._settings.survey_key(self._recording)
        hashes["halves"] = _write_halves(_halves_file(file), outcome.halves)
        found = {"conditions": conditions, "facts": outcome.facts, "warnings": outcome.notes}
        write_json(file.with_suffix(".json"), made | hashes | found)
        return outcome


def _plain(value: Any) -> Any:
    """Return it as it comes back from a file."""
    return json.loads(json.dumps(value, default=str))


def _halves_file(result: Path) -> Path:
    return result.with_name(result.name.removesuffix("connectivity.nc") + "halves.npy")


def _write_halves(file: Path, halves: np.ndarray | None) -> str | None:
    """Return their hash."""
    if halves is None:
        file.unlink(missing_ok=True)
        return None
    np.save(content := io.BytesIO(), halves)
    write_whole(file, content.getvalue())
    return digest(content.getvalue())


def _read_halves(file: Path, known: str | None) -> np.ndarray | None:
    """Do without them if they are lost, as the result itself is still good."""
    is_whole = file.is_file() and digest(content := file.read_bytes()) == known
    return np.load(io.BytesIO(content)) if is_whole else None


def _as_label(name: str, among: Iterable[str]) -> str:
    """Spell a name of the user's so that it suits any file system, and stays distinct."""
    plain = re.sub(r"[^A-Za-z0-9]", "", name)[:40]
    clashes = sum(other.lower() == name.lower() for other in among) > 1
    return plain + (digest(name.encode())[:6] if plain != name or clashes else "")


def _identify(name: str, files: list[Path], known: dict[str, Any]) -> dict[str, Any]:
    """Hash a recording's files, unless their sizes and times show that they are the known ones."""
    try:
        files = [f for each in files for f in (each, *sorted(each.rglob("*")))]
        stats = {file: file.stat() for file in files if file.is_file()}
        times = [(f.name, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for f, s in stats.items()]
        if known.get("marks") == (marks := digest(repr(times).encode())) and "sha256" in known:
            return known
        hashes = []
        for file in stats:
            with file.open("rb") as stream:
                hashes.append(hashlib.file_digest(stream, "sha256").digest())
    except OSError:  # reading the recording will say what is wrong
        return {"name": name, "sha256": None}
    return {"name": name, "marks": marks, "sha256": digest(b"".join(hashes))}
