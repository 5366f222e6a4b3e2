"""A public study: EEG at rest and during mental arithmetic."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from .._core import checks
from ._download import download, local_copy

_SOURCE = "https://physionet.org/files/eegmat/1.0.0"
_HASHES = Path(__file__).with_name("eegmat.sha256")
_N_SUBJECTS = 36
_COLUMNS = {"Age": "age", "Gender": "sex", "Number of subtractions": "subtractions"}


def arithmetic_eeg(subjects: Iterable[int] = range(24)) -> pd.DataFrame:
    """List EEG recordings at rest and during serial subtraction, downloading them once if needed.

    They are PhysioNet's "EEG During Mental Arithmetic Tasks" 1.0.0, under the licence ODC-By 1.0.
    **Please cite** Zyma, Tukaev, Seleznov, Kiyono, Popov, Chernykh and Shpenkov (2019),
    Electroencephalograms during Mental Arithmetic Task Performance, Data 4(1):14,
    doi:10.3390/data4010014.

    Rest lasts mostly three minutes and the task one, at 500 Hz, and each file ends in up to 2 s
    of padding. The first 19 channels are the EEG, named like ``"EEG Fp1"``. Files are taken from
    the folder ``eegmat`` within ``MNE_FASTFC_DATA`` if they are there, as for :func:`data_path`.

    Parameters
    ----------
    subjects : iterable of int
        Any of 0 to 35. Each takes about 5 MB.

    Returns
    -------
    recordings : pandas.DataFrame
        A row for each, with the columns ``subject``, ``condition`` (``"rest"`` or ``"task"``),
        ``path`` (for :func:`mne.io.read_raw`), ``age``, ``sex`` and ``subtractions``, the
        subject's performance.
    """
    listed = list(subjects) if isinstance(subjects, Iterable) else [subjects]
    numbers = [checks.integer("Each of subjects", number, 0) for number in listed]
    if not numbers or max(numbers) >= _N_SUBJECTS or len(set(numbers)) < len(numbers):
        raise ValueError(f"subjects must be different numbers from 0 to 35, got {numbers}.")
    people = pd.read_csv(_fetch("subject-info.csv"), index_col="Subject")[list(_COLUMNS)]
    rows = []
    for number in numbers:
        name = f"Subject{number:02}"
        for run, condition in enumerate(["rest", "task"], start=1):
            rows.append((number, condition, _fetch(f"{name}_{run}.edf"), *people.loc[name]))
    return pd.DataFrame(rows, columns=["subject", "condition", "path", *_COLUMNS.values()])


def _fetch(name: str) -> Path:
    digests = {line.split()[1]: line.split()[0] for line in _HASHES.read_text().splitlines()}
    return local_copy(f"eegmat/{name}") or download(f"eegmat/{name}", _SOURCE, digests[name])
