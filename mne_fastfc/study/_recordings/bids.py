"""BIDS folders, through mne-bids."""

import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from .formats import FOLDERS
from .sidecars import inherited

_ENTITIES = {"sub": "subject", "ses": "session", "task": "task", "acq": "acquisition", "run": "run"}
_DATATYPES = ["eeg", "meg", "ieeg", "nirs"]
_HEADERS = [".fif", ".edf", ".bdf", ".vhdr", ".set", ".con", ".sqd", ".snirf", ".pdf", *FOLDERS]
_NO_BRAIN = re.compile(r"sub-emptyroom|task-noise|acq-(calibration|crosstalk)")
_TEXTS = ".json", ".tsv"


def is_root(path: Path) -> bool:
    """Tell whether a folder is laid out as BIDS."""
    folders = (f"sub-*/{session}{kind}" for session in ("", "ses-*/") for kind in _DATATYPES)
    return any(any(path.glob(pattern)) for pattern in folders)


def entities_of(path: Path) -> dict[str, str]:
    """Return what a file's name tells of its subject, session, task and run."""
    found = dict(re.findall(r"(?:^|_)([a-z]+)-([A-Za-z0-9+]+)", path.name))
    return {name: found[key] for key, name in _ENTITIES.items() if key in found}


def recordings_in(root: Path) -> list[Path]:
    """List mne-bids-pipeline's cleaned epochs if there are any, and else the recordings."""
    import mne_bids

    # Given several datatypes, mne-bids 0.17 finds nothing.
    found = mne_bids.find_matching_paths(root, extensions=_HEADERS, check=False, ignore_nosub=True)
    found = [each for each in found if each.datatype in _DATATYPES]
    found = [each for each in found if not _NO_BRAIN.search(each.basename)]
    epochs = [each for each in found if each.suffix == "epo"]
    cleaned = [each for each in epochs if each.processing == "clean"]
    chosen = cleaned or [each for each in found if each.suffix in _DATATYPES] or epochs
    return sorted({Path(each.directory, each.basename) for each in chosen})


def files_of(path: Path, root: Path) -> list[Path]:
    """List a recording's files, and the descriptions that it inherits."""
    stem = re.sub(r"_split-\d+", "", path.name).split(".")[0]
    parts = [f for f in path.parent.iterdir() if re.sub(r"_split-\d+|\..*", "", f.name) == stem]
    return sorted({*parts, *(file for file in inherited(path) if file.is_relative_to(root))})


def read_raw(path: Path, root: Path) -> Any:
    """Read through a stand-in folder, as mne-bids leaves lock files beside what it reads."""
    import mne_bids

    with tempfile.TemporaryDirectory() as folder:
        for file in files_of(path, root):
            (copy := Path(folder, file.relative_to(root))).parent.mkdir(parents=True, exist_ok=True)
            (shutil.copyfile if file.suffix in _TEXTS else _link)(file, copy)
        named = mne_bids.get_bids_path_from_fname(Path(folder, path.relative_to(root)), check=False)
        return mne_bids.read_raw_bids(named).load_data()


def _link(file: Path, copy: Path) -> None:
    try:
        copy.symlink_to(file, file.is_dir())
    except OSError:  # as on Windows without the right to do so
        (shutil.copytree if file.is_dir() else shutil.copyfile)(file, copy)
