"""Where the public recordings come from."""

import os
from pathlib import Path

import pooch

from .._core import checks

_GITHUB = "https://raw.githubusercontent.com"
_MNE = f"{_GITHUB}/mne-tools/mne-python/8aa8dec45a522363be02cba78d0856442b208067/mne/io"
_TESTING = f"{_GITHUB}/mne-tools/mne-testing-data/e31ecb0ab137b3d89c938d0985d42f1d2ffb2bad"
_SEIZURE = f"{_GITHUB}/laplcebeltrami/EEG/e9703e0783c1a6da0f41e76a59646b160d3ba4c6"
_FRAGILITY = f"{_GITHUB}/Jiefei-Wang/EZFragility/98dc002f93bf7afc64590611098cc5b4747cefc5"
_TEXTBOOK = f"{_GITHUB}/Mark-Kramer/Case-Studies-Python/060e67e81096b900773e2166910c5f3aca6365f8"
SEIZURE_CHANNELS = {  # each is a file, with this SHA-256
    "c3": "8df1186f3adb871fb896fce9b0d1742f8db7ed57862e7ae24719903bdcc37cf8",
    "c4": "3714be635943cf24d9b1785126bf2e388494591bfce1d12d32fd27a924784013",
    "cz": "1acafa0acf593a1e1b59b569e66f8f6e053145b853a984f0d92f04eaa78c89f1",
    "p3": "afa0542773c3d66e662dcc74d23c148d129d4b7a67e447f79bb74054224aebc0",
    "p4": "f77512bab0d59786032332ed7151a07b600fd2bcbdde23f978e1ef3c5f884cf6",
    "t3": "3d6ccc655c24ac9cdbc9ee28543f47fdc235d072fc4cd867870e7ddf75c5c74a",
    "t4": "9ec1f3d06070425d1039c9d7457c417c763db04cde8f8042aa57c183bbfba389",
    "t5": "b3b011ef47e706fa4cba7e500f3563ac7aa3e6e617a007368585ba5e3f37edae",
}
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
    "pt01EcoG.rda": (
        f"{_FRAGILITY}/data",
        "8b067ab1e799324bb04aeaba84edca7bc78cc9f70f672411c5085cb50d355ba1",
    ),
    "ECoG-1.mat": (
        f"{_TEXTBOOK}/matfiles",
        "dce1be30736a1d5b09107db6f06841cd7283c419c74024457a69658383d559f6",
    ),
    **{f"seizure/{name}": (_SEIZURE, digest) for name, digest in SEIZURE_CHANNELS.items()},
}
_RETRIES = 2  # after one second, and after two more
_COMPANIONS = {"test_raw.set": ["test_raw.fdt"]}


def data_path(name: str) -> Path:
    """Return the path of a public recording, downloading it once if needed.

    The file is taken from the folder named by the environment variable ``MNE_FASTFC_DATA`` if
    it is there. Otherwise it is downloaded to the user's cache folder and checked against its
    hash. None is larger than 4 MB.

    Parameters
    ----------
    name : str
        One of these test files of the MNE-Python project:

        - ``"exported4D_solaris_raw.fif"``: 4D MEG, 248 magnetometers, 678 Hz, 1 s.
        - ``"test_bin_raw.fif"``: KIT MEG, 157 coarsely quantised channels, 1 kHz, 2 s.
        - ``"141027_cropped_90Hz_raw.fif"``: empty-room Neuromag MEG, 306 channels, 90 Hz, 10 s.
        - ``"mgh70_raw.fif"``: EEG, 70 channels with bad ones, 5 kHz, 1 s.
        - ``"test_raw.set"`` (with ``"test_raw.fdt"``): EEG, 32 channels, 128 Hz, 4 min, with
          the events ``square`` and ``rt``.
        - ``"test_edf_overlapping_annotations.edf"``: EEG, 64 channels, 128 Hz, 2 min, with the
          conditions T0, T1 and T2.

        Or one of ``"seizure/c3"`` and its like, ``"pt01EcoG.rda"`` and ``"ECoG-1.mat"``. Read those
        with :func:`seizure_eeg`, :func:`seizure_ecog` and :func:`ecog_trials`, which give their
        credits.

    Returns
    -------
    path : pathlib.Path
        The file. MNE's test files are for :func:`mne.io.read_raw`.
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
