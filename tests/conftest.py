import gc
import os
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pooch
import pytest
from hypothesis import HealthCheck, settings
from nulls import has_study

from mne_fastfc import datasets
from mne_fastfc.datasets._download import SEIZURE_CHANNELS

matplotlib.use("agg")
mne.set_log_level("warning")
settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_collection_finish():
    """Spare the collector of garbage its many looks at all that the libraries have imported."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def n_filtered(monkeypatch):
    """The numbers of samples that the band-pass filters give, one for each of their calls."""
    from mne_fastfc._cpu.fir import FilterBank

    sizes, apply = [], FilterBank.apply

    def count(bank, rows, piece, *args):
        sizes.append(len(bank) * len(rows) * piece.n_out)
        apply(bank, rows, piece, *args)

    monkeypatch.setattr(FilterBank, "apply", count)
    return sizes


@pytest.fixture(scope="session")
def test_data():
    return Path(__file__).parent / "data"


@pytest.fixture(scope="session")
def reference(test_data):
    with np.load(test_data / "synthetic.npz") as file:
        return dict(file)


@pytest.fixture(scope="session")
def recording():
    """Read a real recording if it is at hand; never download one."""

    def read(name, preload=True):
        folders = [os.environ.get("MNE_FASTFC_DATA"), pooch.os_cache("mne_fastfc")]
        needed = {name, name.replace(".set", ".fdt")}
        having = [f for f in folders if f and all(Path(f, file).exists() for file in needed)]
        if not having:
            pytest.skip(f"{name} is not at hand: set MNE_FASTFC_DATA, or call data_path once")
        options = {"allow_maxshield": "yes"} if name.endswith(".fif") else {}
        return mne.io.read_raw(Path(having[0], name), preload=preload, verbose="error", **options)

    return read


@pytest.fixture(scope="session")
def clinical():
    """Return the module that reads seizures and trials, if their files are at hand."""
    names = ["pt01EcoG.rda", "ECoG-1.mat", *(f"seizure/{name}" for name in SEIZURE_CHANNELS)]
    folders = list(filter(None, [os.environ.get("MNE_FASTFC_DATA"), pooch.os_cache("mne_fastfc")]))
    if not all(any(Path(folder, name).is_file() for folder in folders) for name in names):
        pytest.skip("the seizures are not at hand: set MNE_FASTFC_DATA, or read each of them once")
    return datasets


@pytest.fixture(scope="session")
def study():
    """List the recordings of mental arithmetic if they are at hand; never download them."""
    if not has_study():
        pytest.skip("the study is not at hand: set MNE_FASTFC_DATA, or call arithmetic_eeg once")
    return datasets.arithmetic_eeg()


@pytest.fixture
def raw(rng):
    """Four good EEG channels with some coupling, a bad one, EOG and a trigger; 100 Hz."""
    names = ["Fz", "Cz", "EOG", "Pz", "T7", "Oz", "STI"]
    info = mne.create_info(names, 100.0, ["eeg", "eeg", "eog", "eeg", "eeg", "eeg", "stim"])
    info["bads"] = ["T7"]
    data = rng.standard_normal((7, 2400))
    data[1] += np.roll(data[0], 1)
    return mne.io.RawArray(1e-5 * data, info, first_samp=50)


@pytest.fixture
def lazy_epochs(raw):
    events = np.array([[200, 0, 1], [700, 0, 2], [1200, 0, 1], [1700, 0, 2]])
    metadata = pd.DataFrame({"rt": [0.3, 0.5, 0.4, 0.6], "hand": list("lrrl")})
    return mne.Epochs(raw, events, {"a/x": 1, "b/x": 2}, -0.5, 2.49, None, metadata=metadata)


@pytest.fixture
def epochs(lazy_epochs):
    return lazy_epochs.copy().load_data()
