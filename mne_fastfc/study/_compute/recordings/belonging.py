"""Which files belong to a recording: its data, its later parts and its sidecars."""

import itertools
import os
import re
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import mne
import scipy.io

from ...._core.messages import log_level
from .kinds import FIF, ending_of

_COMPANIONS = {
    ".vhdr": (".eeg", ".vmrk", ".dat"),
    ".ahdr": (".eeg", ".amrk", ".dat"),
    ".set": (".fdt",),
    ".lay": (".dat",),
    ".eeg": (".21e", ".pnt", ".log"),
    ".dat": (".dap", ".rs3", ".cef", ".ceo"),
    ".cdt": (".dpa", ".dpo", ".cef", ".ceo"),
}
_SIDECAR = re.compile(
    r"(.*_|)((channels|events|electrodes)\.tsv|(coordsystem|i?eeg|meg|nirs)\.json)"
)
_NAMED_FILE = re.compile(rb"^(?:DataFile|MarkerFile|File)\s*=(.*)$", re.MULTILINE | re.IGNORECASE)
_SPLIT = re.compile(r"_split-(\d+)(?=_)")
_TAIL = 1 << 16  # bytes
_MOST_ENTITIES = 10


class _Listing(NamedTuple):
    by_stem: dict[str, list[Path]]
    sidecars: dict[frozenset[str], list[Path]]  # by their entities
    endings: set[str]
    is_top: bool  # of a BIDS folder


class Folders:
    """Lists each folder once, so that the time grows only in step with the number of files."""

    def __init__(self) -> None:
        self._listings: dict[Path, _Listing] = {}

    def _listing(self, folder: Path) -> _Listing:
        if folder not in self._listings:
            names = []
            by_stem = defaultdict(list)
            sidecars = defaultdict(list)
            with suppress(OSError):
                names = sorted(os.listdir(folder))  # noqa: PTH208 (it is several times as fast)
            for name in names:
                by_stem[name.rpartition(".")[0]].append(file := folder / name)
                if _SIDECAR.fullmatch(name):
                    sidecars[_entities(name)].append(file)
            endings = {"." + name.rpartition(".")[2].lower() for name in names}
            is_top = "dataset_description.json" in names
            self._listings[folder] = _Listing(by_stem, sidecars, endings, is_top)
        return self._listings[folder]

    def beside(self, path: Path) -> list[Path]:
        """List the files that differ from this one only in their ending, itself included."""
        by_stem = self._listing(path.parent).by_stem
        return [*by_stem.get(path.stem, ()), *by_stem.get(path.name, ())]

    def sidecars(self, path: Path) -> tuple[Path, ...]:
        """List those whose entities are all the recording's, the nearest and most special last."""
        own_entities = sorted(_entities(path.name))[:_MOST_ENTITIES]
        sidecars: list[Path] = []
        if not any(entity.startswith("sub-") for entity in own_entities):
            return ()
        for folder in path.absolute().parents[:4]:
            if (listing := self._listing(folder)).sidecars:
                subsets = (
                    itertools.combinations(own_entities, size)
                    for size in range(len(own_entities) + 1)
                )
                keys = map(frozenset, itertools.chain(*subsets))
                sidecars[:0] = [file for key in keys for file in listing.sidecars.get(key, ())]
            below = path.absolute().relative_to(folder).parts[:-1]
            if listing.is_top or (below and below[0].startswith("sub-")):
                break
        return tuple(sidecars)

    def parts(self, path: Path) -> tuple[Path, ...]:
        """List the other files from which a recording's signals or markers are read."""
        ending = ending_of(path)
        if ending in FIF:
            return tuple(_later_parts(path))
        companions = [
            f for f in self.beside(path) if f.suffix.lower() in _COMPANIONS.get(ending, ())
        ]
        with suppress(Exception):  # reading the recording will say what is wrong
            if ending in (".vhdr", ".ahdr", ".lay"):
                companions += _named_in_header(path)
            elif (
                ending == ".set" and not companions and ".fdt" in self._listing(path.parent).endings
            ):
                companions += _named_by_eeglab(path)
            elif "," in path.name[1:3]:
                companions += [path.with_name("config"), path.with_name("hs_file")]
        return tuple(dict.fromkeys(companions))


def _entities(name: str) -> frozenset[str]:
    return frozenset(w for w in name.split("_")[:-1] if not w.startswith(("split-", "space-")))


def _named_in_header(path: Path) -> list[Path]:
    with path.open("rb") as file:
        named = [each.strip() for each in _NAMED_FILE.findall(file.read(_TAIL))]
    texts = {name.decode(code, "replace") for name in named if name for code in ("utf-8", "cp1252")}
    files = [
        path.parent / text.replace("\\", "/").replace("$b", path.stem) for text in sorted(texts)
    ]
    return [file for file in (*files, *(path.parent / f.name for f in files)) if file.exists()]


def _named_by_eeglab(path: Path) -> list[Path]:
    content = scipy.io.loadmat(path, simplify_cells=True, appendmat=False)
    data = content.get("EEG", content)["data"]
    return [path.parent / data] if isinstance(data, str) else []


def split_number(path: Path) -> int:
    """Return which part of a split recording a name of BIDS stands for; 1 if it is not split."""
    return int(match[1]) if (match := _SPLIT.search(path.name)) else 1


def _later_parts(path: Path) -> list[Path]:
    """List the parts that follow. A name like x-2.fif counts only if the part before names it."""
    ending = ending_of(path)
    parts: list[Path] = []
    split = _SPLIT.search(path.name)
    for number in itertools.count(1):
        name = f"{path.name[: -len(ending)]}-{number}{path.name[-len(ending) :]}"
        if split:
            name = _SPLIT.sub(f"_split-{int(split[1]) + number:0{len(split[1])}}", path.name)
        following = path.with_name(name)
        if not (os.path.lexists(following) and (split or _leads_to([path, *parts][-1], following))):
            break
        parts.append(following)
    return parts


def _leads_to(path: Path, following: Path) -> bool:
    with suppress(Exception), log_level("error"):
        raw = mne.io.read_raw_fif(path, allow_maxshield="yes", on_split_missing="ignore")
        return len(raw.filenames) > 1
    with suppress(OSError), path.open("rb") as file:  # epochs end with the next part's name
        file.seek(max(path.stat().st_size - _TAIL, 0))
        return following.name.encode() in file.read()
    return not path.exists()  # of links that dangle, only the names are known
