"""The output folder. A result counts while its record fits the source and the settings."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import filelock
import mne

from .._core.results.containers import STAMP
from .._core.results.files import as_bytes, write_whole
from ._finding import Recording
from ._notes import Note
from ._settings import Settings
from ._work import Outcome

FORMAT = 1  # of the folder. Raise it when an earlier release would misread the index.
SETTINGS, INDEX = "settings.json", "study.json"
_OURS = (
    "dataset_description.json",
    "recordings.tsv",
    "metrics.tsv",
    "tests.tsv",
    "report.html",
    INDEX,
    SETTINGS,
)


def digest(content: bytes) -> str:
    """Identify some bytes."""
    return hashlib.sha256(content).hexdigest()


def read_json(path: Path) -> dict[str, Any]:
    """Return a file's content, or nothing if it is missing or damaged."""
    with suppress(OSError, ValueError):
        if isinstance(found := json.loads(path.read_bytes()), dict):
            return found
    return {}


def read_index(out: Path) -> dict[str, Any]:
    """Return what a folder's finished study has noted, unless a later release wrote that."""
    index = read_json(out / INDEX)
    if index.get("format", FORMAT) not in range(1, FORMAT + 1):
        raise ValueError(
            f"{out} was written by a later version of mne_fastfc, in a format that this one does "
            f"not know ({index['format']}). Upgrade mne_fastfc to use it."
        )
    return index


def write_json(path: Path, content: dict[str, Any]) -> None:
    """Write it whole or not at all."""
    write_whole(path, json.dumps(content, indent=1, default=str).encode())


def require_own_folder(out: Path, sources: list[Path]) -> None:
    """Refuse a folder in which writing could harm the source, or somebody else's files."""
    for source in (each.resolve() for each in sources if each.is_dir()):
        if (
            out.resolve().is_relative_to(source)
            and source / "derivatives" not in out.resolve().parents
        ):
            raise ValueError(
                f"{out} lies within the source {source}, which is never written to. Choose a "
                f"folder outside it, or {source / 'derivatives' / 'mne_fastfc'}."
            )
    read_index(out)
    foreign = [name for name in _OURS if (out / name).exists()]
    if foreign and "fastfc_version" not in read_json(out / SETTINGS):
        raise FileExistsError(
            f"{out} holds a {foreign[0]} that is not from a study of ours. Choose another folder."
        )


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Let one run at a time use a folder. The system frees the lock of a run that is killed."""
    out.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(out / ".lock")
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        mne.utils.logger.warning(f"Another run is using {out}. Waiting for it to end.")
        lock.acquire()
    try:
        for unfinished in out.rglob(".fastfc_*"):
            unfinished.unlink()
        yield
    finally:
        lock.release()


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

    def _made_by(self, method: str) -> Any:
        settings = self._settings
        own = {
            "method": method,
            "chance": settings.chance_of(method),
            "bands": list(settings.bands.values()),
        }
        whole = {key: value for key, value in asdict(settings).items() if key != "methods"}
        return json.loads(json.dumps(whole | own | STAMP))

    def kept(self, method: str) -> Outcome | None:
        """Return an earlier outcome, without its result, if it still holds."""
        record, file = read_json(self._record(method)), self.file(method)
        with suppress(OSError, KeyError, TypeError):
            same = record["source"]["sha256"] == self._source["sha256"] and record[
                "settings"
            ] == self._made_by(method)
            if same and record["sha256"] == digest(file.read_bytes()):
                return Outcome(None, record["facts"], [Note(*note) for note in record["warnings"]])
        return None

    def put(self, method: str, outcome: Outcome) -> Outcome:
        """Write a result and then its record, or remove those of a recording that now fails."""
        if outcome.result is None:
            for stale in self._record(method), self.file(method):
                stale.unlink(missing_ok=True)
            return outcome
        write_whole(self.file(method), content := as_bytes(outcome.result))
        record = {
            "settings": self._made_by(method),
            "source": self._source,
            "sha256": digest(content),
        }
        write_json(
            self._record(method), record | {"facts": outcome.facts, "warnings": outcome.notes}
        )
        return outcome


def _identify(recording: Recording, known: dict[str, Any]) -> dict[str, Any]:
    """Hash a recording's files, unless their sizes and times show that they are the known ones."""
    try:
        files = [
            f
            for each in recording.files()
            for f in (sorted(each.rglob("*")) if each.is_dir() else [each])
            if f.is_file()
        ]
        marks = digest(
            repr(
                [(f.name, (s := f.stat()).st_size, s.st_mtime_ns, s.st_ctime_ns) for f in files]
            ).encode()
        )
        if known.get("marks") == marks and "sha256" in known:
            return known
        hashes = []
        for file in files:
            with file.open("rb") as stream:
                hashes.append(hashlib.file_digest(stream, "sha256").digest())
    except OSError:  # reading the recording will say what is wrong
        return {"name": recording.name, "sha256": None}
    return {"name": recording.name, "marks": marks, "sha256": digest(b"".join(hashes))}
