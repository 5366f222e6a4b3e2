import numpy as np
import pandas as pd
import pytest
from studies import small_raw

import mne_fastfc.study._run


@pytest.fixture
def make_raw():
    return small_raw


@pytest.fixture(autouse=True)
def _without_the_page(request, monkeypatch):
    """Spare a test the time of the report's page, unless it is marked as reading that."""
    if not request.node.get_closest_marker("page"):
        monkeypatch.setattr(mne_fastfc.study._run, "as_page", lambda report: b"")


@pytest.fixture
def source(tmp_path):
    (path := tmp_path / "source").mkdir()
    return path


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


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
