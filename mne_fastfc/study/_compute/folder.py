"""The output folder: its format, its own files and its lock."""

import hashlib
import json
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock
import mne

from ..._core.messages import warn
from ..._core.results.files import write_whole
from ...exceptions import FastFCWarning

FORMAT = 1  # of the folder. Raise it when an earlier release would misread the index.
SETTINGS = "settings.json"
INDEX = "study.json"
_OURS = "dataset_description.json", "report.html", INDEX, SETTINGS


def digest(content: bytes) -> str:
    """Identify some bytes."""
    return hashlib.sha256(content).hexdigest()


def read_json(path: Path) -> dict[str, Any]:
    """Return a file's content, or nothing if it is missing or damaged."""
    with suppress(OSError, ValueError):
        if isinstance(content := json.loads(path.read_bytes()), dict):
            return content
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


def require_own_folder(out: Path, sources: list[Path], tables: Iterable[str]) -> None:
    """Refuse a folder in which writing could harm the source, or somebody else's files."""
    for source in (each.resolve() for each in sources if each.is_dir()):
        folders = [out.resolve(), *out.resolve().parents]
        if source in folders and source / "derivatives" not in folders[1:]:
            raise ValueError(
                f"{out} lies within the source {source}, which is never written to. Choose a "
                f"folder outside it, or {source / 'derivatives' / 'mne_fastfc'}."
            )
    read_index(out)
    foreign = [name for name in (*tables, *_OURS) if (out / name).exists()]
    if foreign and "fastfc_version" not in read_json(out / SETTINGS):
        raise FileExistsError(
            f"{out} holds a {foreign[0]} that is not from a study of ours. Choose another folder."
        )


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Let one run at a time use a folder. The system frees the lock of a run that is killed."""
    _require_writable(out)
    lock = filelock.FileLock(out / ".lock")
    if _can_lock(out):
        _acquire(lock, out)
    try:
        for unfinished in out.rglob(".fastfc_*"):
            unfinished.unlink()
        yield
    finally:
        lock.release()


def _require_writable(out: Path) -> None:
    try:
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=out) as probe:
            probe.write(b"probe")
        (out / ".lock").open("a").close()
    except OSError as error:
        in_the_way = next((path for path in (out, *out.parents) if os.path.isfile(path)), None)  # noqa: PTH113
        cause = f"{in_the_way} is a file" if in_the_way else error.strerror or error
        cause = (
            "it is a link that leads nowhere" if out.is_symlink() and not out.exists() else cause
        )
        raise type(error)(
            f"The output folder {out} cannot be written: {cause}. Pass another --out, in a place "
            "where you may write."
        ) from None


def _can_lock(out: Path) -> bool:
    """Ask the system itself, as filelock takes a drive's refusal for another run, and waits."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=out) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            cause = (
                f"The drive of {out} does not lock files ({error.strerror}), so two runs could mix."
            )
            warn(FastFCWarning, cause, "Start only one run at a time into this folder.")
            return False
    return True


def _acquire(lock: filelock.BaseFileLock, out: Path) -> None:
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        mne.utils.logger.warning(f"Another run is using {out}. Waiting for it to end.")
        lock.acquire()
