"""The cleaned recordings, saved so that they can be the source of another study."""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from ..._core.results.files import write_whole
from .._record import SourceHash
from .folder import read_json, write_json
from .recordings.kinds import ending_of
from .recordings.recording import Recording
from .settings import Settings

FOLDER = "cleaned"
_BIDS_TABLES = [
    *("participants.tsv", "sessions.tsv", "phenotype/*.tsv"),
    *("sub-*/*_sessions.tsv", "sub-*/*_scans.tsv", "sub-*/ses-*/*_scans.tsv"),
]


class CleanedCopy(NamedTuple):
    """Where one recording goes, and what it depends on."""

    file: Path
    key: dict[str, Any]

    @classmethod
    def of(
        cls, out: Path, recording: Recording, settings: Settings, source: SourceHash
    ) -> "CleanedCopy":
        """Give it the place that it has in the source, so that its name tells the same."""
        stem = recording.name[: len(recording.name) - len(ending_of(recording.path))]
        if "/" not in recording.name and "folder" in recording.entities:
            stem = f"{recording.entities['folder']}/{stem}"
        key = settings.cleaning_key(recording) | {"source": source.sha256}
        return cls(out.absolute() / FOLDER / f"{stem}.fif", key)

    @property
    def _key_file(self) -> Path:
        return self.file.with_name(f".{self.file.stem}.json")

    @property
    def is_current(self) -> bool:
        return self.file.is_file() and read_json(self._key_file) == self.key

    def write(self, data: Any) -> None:
        """Save it whole or not at all."""
        try:
            self._write(data)
        except OSError as error:
            raise OSError(
                f"The cleaned recording cannot be written into {self.file.parent}: "
                f"{error.strerror or error}. Free some space, or leave --save-clean out."
            ) from None

    def _write(self, data: Any) -> None:
        """Write it aside first. MNE may split a large one into several files."""
        self.file.parent.mkdir(parents=True, exist_ok=True)
        self._key_file.unlink(missing_ok=True)
        with tempfile.TemporaryDirectory(dir=self.file.parent, prefix=".unfinished_") as aside:
            data.save(Path(aside, self.file.name), fmt="double", verbose="error")
            for part in Path(aside).iterdir():
                part.replace(self.file.with_name(part.name))
        write_json(self._key_file, self.key)


def require_apart(out: Path, recordings: list[Recording]) -> None:
    """Refuse to write over the recordings that are read."""
    folder = (out / FOLDER).resolve()
    if any(recording.path.resolve().is_relative_to(folder) for recording in recordings):
        raise ValueError(
            f"--save-clean would write into {out / FOLDER}, which is the source. Leave it out, or "
            "choose another --out."
        )


def copy_bids_tables(root: Path, out: Path) -> None:
    """Let the cleaned recordings of a BIDS folder keep its tables."""
    for pattern in _BIDS_TABLES:
        for file in filter(Path.is_file, root.glob(pattern)):
            write_whole(out / FOLDER / file.relative_to(root), file.read_bytes())
