"""The stored results. They count while their record fits the source and the settings."""

import hashlib
import io
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._core.methods import OFFERED
from ..._core.results.files import as_bytes, read_connectivity, write_whole
from .._record import AsRead, FileHashes, Record, SourceHash, as_json, hashes_in, record_in
from . import earlier
from .folder import digest, read_json, write_json
from .recordings.recording import Recording
from .settings import Settings
from .work import Outcome

#: Raise this when recordings are read or described otherwise. Each is then opened again, and
#: its stored results are kept if it still gives the same epochs.
READING = 4


class RecordingStore:
    """The files of one recording's results."""

    def __init__(self, out: Path, recording: Recording, settings: Settings) -> None:
        self._out = out
        self._recording = recording
        self._settings = settings
        self._conditions = settings.conditions or [""]
        self._records = {method: self._read_record(method) for method in settings.methods}
        known = next((record.source for record in self._records.values() if record), None)
        self.source = hash_source(recording.name, recording.files(), known)

    def _file(self, method: str, condition: str) -> Path:
        user_methods = self._settings.user_methods
        label = method.replace("_", "") if method in OFFERED else _as_label(method, user_methods)
        part = f"_cond-{_as_label(condition, self._conditions)}" if condition else ""
        return self._out / f"{self._recording.stem}{part}_desc-{label}_connectivity.nc"

    def _read_record(self, method: str) -> Record | None:
        files = (self._file(method, name).with_suffix(".json") for name in self._conditions)
        return next(filter(None, (record_in(read_json(file)) for file in files)), None)

    def _fits(self, record: Record, method: str) -> bool:
        key = record.key
        sources = [self.source]
        if record.has_options_as_key:
            key = earlier.key_in(record, self._recording)
            choices = earlier.hashed_files(self._recording)
            sources = [hash_source("", files, record.source) for files in choices]
        is_same_source = record.source.sha256 in {source.sha256 or "" for source in sources}
        return is_same_source and key == self._settings.key(method, self._recording)

    def load(self, method: str) -> tuple[list[Outcome], bool]:
        """Return a method's stored outcomes if all fit, and whether their reading is current."""
        record = self._records[method]
        if record is None or not self._fits(record, method):
            return [], False
        outcomes = []
        for condition in record.conditions:
            file = self._file(method, condition)
            hashes = hashes_in(read_json(file.with_suffix(".json")))
            if _content_of(file, hashes.sha256) is None:
                return [], False
            halves = _content_of(_halves_file(file), hashes.halves)  # the result is good without
            outcome = Outcome(
                path=self._recording.name,
                method=method,
                facts=record.facts,
                result=read_connectivity(file),
                notes=record.warnings,
                file=(file.relative_to(self._out).as_posix(), hashes.sha256),
                computed=False,
                condition=condition,
                halves=None if halves is None else np.load(io.BytesIO(halves)),
            )
            outcomes.append(outcome)
        return outcomes, record.reading == READING

    def as_read(self) -> AsRead | None:
        """Return the stored facts of the recording as it is read, if they are current."""
        wanted = READING, self._settings.survey_key(self._recording), self.source.sha256 or ""
        for record in filter(None, self._records.values()):
            if (record.reading, record.read_with, record.source.sha256) == wanted:
                return record.facts.as_read
        return None

    def save(self, method: str, outcomes: list[Outcome]) -> list[Outcome]:
        """Write a method's results, and remove those that it now lacks. The record comes last."""
        conditions = [outcome.condition for outcome in outcomes if outcome.result is not None]
        for condition in self._conditions:
            file = self._file(method, condition)
            if condition not in conditions:
                for stale in file.with_suffix(".json"), file, _halves_file(file):
                    stale.unlink(missing_ok=True)
            elif outcomes[0].computed:  # so that a killed run leaves no old record of new results
                file.with_suffix(".json").unlink(missing_ok=True)
        if not conditions:
            return outcomes
        record = Record(
            key=self._settings.key(method, self._recording),
            source=self.source,
            facts=outcomes[0].facts,
            warnings=outcomes[0].notes,
            conditions=conditions,
            reading=READING,
            read_with=self._settings.survey_key(self._recording),
        )
        return [self._save(outcome, record) for outcome in reversed(outcomes)][::-1]

    def _save(self, outcome: Outcome, record: Record) -> Outcome:
        file = self._file(outcome.method, outcome.condition)
        if (stored := outcome.file) is None:
            content = as_bytes(outcome.result)
            write_whole(file, content)
            stored = file.relative_to(self._out).as_posix(), digest(content)
        hashes = FileHashes(stored[1], _write_halves(_halves_file(file), outcome.halves))
        first = self._file(outcome.method, record.conditions[0])
        shared_with = None if file == first else first.with_suffix(".json").name
        write_json(file.with_suffix(".json"), as_json(record, hashes, shared_with))
        return replace(outcome, file=stored)


def _content_of(file: Path, known_hash: str | None) -> bytes | None:
    """Return a file's bytes, unless it is missing or has changed."""
    content = file.read_bytes() if file.is_file() else None
    return content if content is not None and digest(content) == known_hash else None


def _halves_file(result: Path) -> Path:
    return result.with_name(result.name.removesuffix("connectivity.nc") + "halves.npy")


def _write_halves(file: Path, halves: np.ndarray | None) -> str | None:
    """Return their hash."""
    if halves is None:
        file.unlink(missing_ok=True)
        return None
    content = io.BytesIO()
    np.save(content, halves)
    write_whole(file, content.getvalue())
    return digest(content.getvalue())


def _as_label(name: str, among: Iterable[str]) -> str:
    """Spell a name of the user's so that it suits any file system, and stays distinct."""
    plain = re.sub(r"[^A-Za-z0-9]", "", name)[:40]
    clashes = sum(other.lower() == name.lower() for other in among) > 1
    return plain + (digest(name.encode())[:6] if plain != name or clashes else "")


def hash_source(name: str, paths: list[Path], known: SourceHash | None) -> SourceHash:
    """Hash a recording's files, unless their sizes and times show that they are the known ones."""
    try:
        files = [file for path in paths for file in (path, *sorted(path.rglob("*")))]
        stats = {file: file.stat() for file in files if file.is_file()}
        times = [(f.name, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for f, s in stats.items()]
        marks = digest(repr(times).encode())
        if known is not None and known.marks == marks:
            return known
        hashes = []
        for file in stats:
            with file.open("rb") as stream:
                hashes.append(hashlib.file_digest(stream, "sha256").digest())
    except OSError:  # reading the recording will say what is wrong
        return SourceHash(name, None)
    return SourceHash(name, digest(b"".join(hashes)), marks)
