"""Public recordings from the MNE-Python project."""

import os
from pathlib import Path

import pooch

from .._core import checks

_GITHUB = "https://raw.githubusercontent.com/mne-tools"
_MNE = f"{_GITHUB}/mne-python/8aa8dec45a522363be02cba78d0856442b208067/mne/io"
_TESTING = f"{_GITHUB}/mne-testing-data/e31ecb0ab137b3d89c938d0985d42f1d2ffb2bad"
_FILES = {  # name: (folder, SHA-256)
    "exported4D_solaris_raw.fif": (
        f"{_MNE}/bti/tests/data",
        "66a178085814e52c8bd4dcec27ccbd059a13587453d492dbbc1e2d5b2eba9731",
    ),
    "test_bin_raw.fif": (
        f"{_MNE}/kit/tests/data",
        "e8270f47908b8db4dd5c808eb686749630cf522553697dded8a4c37f8be013a7",
    ),
    "141027_cropped_90Hz_raw.fif": (
        f"{_TESTING}/SSS",
        "a30e14685e82059a8d997d1720a91329fb2c3baafec61dd3e3fd49dc05b14142",
    ),
    "mgh70_raw.fif": (
        f"{_TESTING}/SSS",
        "0204602439ab8cf89d2f4d391e8004b6b941ddee596814a7eae50dc5d71bc1d5",
    ),
    "test_raw.set": (
        f"{_TESTING}/EEGLAB",
        "95593d49974d3ce8b0bd37e086536b9cedcf0abf38f2453092fd88de0bbde18e",
    ),
    "test_raw.fdt": (
        f"{_TESTING}/EEGLAB",
        "3ec388b9a080c723c00cd380403d64cc754929d828375bbd53bd83b468136759",
    ),
    "test_edf_overlapping_annotations.edf": (
        f"{_TESTING}/EDF",
        "1c49b9ba7cc30f59443c4292aeaf85dfe81f37e09e4e24db3cf66c7e45a01d3b",
    ),
}
_RETRIES = 2  # after one second, and after two more
_COMPANIONS = {"test_raw.set": ["test_raw.fdt"]}


def data_path(name: str) -> Path:
    """Return the path of a public recording, downloading it once if needed.

    The file is taken from the folder named by the environment variable ``MNE_FASTFC_DATA`` if
    it is there. Otherwise it is downloaded to the user's cache folder and checked against its
    hash. All are test files of the MNE-Python project, of 1 to 4 MB.

    Parameters
    ----------
    name : str
        One of:

        - ``"exported4D_solaris_raw.fif"``: 4D MEG, 248 magnetometers, 678 Hz, 1 s.
        - ``"test_bin_raw.fif"``: KIT MEG, 157 coarsely quantised channels, 1 kHz, 2 s.
        - ``"141027_cropped_90Hz_raw.fif"``: empty-room Neuromag MEG, 306 channels, 90 Hz, 10 s.
        - ``"mgh70_raw.fif"``: EEG, 70 channels with bad ones, 5 kHz, 1 s.
        - ``"test_raw.set"`` (with ``"test_raw.fdt"``): EEG, 32 channels, 128 Hz, 4 min, with
          the events ``square`` and ``rt``.
        - ``"test_edf_overlapping_annotations.edf"``: EEG, 64 channels, 128 Hz, 2 min, with the
          conditions T0, T1 and T2.

    Returns
    -------
    path : pathlib.Path
        A file for :func:`mne.io.read_raw`.
    """
    needed = [checks.option("name", name, list(_FILES)), *_COMPANIONS.get(name, [])]
    paths = [path for file in needed if (path := local_copy(file))]
    if len(paths) < len(needed):
        paths = [download(file, *_FILES[file]) for file in needed]
    return paths[0]


def local_copy(name: str) -> Path | None:
    """Return the file in the folder that ``MNE_FASTFC_DATA`` names, if it is there."""
    path = Path(os.environ.get("MNE_FASTFC_DATA", ""), name).expanduser().absolute()
    return path if os.environ.get("MNE_FASTFC_DATA") and path.is_file() else None


def download(name: str, source: str, digest: str) -> Path:
    """Fetch a file into the cache, once. ``name`` may begin with a folder of ours."""
    url, path = f"{source}/{Path(name).name}", pooch.os_cache("mne_fastfc") / name
    files, urls = {path.name: f"sha256:{digest}"}, {path.name: url}
    try:
        store = pooch.Pooch(path.parent, "", files, urls, retry_if_failed=_RETRIES)
        return Path(store.fetch(path.name))
    except (OSError, ValueError) as error:
        raise OSError(
            f"Could not fetch {name} ({error}). Download {url} by hand, as {name} in a folder, "
            "and set MNE_FASTFC_DATA to that."
        ) from error
