"""The labels of results are right or absent, and other libraries can read them."""

import mne
import mne_connectivity
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from every_measure import sl, values
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import mne_fastfc as fc
from mne_fastfc.stats import concatenate, select


@pytest.fixture
def reread(tmp_path):
    def save_and_read(con):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.nc"
        con.save(path)
        with mne.use_log_level("error"):
            return mne_connectivity.read_connectivity(path)

    return save_and_read


@pytest.mark.parametrize("split", [([0], [1]), ([0], [1, 2]), ([0, 1], [3])])
@pytest.mark.parametrize("read_first", [False, True])
def test_appending_never_gives_wrong_labels(epochs, reread, split, read_first):
    first, second = (reread(sl(epochs[rows])) if read_first else sl(epochs[rows]) for rows in split)
    first.append(second)
    expected = fc.to_xarray(sl(epochs[split[0] + split[1]])).condition.values
    for con in first, reread(first):
        array = fc.to_xarray(con)
        assert "rt" not in array.coords
        assert_array_equal(array.coords.get("condition", expected), expected)
    with pytest.raises(ValueError, match="stats.concatenate"):
        select(reread(first), "a")


def test_concatenate_keeps_events_and_metadata(epochs, reread):
    parts = [reread(sl(epochs[0])), sl(epochs[1]), sl(epochs[2:])]
    whole = reread(concatenate(parts))
    assert_array_equal(values(whole), values(sl(epochs)))
    assert_array_equal(whole.events, epochs.events)
    assert_frame_equal(whole.metadata.reset_index(drop=True), epochs.metadata)
    assert fc.to_xarray(reread(concatenate(parts[:1] * 2))).condition.size == 2
    for other, message in [
        (sl(epochs, dim=4), "differ in dim"),
        (sl(epochs, picks=["Cz", "Fz", "Pz", "Oz"]), "their nodes"),
        (sl(epochs, average=True), "average=False"),
    ]:
        with pytest.raises(ValueError, match=message):
            concatenate([whole, other])


def test_conditions_of_two_files_may_share_a_code(rng):
    x, info = rng.standard_normal((2, 2, 100)), mne.create_info(2, 100.0, "eeg")
    rest, task = (sl(mne.EpochsArray(x, info, event_id={name: 1})) for name in ("rest", "task"))
    assert list(fc.to_xarray(concatenate([rest, task])).condition) == ["rest"] * 2 + ["task"] * 2
    assert "condition" not in fc.to_xarray(rest.append(task)).coords


@pytest.mark.parametrize("column", ["condition", "epoch", "target", "sl", "times", "two words"])
def test_select_chooses_what_mne_does(epochs, reread, column):
    epochs.metadata = pd.DataFrame({column: [5, 6, 6, 5], f"metadata_{column}": [0, 0, 1, 1]})
    con = sl(epochs)
    for query in f"`{column}` == 6", f"`metadata_{column}` == 1", "b", ["b", "a"]:
        expected = epochs[query].selection
        for each in con, reread(con):
            assert_array_equal(select(each, query).events, epochs.events[expected])
        assert_array_equal(select(fc.graph.strength(con), query).epoch, expected)


def test_select_keeps_the_order_of_categories(epochs):
    load = pd.Categorical(["low", "high", "mid", "low"], ["low", "mid", "high"], ordered=True)
    epochs.metadata = pd.DataFrame({"load": load})
    assert_array_equal(select(sl(epochs), "load > 'low'").events, epochs.events[1:3])


@pytest.mark.parametrize(
    ("side", "pairs"), [("lower", np.tril_indices(4, -1)), ("upper", np.triu_indices(4, 1))]
)
def test_triangles_as_mne_connectivity_plans_them(side, pairs):
    weights = np.arange(1, 7) / 10
    con = mne_connectivity.Connectivity(weights, 4, indices=pairs, method="coh")
    con.attrs["indices"] = side  # which version 0.9 cannot construct
    assert_array_equal(fc.to_xarray(con).values[pairs], weights)
    assert_array_equal(
        fc.graph.strength(con).round(6), np.bincount(np.ravel(pairs), [*weights] * 2).round(6)
    )


def test_the_documented_matrix_suits_degree(rng):
    x = rng.standard_normal((2, 5, 300))
    x[:, 1], x[:, 4] = x[:, 0], 0
    con = sl(x, average=True, verbose="error")
    matrix = np.nan_to_num(fc.graph.threshold(con, 1).get_data("dense"))
    assert mne_connectivity.degree(matrix, 0.1).tolist() == [1, 1, 0, 0, 0]


def test_results_of_like_calls_share_nothing_that_can_change(rng):
    epochs = mne.EpochsArray(rng.standard_normal((3, 3, 300)), mne.create_info(3, 100, "eeg"))

    def call():
        return fc.phase_synchronization(epochs, indices=([0], [1]), window=1)

    first, expected = call(), call().copy()
    first.rename_nodes({"0": "renamed"})
    first.attrs["node_names"].append("more")
    first.indices[0].append(2)
    first.events[0, 0] = first.attrs["events"][1, 0] = first.event_id["1"] = 99
    first.metadata["rt"], first.xarray.values[:] = [1, 2, 3], 7
    first.xarray["times"] = first.xarray.times + 1
    later = call()
    xr.testing.assert_identical(later.xarray, expected.xarray)
    assert_array_equal(later.events, expected.events)
    assert (later.event_id, later.metadata.shape) == ({"1": 1}, (0, 0))
