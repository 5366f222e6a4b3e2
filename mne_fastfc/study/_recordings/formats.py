"""Open whatever MNE can read without being told more."""

import re
import threading
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ..._core.messages import log_level, warn
from ...exceptions import DataWarning

#: The readers that need an argument which a file does not tell.
_BY_HAND = {
    ".data": 'mne.io.read_raw_nicolet(path, ch_type="eeg")',
    ".mat": "mne.io.read_raw_fieldtrip(path, info)",
    ".csv": "mne.io.read_raw_hitachi(path)",
}
#: What readers say of names and headers, which has no bearing on the signals.
_HARMLESS = re.compile(
    "naming conventions|MaxShield|Internal Active Shielding|measurement date|meas_date|head radius"
    "|patient information|Not setting position|coordinate information|will be "
    "preloaded|fiducial|participants.tsv|Did not find any|Unable to map|The unit for "
    "channel|Expected to find a single|DigMontage|events.tsv|Dropping annotations|Other is not an "
    "MNE",
    re.IGNORECASE,
)
_ONE_AT_A_TIME = threading.Lock()  # Python records the warnings of all threads in one place
FOLDERS = ".ds", ".mff", ".mefd"
_FIF = (".fif", ".fif.gz")


def read(path: Path, first: Callable[[], Any] | None = None) -> mne.io.BaseRaw | mne.BaseEpochs:
    """Return a recording, loaded. Evoked responses become one epoch each.

    ``first`` is a reader to use in place of those that the file's name suggests.
    """
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist. Check the path.")
    errors = []
    for reader in [first] if first else _readers(path):
        try:
            caught_by = warnings.catch_warnings(record=True, action="always")
            with _ONE_AT_A_TIME, log_level("warning"), caught_by as caught:
                data = reader().load_data()
        except MemoryError:
            raise
        except Exception as error:  # each of MNE's readers fails in its own way
            errors.append(error)
        else:
            _pass_on(path, [str(w.message) for w in caught if w.category is RuntimeWarning])
            return data
    for failure in errors:
        _name_missing_package(path, failure)
    cause = errors[0]
    if first:
        raise OSError(
            f"{path} could not be read: {str(cause).rstrip('.') or type(cause).__name__}. The file "
            "may be damaged."
        ) from cause
    line = _BY_HAND.get(path.suffix.lower(), "mne.io.read_raw(path, ...)")
    raise OSError(
        f"{path} is not a recording that MNE can read as it is: {str(cause).rstrip('.')}. If its "
        f'reader needs arguments, run in Python: raw = {line}; raw.save("my_raw.fif"), and pass '
        "that file."
    ) from errors[0]


def _pass_on(path: Path, messages: list[str]) -> None:
    for message in dict.fromkeys(messages):
        if not _HARMLESS.search(message):
            warn(
                DataWarning,
                f"MNE's reader says of {path.name}: {message.rstrip('.')}.",
                "Check that the file is whole, and holds what you expect.",
            )


def _name_missing_package(path: Path, error: BaseException) -> None:
    missing = error if isinstance(error, ImportError) else error.__cause__ or error.__context__
    named = re.search(r"pip install (?:-\S+ )*['\"]?([\w.-]+)", str(error))
    package = named[1] if named else getattr(missing, "name", None)
    if package and (named or isinstance(missing, ImportError)):
        raise OSError(
            f"Reading {path.name} needs the package {package}. Run: pip install {package}"
        )
    if "install" in str(error).lower():
        raise OSError(f"Reading {path.name} needs another package: {error}")


def _readers(path: Path) -> Iterator[Callable[[], Any]]:
    """Yield the ways to try, the likeliest first."""
    name = path.name.lower()
    if name.endswith(_FIF):
        readers = {
            "raw": partial(mne.io.read_raw_fif, path, allow_maxshield="yes"),
            "epo": partial(mne.read_epochs, path),
            "ave": partial(_read_evoked, path),
        }
        yield from (readers[kind] for kind in sorted(readers, key=lambda k: f"{k}.fif" not in name))
    elif path.is_dir() and any(path.glob("*.wl1")):
        yield partial(mne.io.read_raw_nirx, path)
    elif (data := _data_of_4d(path)) is not None:
        shape = data.with_name("hs_file")
        config = data.with_name("config")
        yield partial(mne.io.read_raw_bti, data, config, shape if shape.exists() else None)
    else:
        yield partial(mne.io.read_raw, path)
        if name.endswith(".set"):
            yield partial(mne.read_epochs_eeglab, path)
        if name.endswith(".mff"):
            yield lambda: _as_epochs(mne.read_evokeds_mff(path))


def is_one_recording(path: Path) -> bool:
    """Tell whether this is a file, or one of the folders in which some systems keep a recording."""
    folders = path.suffix.lower() in FOLDERS or any(path.glob("*.wl1"))
    return not path.is_dir() or folders or _data_of_4d(path) is not None


def _data_of_4d(path: Path) -> Path | None:
    """Return the data file of a 4D run, which has a name like c,rfDC and lies beside "config"."""
    if path.is_dir():
        files = sorted(path.glob("[ce],*")) if (path / "config").is_file() else []
        return files[0] if len(files) == 1 else None
    unknown = path.name[1:2] == "," or not path.suffix
    return path.absolute() if unknown and path.with_name("config").is_file() else None


def _read_evoked(path: Path) -> mne.BaseEpochs:
    responses = mne.read_evokeds(path, allow_maxshield="yes")
    return _as_epochs([each for each in responses if each.kind == "average"])


def _as_epochs(responses: list[mne.Evoked]) -> mne.BaseEpochs:
    """Keep the times that all responses have."""
    tmin, tmax = max(each.tmin for each in responses), min(each.tmax for each in responses)
    data = [each.crop(tmin, tmax).data for each in responses]
    comments = [each.comment or "evoked" for each in responses]
    codes = {name: code for code, name in enumerate(dict.fromkeys(comments), start=1)}
    events = np.array([[number, 0, codes[name]] for number, name in enumerate(comments)])
    return mne.EpochsArray(np.array(data), responses[0].info, events, tmin, codes)
