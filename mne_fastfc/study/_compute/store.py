"""The stored results. One counts while its record fits the source and the settings."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..._core.results.containers import STAMP
from ..._core.results.files import as_bytes, read_connectivity, write_whole
from .._notes import Note
from .._recordings.finding import Recording
from .._settings import Settings
from .._steps import steps_from
from .folder import digest, read_json, write_json
from .work import Outcome


class Shelf:
    """The place of one recording's results."""

    def __init__(self, out: Path, recording: Recording, settings: Settings) -> None:
        self._out, self._recording, self._settings = out, recording, settings
        known = [read_json(self._record(name)).get("source", {}) for name in settings.methods]
        self._source = _identify(recording, next(filter(None, known), {}))

    def file(self, method: str) -> Path:
        """Return the path of a result."""
        return self._out / f"{self._recording.stem}_desc-{method.replace('_', '')}_connectivity.nc"

    def _record(self, method: str) -> Path:
        return self.file(method).with_suffix(".json")

    def _stored(self, method: str, content: bytes) -> tuple[str, str]:
        return self.file(method).relative_to(self._out).as_posix(), digest(content)

    def kept(self, method: str) -> Outcome | None:
        """Return an earlier outcome, if it still holds."""
        record, file = read_json(self._record(method)), self.file(method)
        with suppress(OSError, KeyError, TypeError):
            stored, key = self._stored(method, file.read_bytes()), _key_in(record["settings"])
            found = record["source"]["sha256"], record["sha256"], _as_json(key)
            if found == (self._source["sha256"], stored[1], _as_json(self._settings.key(method))):
                notes = tuple(Note(*note) for note in record["warnings"])
                parts = record["facts"], read_connectivity(file), notes
                return Outcome(self._recording.name, method, *parts, file=stored, computed=False)
        return None

    def put(self, outcome: Outcome) -> Outcome:
        """Write a result and then its record, or remove those of a recording that now fails."""
        if outcome.result is None:
            for stale in self._record(outcome.method), self.file(outcome.method):
                stale.unlink(missing_ok=True)
            return outcome
        write_whole(self.file(outcome.method), content := as_bytes(outcome.result))
        stored = self._stored(outcome.method, content)
        made = {"settings": self._settings.key(outcome.method) | STAMP, "source": self._source}
        found = {"sha256": stored[1], "facts": outcome.facts, "warnings": outcome.notes}
        write_json(self._record(outcome.method), made | found)
        return outcome._replace(file=stored)


def _as_json(value: Any) -> Any:
    return json.loads(json.dumps(value, default=str))


def _key_in(made_by: dict[str, Any]) -> dict[str, Any]:
    """Return a record's key. Version 0.2.0 wrote all settings in its place."""
    if "cleaning" not in made_by:
        return {name: value for name, value in made_by.items() if name not in STAMP}
    method, bands, steps = made_by["method"], made_by["bands"], steps_from(made_by["cleaning"])
    others = made_by["chance"], steps, made_by["decim"], made_by["estimator"]
    return Settings((method,), {str(edges): edges for edges in bands}, *others).key(method)


def _identify(recording: Recording, known: dict[str, Any]) -> dict[str, Any]:
    """Hash a recording's files, unless their sizes and times show that they are the known ones."""
    try:
        files = [f for each in recording.files() for f in (each, *sorted(each.rglob("*")))]
        stats = {file: file.stat() for file in files if file.is_file()}
        times = [(f.name, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for f, s in stats.items()]
        if known.get("marks") == (marks := digest(repr(times).encode())) and "sha256" in known:
            return known
        hashes = []
        for file in stats:
            with file.open("rb") as stream:
                hashes.append(hashlib.file_digest(stream, "sha256").digest())
    except OSError:  # reading the recording will say what is wrong
        return {"name": recording.name, "sha256": None}
    return {"name": recording.name, "marks": marks, "sha256": digest(b"".join(hashes))}
