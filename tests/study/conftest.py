import mne
import numpy as np
import pandas as pd
import pytest

NAMES = ["Fz", "Cz", "Pz", "Oz", "C3", "C4"]


def small_raw(seed, linked=False, sfreq=100, names=NAMES):
    x = np.random.default_rng(seed).standard_normal((len(names), 24 * sfreq))
    x[1] += 2 * linked * np.roll(x[0], 1)
    return mne.io.RawArray(1e-5 * x, mne.create_info(names, sfreq, "eeg"))


@pytest.fixture
def make_raw():
    return small_raw


@pytest.fixture
def folder(tmp_path):
    """Ten plain files with their table. Only in the patients does Fz drive Cz."""
    (source := tmp_path / "source").mkdir()
    table = pd.DataFrame(
        {"file": [f"p{n}_raw.fif" for n in range(10)], "group": ["control", "patient"] * 5}
    )
    for seed, (name, group) in enumerate(table.to_numpy()):
        small_raw(seed, group == "patient").save(source / name)
    table.assign(age=np.arange(10) ** 2 / 4 + 20).to_csv(source / "table.csv", index=False)
    return source
