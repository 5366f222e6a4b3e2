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

from ...._core.messages import log_level, warn
from ....exceptions import DataWarning
from .kinds import FIF, MATRICES, READABLE, data_of_4d, ending_of

#: The readers that need an argument which a file does not tell.
_BY_HAND = {
    ".data": 'mne.io.read_raw_nicolet(path, ch_type="eeg")',
    ".raw": "mne.io.read_raw_egi(path)",
}
#: What readers say of names and headers, which has no bearing on the signals.
_HARMLESS = re.compile(
    "naming conventions|MaxShield|Internal Active Shielding|measurement date|meas_date|head radius"
    "|patient information|Not setting position|coordinate information|will be preloaded|fiducial"
    "|The unit for channel|DigMontage|Dropping annotations|'boundary' events"
    "|annotation\\(s\\) that",
    re.IGNORECASE,
)
_ONE_AT_A_TIME = threading.Lock()  # Python records the warnings of all threads in one place


def read(path: Path) -> mne.io.BaseRaw | mne.BaseEpochs:
    """Return a recording, loaded. Evoked responses become one epoch each."""
    errors = []
    for reader in _readers(path):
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
    line = _BY_HAND.get(path.suffix.lower(), "mne.io.read_raw(path, ...)")
    remedy = f'If its reader needs arguments, run in Python: raw = {line}; raw.save("my_raw.fif"), '
    remedy += "and pass that file."
    if path.suffix.lower() in MATRICES:
        remedy = "If it is a matrix of numbers, pass its sampling rate with --sfreq."
        if path.suffix.lower() == ".mat":
            remedy += (
                " Read a file of FieldTrip with mne.io.read_raw_fieldtrip, and save it as FIF."
            )
    elif ending_of(path) in READABLE:
        remedy = "Check that it is whole, and that any data file that it names lies beside it."
    reason = str(cause).rstrip(".") or type(cause).__name__
    raise OSError(
        f"{path} is not a recording that MNE can read as it is: {reason}. {remedy}"
    ) from cause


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
    if name.endswith(FIF):
        readers = {
            "raw": partial(mne.io.read_raw_fif, path, allow_maxshield="yes"),
            "epo": partial(mne.read_epochs, path),
            "ave": partial(_read_evoked, path),
        }
        yield from (readers[kind] for kind in sorted(readers, key=lambda k: f"{k}.fif" not in name))
    elif path.is_dir() and any(path.glob("*.wl1")):
        yield partial(mne.io.read_raw_nirx, path)
    elif (data := data_of_4d(path)) is not None:
        shape = data.with_name("hs_file")
        config = data.with_name("config")
        yield partial(mne.io.read_raw_bti, data, config, shape if shape.exists() else None)
    else:
        yield partial(mne.io.read_raw, path)
        if name.endswith(".set"):
            yield partial(mne.read_epochs_eeglab, path)
        if name.endswith(".mff"):
            yield lambda: _as_epochs(mne.read_evokeds_mff(path))


def _read_evoked(path: Path) -> mne.BaseEpochs:
    responses = mne.read_evokeds(path, allow_maxshield="yes")
    return _as_epochs([each for each in responses if each.kind == "average"])


def _as_epochs(responses: list[mne.Evoked]) -> mne.BaseEpochs:
    """Keep the times that all responses have."""
    tmin = max(each.tmin for each in responses)
    tmax = min(each.tmax for each in responses)
    data = [each.crop(tmin, tmax).data for each in responses]
    comments = [each.comment or "evoked" for each in responses]
    codes = {name: code for code, name in enumerate(dict.fromkeys(comments), start=1)}
    events = np.array([[number, 0, codes[name]] for number, name in enumerate(comments)])
    return mne.EpochsArray(np.array(data), responses[0].info, events, tmin, codes)
