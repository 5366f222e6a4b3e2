"""The stored results. One counts while its record fits the source and the settings."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..._core.results.containers import STAMP
from ..._core.results.files import as_bytes, read_connectivity, write_whole
from .._notes import Note
from .._recordings.recording import Recording
from .._settings import Settings
from . import earlier
from .folder import digest, read_json, write_json
from .work import Outcome

#: Raise this when recordings are read or described otherwise. Each is then opened again, and
#: its stored results are kept if it still gives the same epochs.
READING = 1


class Shelf:
    """The place of one recording's results."""

    def __init__(self, out: Path, recording: Recording, settings: Settings) -> None:
        self._out, self._recording, self._settings = out, recording, settings
        known = [read_json(self._record(name)).get("source", {}) for name in settings.methods]
        self._source = _identify(recording.name, recording.files(), next(filter(None, known), {}))

    def file(self, method: str) -> Path:
        """Return the path of a result."""
        return self._out / f"{self._recording.stem}_desc-{method.replace('_', '')}_connectivity.nc"

    def _record(self, method: str) -> Path:
        return self.file(method).with_suffix(".json")

    def _stored(self, method: str, content: bytes) -> tuple[str, str]:
        return self.file(method).relative_to(self._out).as_posix(), digest(content)

    def _key(self, method: str) -> Any:
        matrix = self._recording.matrix
        own = {"matrix": [matrix.sfreq, matrix.unit or "uV"]} if matrix else {}
        return json.loads(json.dumps(self._settings.key(method) | own, default=str))

    def _fits(self, record: dict[str, Any], method: str) -> bool:
        known = record["source"]
        if earlier.is_earlier(record):
            key = json.loads(json.dumps(earlier.key_in(record)))
            sources = [
                _identify("", files, known) for files in earlier.hashed_files(self._recording)
            ]
        else:
            key = {name: value for name, value in record["settings"].items() if name not in STAMP}
            sources = [self._source]
        return key == self._key(method) and known["sha256"] in [s["sha256"] or "" for s in sources]

    def kept(self, method: str) -> tuple[Outcome | None, bool]:
        """Return an earlier outcome if it fits, and whether its recording is read as it was."""
        record, file = read_json(self._record(method)), self.file(method)
        with suppress(OSError, KeyError, TypeError):
            stored = self._stored(method, file.read_bytes())
            if record["sha256"] == stored[1] and self._fits(record, method):
                notes = tuple(Note(*note) for note in record["warnings"])
                parts = record["facts"], read_connectivity(file), notes
                outcome = Outcome(self._recording.name, method, *parts, file=stored, computed=False)
                return outcome, record.get("reading") == READING
        return None, False

    def put(self, outcome: Outcome) -> Outcome:
        """Write a result and then its record, or remove those of a recording that now fails."""
        if outcome.result is None:
            for stale in self._record(outcome.method), self.file(outcome.method):
                stale.unlink(missing_ok=True)
            return outcome
        if outcome.computed:
            write_whole(self.file(outcome.method), content := as_bytes(outcome.result))
            outcome = outcome._replace(file=self._stored(outcome.method, content))
        made = {"settings": self._key(outcome.method) | STAMP, "reading": READING}
        hashes = {"source": self._source, "sha256": outcome.file and outcome.file[1]}
        found = {"facts": outcome.facts, "warnings": outcome.notes}
        write_json(self._record(outcome.method), made | hashes | found)
        return outcome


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
