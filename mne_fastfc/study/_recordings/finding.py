"""The recordings of a study: in a BIDS folder, in a plain folder, or listed."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from . import bids
from .formats import FOLDERS, is_one_recording
from .sidecars import find as find_sidecar

_FILES = (".fif", ".fif.gz", ".edf", ".bdf", ".gdf", ".vhdr", ".set", ".cnt", ".con", ".sqd")
_ENDINGS = (*_FILES, ".snirf", ".nxe", ".cdt", *FOLDERS)
_NO_RECORDING = re.compile(
    r"[-_](ica|eve|cov|trans|fwd|inv|proj|annot|src|bem|sol)\.fif|_split-0*([2-9]|[1-9]\d+)_"
)


class Recording(NamedTuple):
    """One recording, and where its results go."""

    path: Path
    name: str  # for people: its path within the source
    stem: str  # of its results, within the output folder
    entities: dict[str, str]  # "subject", "session", "task", "run" and the like
    root: Path | None = None  # of its BIDS folder

    def files(self) -> list[Path]:
        """List all that its signals, or what is known of them, are read from."""
        if self.root is not None:
            return bids.files_of(self.path, self.root)
        stem = self.path.name.split(".")[0]
        parts = re.compile(rf"{re.escape(stem)}(-\d+)?\..*")
        own = [each for each in self.path.parent.iterdir() if parts.fullmatch(each.name)]
        return sorted({self.path, *own, *filter(None, [find_sidecar(self.path)])})


def as_paths(source: Any) -> list[Path]:
    """Return one path, or several, as a list."""
    listed = [source] if isinstance(source, str | os.PathLike) else source
    return [Path(each).expanduser() for each in listed]


def find_recordings(source: Any) -> list[Recording]:
    """Return them in the order of their names."""
    paths = as_paths(source)
    if missing := [path for path in paths if not path.exists()]:
        raise FileNotFoundError(f"{missing[0]} does not exist. Check the path.")
    if len(paths) == 1 and bids.is_root(paths[0]):
        found = _in_bids(paths[0].absolute())
    else:
        found = _plain(sorted({file.absolute() for path in paths for file in _within(path)}))
    if not found:
        raise ValueError(
            f"No recording was found in {', '.join(map(str, paths)) or 'an empty list'}. Pass a "
            "BIDS folder, a folder with files such as .fif, .edf, .vhdr or .set, or the files "
            "themselves."
        )
    return found


def _in_bids(root: Path) -> list[Recording]:
    paths = [path for path in bids.recordings_in(root) if not _NO_RECORDING.search(path.name)]
    names = [path.relative_to(root) for path in paths]
    stems = [re.sub(r"_(split|desc)-[^_/]+|_[^_/]+$", "", name.as_posix()) for name in names]
    return [
        Recording(path, name.as_posix(), stem, bids.entities_of(path), root)
        for path, name, stem in zip(paths, names, _distinct(stems, paths), strict=True)
    ]


def _within(path: Path) -> Iterable[Path]:
    if is_one_recording(path):
        return [path]
    seen = [e for e in path.iterdir() if not e.name.startswith(".") and e.name != "derivatives"]
    files = [each for each in seen if each.is_dir() or each.name.lower().endswith(_ENDINGS)]
    return [found for each in files if _is_wanted(each) for found in _within(each)]


def _is_wanted(path: Path) -> bool:
    """Tell a recording from MNE's other files, and from the later parts of a split one."""
    first_part = re.sub(r"-\d+(\.fif(\.gz)?)$", r"\1", path.name)
    is_later_part = first_part != path.name and path.with_name(first_part).exists()
    return not (is_later_part or _NO_RECORDING.search(path.name))


def _plain(paths: list[Path]) -> list[Recording]:
    if not paths:
        return []
    folder = os.path.commonpath([path.parent for path in paths])
    names = [path.relative_to(folder).as_posix() for path in paths]
    stems = _distinct([re.sub(r"(\.fif)?\.[^./]+$", "", name) for name in names], paths)
    return [
        Recording(path, name, stem, {"subject": stem} | bids.entities_of(path))
        for path, name, stem in zip(paths, names, stems, strict=True)
    ]


def _distinct(stems: list[str], paths: list[Path]) -> list[str]:
    """Keep apart those that differ only in their endings, or in letter case."""
    counts = Counter(stem.casefold() for stem in stems)
    return [
        stem
        if counts[stem.casefold()] == 1
        else f"{stem}_{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:6]}"
        for stem, path in zip(stems, paths, strict=True)
    ]
