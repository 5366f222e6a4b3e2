"""Metadata comes back from a file as it went in, and any name will do for a column."""

import datetime
import tracemalloc

import mne
import mne_connectivity
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import mne_fastfc as fc
from mne_fastfc._core import memory

pytestmark = pytest.mark.filterwarnings(
    "ignore:The default 'epoch' date format|The default formatting"
)
TABLE = pd.DataFrame(
    {
        "time": pd.Categorical(["pre", "post"] * 3, ["pre", "post", "late"], ordered=True),
        "peak": np.array([1, 2, np.nan, 4, 5, 6]) * 1e-13 / 3,
        "index": [7, 7, 8, 8, 9, 9],
        "day": pd.to_datetime(["2020-03-01 10:00:00.000001"] * 5 + [None]),
        "zoned": pd.date_range("2020-03-28", periods=6, tz="Europe/Madrid"),
        "born": [datetime.date(1990, 1, day) for day in range(1, 7)],
        "wait": pd.to_timedelta(range(6), "us"),
        "count": pd.array([1, None, 3, 4, 5, 6], "Int64"),
        "small": np.arange(6, dtype=np.float32) / 7,
        "code": ["01", "02", None, "n/a", "é", ""],
        "dose": pd.Categorical([10, 5, 1] * 2, [10, 5, 1]),
        3: [True, False] * 3,
    }
)


def result(table, n_channels=4):
    x = np.random.default_rng(0).standard_normal((len(table), n_channels, 300))
    epochs = mne.EpochsArray(x, mne.create_info(n_channels, 100, "eeg"), metadata=table)
    return fc.phase_synchronization(epochs, fmin=8, fmax=30)


@pytest.mark.parametrize("table", [TABLE, TABLE.drop(columns="index")])
def test_the_table_is_read_as_it_was_saved(table, tmp_path):
    con = first = result(table)
    for name, read in ("a", mne_connectivity.read_connectivity), ("b", fc.read_connectivity):
        con.save(tmp_path / f"{name}.h5")
        con = read(tmp_path / f"{name}.h5")
        assert_frame_equal(fc.to_table(con), fc.to_table(first))
        assert_frame_equal(fc.stats.concatenate([con]).metadata, table)
    assert_frame_equal(con.metadata, table)


def test_the_order_of_levels_holds_for_results_and_metrics(tmp_path):
    (con := result(TABLE)).save(tmp_path / "con.h5")
    read = mne_connectivity.read_connectivity(tmp_path / "con.h5")
    for each in con, read, fc.to_xarray(read), fc.graph.strength(read):
        assert fc.stats.glm(each, None, "time", term="time").tested_columns == ["time[T.post]"]
    assert fc.stats.select(read, "peak > 1e-13").n_epochs == 3


def test_later_changes_win(tmp_path):
    result(TABLE.drop(columns="index")).save(tmp_path / "con.h5")
    read = mne_connectivity.read_connectivity(tmp_path / "con.h5")
    read.metadata["peak"], read.metadata["new"] = range(6), 1
    read.metadata["time"] = pd.Categorical(read.metadata.time, ["post", "pre"])
    found = fc.stats.concatenate([read]).metadata
    assert (found.peak.tolist(), found.new.sum()) == ([0, 1, 2, 3, 4, 5], 6)
    assert found.time.cat.categories.tolist() == ["post", "pre"]
    assert found.day.equals(TABLE.day)


@pytest.mark.parametrize(
    ("metric", "name"),
    [("strength", "strength"), ("tree_metrics", "diameter"), ("small_world_ratios", "gamma")],
)
def test_a_column_may_be_named_like_a_metric(metric, name):
    found = getattr(fc.graph, metric)(result(pd.DataFrame({name: [10, 20, 30]})))
    table = fc.to_table(fc.stats.select(found, f"{name} > 15"))
    assert set(table[f"metadata_{name}"]) == {20, 30}
    assert table[name].max() < 10


def test_a_table_needs_little_more_than_its_own_memory(monkeypatch):
    con = result(pd.DataFrame({"hand": ["left", "right"] * 60}), 90)
    tracemalloc.start()
    table = fc.to_table(con)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.6 * 8 * table.size
    monkeypatch.setattr(memory, "free_memory", lambda: 1 << 20)
    with pytest.raises(MemoryError, match="A table of 480600 rows"):
        fc.to_table(con)
