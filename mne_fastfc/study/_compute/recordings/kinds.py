"""What looks like a recording."""

import re
from contextlib import suppress
from pathlib import Path

import mne

from ...._core.messages import log_level

FIF = ".fif", ".fif.gz"
FOLDERS = ".ds", ".mff", ".mefd"
MATRICES = ".csv", ".tsv", ".txt", ".npy", ".mat"
READABLE = {
    *(*FIF, *FOLDERS, ".edf", ".bdf", ".gdf", ".vhdr", ".ahdr", ".set", ".cnt", ".con", ".sqd"),
    *(".snirf", ".nxe", ".cdt", ".lay", ".nedf", ".ns3"),
}
#: These hold signals too, but MNE reads them only with more arguments, or not at all.
UNREADABLE = {".nwb", ".xdf", ".xdfz", ".trc", ".e", ".mef", ".ns2", ".ns4", ".ns5", ".ns6", ".smr"}
UNREADABLE |= {".ncs", ".acq", ".easy", ".poly5", ".data", ".raw", ".rec"}
#: Files that are a recording of their own if one of these lies beside them, and else data files.
_BESIDE = {".eeg": (".21e", ".pnt", ".log"), ".dat": (".dap", ".rs3")}
_PACKED = re.compile(r"\.(edf|bdf|gdf|set|cnt|ds|mff|fif)(\.tar)?\.(gz|zip|bz2|xz|7z)$")
_OF_MNE = re.compile(r"[-_](ica|eve|cov|trans|fwd|inv|proj|annot|src|bem|sol|head|info)\.fif")


def ending_of(path: Path) -> str:
    """Return the ending in lower case, with both parts of one like .fif.gz."""
    packed = _PACKED.search(path.name.lower())
    return packed[0] if packed else path.suffix.lower()


def is_one_recording(path: Path) -> bool:
    """Tell whether this is a file, or one of the folders in which some systems keep a recording."""
    folders = path.suffix.lower() in FOLDERS or any(path.glob("*.wl1"))
    return not path.is_dir() or folders or data_of_4d(path) is not None


def data_of_4d(path: Path) -> Path | None:
    """Return the data file of a 4D run, which has a name like c,rfDC and lies beside "config"."""
    if path.is_dir():
        has_config = (path / "config").is_file() or (path / "config").is_symlink()
        files = sorted([*path.glob("[ce],*"), *path.glob("hc,*"), *path.glob("0")]) * has_config
        in_bids = path.name.startswith("sub-") and path.name.endswith(("_meg", "_meg.pdf"))
        return files[0] if len(files) == 1 or (files and in_bids) else None
    unknown = "," in path.name[1:3] or not path.suffix
    named = unknown and path.name not in ("config", "hs_file")
    return path.absolute() if named and path.with_name("config").is_file() else None


def is_readable(path: Path, endings: set[str]) -> bool:
    """Tell whether a file is a recording. ``endings`` are those of the files of the same stem."""
    ending = ending_of(path)
    if ending in FIF and _OF_MNE.search(path.name):
        return holds_signals(path)
    if ending == ".lay":  # FieldTrip's layouts have this ending too
        with suppress(OSError), path.open("rb") as file:
            return b"[fileinfo]" in file.read(4096).lower()
    if ending in _BESIDE:
        return not endings.isdisjoint(_BESIDE[ending]) and endings.isdisjoint({".vhdr", ".ahdr"})
    if ending == ".bin":
        return path.name.endswith("_meg.bin")
    return ending in READABLE or ("," in path.name[1:3] and data_of_4d(path) is not None)


def is_unreadable(path: Path) -> bool:
    """Tell whether a file is a recording in a format that cannot be read."""
    ending = ending_of(path)
    return ending in UNREADABLE or (ending not in FIF and bool(_PACKED.fullmatch(ending)))


def holds_signals(path: Path) -> bool:
    """Tell whether a FIF file holds a recording or epochs, whatever its name."""
    with log_level("error"):
        with suppress(Exception):  # each of MNE's other files fails in its own way
            return mne.io.read_raw_fif(path, allow_maxshield="yes") is not None
        with suppress(Exception):
            return mne.read_epochs(path, preload=False) is not None
    return False
