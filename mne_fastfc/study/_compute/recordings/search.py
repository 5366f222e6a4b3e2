"""Walk through folders, and judge each file."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from . import kinds
from .belonging import Folders, split_number
from .entities import DATATYPES, entities_of
from .matrices import ONE_CHANNEL, is_one_channel, looks_like_matrix
from .recording import Matrix, Recording

_ASIDE = "derivatives", "sourcedata", "code", "stimuli"  # all but the first only in BIDS
_DATA_FILES = ".eeg", ".fdt"
_NO_MATRIX = re.compile(
    r"(^|_)(readme|changes|license|participants|scans|sessions|events|channels|electrodes|optodes)\.",
    re.IGNORECASE,
)
_BIDS_PATH = re.compile(
    rf"sub-[^/]+/(ses-[^/]+/)?({'|'.join(DATATYPES)})/"
    rf"sub-[^/]*_(raw|epo|ave|{'|'.join(DATATYPES)})(\.[^/]+)?"
)
_EMPTY_ROOM = re.compile(r"empty[-_ ]?room|acq-(calibration|crosstalk)_", re.IGNORECASE)
_NOT_NUMBERS = (
    "It is damaged, very small, or no plain matrix of numbers.",
    "Check it, or move it away.",
)
_Why = tuple[Any, ...]  # the fields of Skipped, after the recording


class FileFinder:
    """Tells of each file whether it looks like a recording and, if it is not used, why."""

    def __init__(
        self, matrix: Matrix | None, ours: Collection[Path] = (), root: Path | None = None
    ) -> None:
        self._matrix = matrix
        self._seen = set(ours)
        self._root = root
        self._folders = Folders()
        self._parts: dict[Path, tuple[Path, ...]] = {}

    def recording(self, path: Path, name: str, stem: str, folders: tuple[str, ...]) -> Recording:
        """Describe a file, which lies in these folders under the source."""
        entities = {"subject": stem} | entities_of(path, folders)
        entities |= {"folder": folders[0]} if folders and not self._root else {}
        matrix = self._matrix if kinds.ending_of(path) in kinds.MATRICES else None
        files = self._parts_of(path), self._folders.sidecars(path)
        return Recording(path, name, stem, entities, *files, matrix)

    def _parts_of(self, path: Path) -> tuple[Path, ...]:
        if path not in self._parts:
            self._parts[path] = self._folders.parts(path)
        return self._parts[path]

    def within(self, folder: Path, aside: str = "") -> Iterator[tuple[Path, _Why]]:
        """Yield what a folder holds. All that lies in a folder ``aside`` is skipped."""
        if (real := folder.resolve()) in self._seen:  # as a link may lead back up
            return
        self._seen.add(real)
        try:
            entries = sorted(folder.iterdir())
        except OSError as error:
            entries = []
            cause = f"The folder cannot be opened: {error.strerror}."
            yield folder, (cause, "Ask for access.", True)
        for path in (each for each in entries if not each.name.startswith(".")):
            if (is_folder := path.is_dir()) and not kinds.is_one_recording(path):
                is_aside = path.name in (_ASIDE if folder == self._root else _ASIDE[:1])
                yield from self.within(path, aside or (path.name if is_aside else ""))
            elif (why := () if is_folder else self._of_file(path, bool(aside))) is not None:
                elsewhere = (f"It lies in {aside}. To use it, pass that folder as the source.",)
                yield path, elsewhere if aside else self._of_place(path) or why or of_link(path)
        self._seen.remove(real)

    def _of_file(self, path: Path, aside: bool) -> _Why | None:
        """Return None if it is no recording, and nothing if it can be used."""
        ending = kinds.ending_of(path)
        if ending in kinds.MATRICES:
            return None if aside else self._of_matrix(path)
        endings = {each.suffix.lower() for each in self._folders.beside(path)}
        if kinds.is_readable(path, endings):
            return ()
        if ending in _DATA_FILES:  # unless a header turns out to name it
            return "It holds signals, but no header names it.", "Put its .vhdr or .set file back."
        if not kinds.is_unreadable(path):
            return None
        unpacked = path.with_name(path.stem)
        if endings & kinds.READABLE or (unpacked.suffix and unpacked.exists()):
            return ("A file of the same name, in a format that can be read, lies beside it.",)
        remedy = "Unpack it, or read it in Python and save it as FIF."
        return f"Files that end in {ending} cannot be read as they are.", remedy

    def _of_matrix(self, path: Path) -> _Why | None:
        in_bids = self._root and not _BIDS_PATH.fullmatch(path.relative_to(self._root).as_posix())
        if in_bids or _NO_MATRIX.search(path.name) or path.resolve() in self._seen:
            return None
        if self._matrix and is_one_channel(path):
            return ONE_CHANNEL
        if not (path.exists() and looks_like_matrix(path)):
            return _NOT_NUMBERS if self._matrix and path.exists() else () if self._matrix else None
        remedy = "If it is a recording, pass its sampling rate with --sfreq."
        return () if self._matrix else ("It is a matrix of numbers, which tells no rate.", remedy)

    def _of_place(self, path: Path) -> _Why:
        entities = entities_of(path)
        is_noise = entities.get("task") == "noise" and entities.get("datatype") == "meg"
        if is_noise or _EMPTY_ROOM.search(path.name):
            return ("It records an empty room, or the calibration of the sensors.",)
        if self._root and not _BIDS_PATH.fullmatch(path.relative_to(self._root).as_posix()):
            remedy = (
                "Name it as in sub-01/eeg/sub-01_task-rest_eeg.edf, or pass the files as a list."
            )
            return "Its name or its place is not that of a recording in BIDS.", remedy
        return ()

    def without_parts(self, causes: dict[Path, _Why]) -> dict[Path, _Why]:
        """Count a file that is read with another no more as a recording of its own."""
        owners = {
            part: path for path in sorted(causes, reverse=True) for part in self._parts_of(path)
        }
        matrices = {path.suffix for path, why in causes.items() if not why}
        remaining: dict[Path, _Why] = {}
        for path, why in causes.items():
            if path in owners and kinds.ending_of(path) in kinds.FIF:
                remaining[path] = (
                    f"It is a later part of {owners[path].name}, and is read with it.",
                )
            elif not why and split_number(path) > 1 and len(causes) > 1:
                remaining[path] = (
                    "The part before it is missing.",
                    "Put all its parts side by side.",
                )
            elif path not in owners and _is_worth_a_row(path, why, matrices):
                remaining[path] = why
        return remaining


def _is_worth_a_row(path: Path, why: _Why, endings: set[str]) -> bool:
    """Pass over notes and lists beside the recordings, which have other ``endings``."""
    is_doubtful = why is _NOT_NUMBERS or why is ONE_CHANNEL
    could_be_signals = why is ONE_CHANNEL or path.suffix.lower() in (".mat", ".npy")
    return not is_doubtful or path.suffix in endings or (could_be_signals and not endings)


def of_link(path: Path) -> _Why:
    """Return why a path cannot be used, if it is a link that dangles."""
    remedy = "If the data set uses git-annex, fetch the file with 'datalad get'."
    return () if path.exists() else ("It is a link that leads nowhere.", remedy, True)
