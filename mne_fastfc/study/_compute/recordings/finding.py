"""Everything under a source that looks like a recording: in BIDS, in a plain folder, or listed."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import Any

from . import kinds
from .entities import DATATYPES
from .pattern import with_pattern
from .recording import Found, Matrix, Recording, Skipped
from .search import FileFinder, of_link


def as_paths(source: Any) -> list[Path]:
    """Return one path, or several, as a list."""
    listed = [source] if isinstance(source, str | os.PathLike) else source
    return [Path(each).expanduser() for each in listed]


def one_recording(path: Path, matrix: Matrix | None) -> Recording:
    """Describe a recording that is analysed alone."""
    return FileFinder(matrix).recording(path, path.name, path.name, ())


def find_recordings(
    source: Any,
    matrix: Matrix | None = None,
    ours: Collection[Path] = (),
    pattern: str | None = None,
) -> Found:
    """Return them in the order of their names. ``ours`` are paths that hold no recordings."""
    given = [path.absolute() for path in as_paths(source)]
    if missing := [path for path in given if not os.path.lexists(path)]:
        raise FileNotFoundError(f"{missing[0]} does not exist. Check the path.")
    folders = [path for path in given if not kinds.is_one_recording(path)]
    root = given[0] if len(given) == 1 and _is_bids(given[0]) else None
    top = _common([*folders, *(path.parent for path in set(given) - set(folders))])
    finder = FileFinder(matrix, {path.resolve() for path in ours}, root)
    causes = {path: why for folder in folders for path, why in finder.within(folder)}
    causes |= {path: of_link(path) for path in set(given) - set(folders)}
    causes = finder.without_parts(causes)
    paths = sorted(path for path, why in causes.items() if not why)
    base = root or _common([path.parent for path in paths])
    names = [path.relative_to(base).as_posix() for path in paths]
    stems = [_stem(name, bool(root)) for name in names]
    stems = stems if root else _distinct(stems, paths)  # a plain file's stem may be its subject

    def describe(path: Path, name: str, stem: str) -> Recording:
        return finder.recording(path, name, stem, path.relative_to(top).parts[:-1])

    left = {path: path.relative_to(top).as_posix() for path in sorted(causes) if causes[path]}
    skipped = [Skipped(describe(p, n, _stem(n, False)), *causes[p]) for p, n in left.items()]
    found = Found(list(map(describe, paths, names, stems)), skipped, root)
    return found if pattern is None else with_pattern(found, pattern, top)


def with_distinct_stems(recordings: list[Recording]) -> list[Recording]:
    """Give each of the recordings that are used a place of its own for its results."""
    stems = _distinct([each.stem for each in recordings], [each.path for each in recordings])
    return [each._replace(stem=stem) for each, stem in zip(recordings, stems, strict=True)]


def _is_bids(path: Path) -> bool:
    folders = (f"sub-*/{session}{kind}" for session in ("", "ses-*/") for kind in DATATYPES)
    return any(any(path.glob(pattern)) for pattern in folders)


def _common(folders: list[Path]) -> Path:
    return Path(os.path.commonpath(set(folders)) if folders else "")


def _stem(name: str, in_bids: bool) -> str:
    ending = r"_(split|desc)-[^_/]+|_[^_/]+$" if in_bids else r"(\.fif)?\.[^./]+$"
    return re.sub(ending, "", name)


def _distinct(stems: list[str], paths: list[Path]) -> list[str]:
    """Keep apart those that differ only in their endings, or in letter case."""
    counts = Counter(stem.casefold() for stem in stems)
    return [
        stem
        if counts[stem.casefold()] == 1
        else f"{stem}_{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:6]}"
        for stem, path in zip(stems, paths, strict=True)
    ]
