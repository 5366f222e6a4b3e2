import numpy as np
import pytest
import xarray as xr
from every_measure import sl
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc import graph
from mne_fastfc.stats import compare, select, stack


@pytest.fixture
def subjects(epochs):
    """The second lacks an epoch and a channel, and has the others in another order."""
    other = epochs[1:].pick(["Oz", "Fz", "Cz"]).apply_function(lambda x: x[::-1] ** 3)
    return {"s1": sl(epochs), "s2": sl(other)}


def test_stack_matches_nodes_and_keeps_epochs(subjects, tmp_path):
    stacked = stack(subjects)
    assert stacked.dims == ("subject", "epoch", "seed", "target")
    own = fc.to_xarray(subjects["s2"])
    assert_array_equal(stacked.sel(subject="s2", seed=own.seed, target=own.target)[:3], own)
    assert stacked[1, 3].isnull().all()
    assert stacked.sel(subject="s2", seed="Pz").isnull().all()
    assert stacked.condition[1].values.tolist() == ["b/x", "a/x", "b/x", ""]
    stacked.to_netcdf(tmp_path / "all.nc", engine="h5netcdf")
    assert xr.load_dataarray(tmp_path / "all.nc", engine="h5netcdf").equals(stacked)


def test_stack_of_lists_metrics_and_mixed_kinds(subjects, epochs):
    assert "subject" not in stack(list(subjects.values())).coords
    assert stack({("s1", "rest"): subjects["s1"]}).subject.item() == "s1/rest"
    mixed = stack([subjects["s1"], sl(epochs, average=True)])
    assert_allclose(mixed[0], mixed[1])
    aged = [
        graph.strength(con).assign_coords(age=20 + n) for n, con in enumerate(subjects.values())
    ]
    assert stack(aged).age.values.tolist() == [20, 21]
    assert stack(aged).attrs["graph_sizes"] == [3, 4]


def test_a_metadata_column_named_subject_is_kept(epochs):
    epochs.metadata = epochs.metadata.assign(subject="anna")
    assert set(fc.to_table([sl(epochs)]).metadata_subject) == {"anna"}


def test_stack_refuses(subjects, epochs):
    with pytest.raises(ValueError, match="differ in p_ref"):
        stack([subjects["s1"], sl(epochs, p_ref=0.2)])
    with pytest.raises(TypeError, match="list or a dict"):
        stack(subjects["s1"])
    with pytest.raises(ValueError, match="no subjects"):
        stack([])
    with pytest.raises(ValueError, match="several subjects"):
        stack([stack(subjects)])


@pytest.mark.parametrize("metric", [graph.strength, graph.betweenness, graph.global_efficiency])
def test_graph_metrics_take_groups(subjects, metric):
    expected = stack({name: metric(con) for name, con in subjects.items()})
    for group in subjects, list(subjects.values()), stack(subjects):
        assert metric(group).dims == expected.dims
        assert_allclose(metric(group), expected)


def test_a_list_of_foreign_arrays_is_one_array(rng):
    x = rng.random((3, 4, 4))
    arrays = [xr.DataArray(each, attrs={"run": number}) for number, each in enumerate(x)]
    xr.testing.assert_identical(fc.graph.strength(arrays), fc.graph.strength(x))
    assert fc.graph.threshold(arrays, 0.5).tolist() == fc.graph.threshold(x, 0.5).tolist()


def test_pruning_keeps_the_form_of_a_group(subjects):
    pruned = graph.threshold(subjects, 0.5)
    assert_array_equal(pruned["s2"].get_data(), graph.threshold(subjects["s2"], 0.5).get_data())
    assert_array_equal(stack(pruned), graph.threshold(stack(subjects), 0.5))
    assert len(graph.minimum_spanning_tree(list(subjects.values()))) == 2
    assert list(graph.to_networkx(subjects)["s2"][0]) == ["Oz", "Fz", "Cz"]


@pytest.mark.parametrize("query", ["a", "rt > 0.45", "hand == 'l'"])
def test_select_takes_groups(subjects, query):
    chosen = select(subjects, query)
    assert_array_equal(chosen["s2"].get_data(), select(subjects["s2"], query).get_data())
    assert select(stack(subjects), query).equals(stack(chosen))


def test_select_chooses_subjects_where_there_are_no_epochs(subjects):
    means = stack(subjects).mean("epoch").assign_coords(age=("subject", [20, 60]))
    assert select(means, "age > 30").subject.item() == select(means, "s2").subject.item() == "s2"


def test_a_dataset_is_one_family_of_tests(rng):
    def metrics():
        values = {"a": ("epoch", rng.normal(size=9)), "b": (("node", "epoch"), rng.random((2, 9)))}
        return xr.Dataset(values, {"node": ["x", "y"]})

    first, second = metrics(), metrics()
    tested = compare(first, second, test="ttest")
    assert tested.metric.values.tolist() == ["a", "b x", "b y"]
    assert_allclose(tested.pvalue[1:], compare(first.b, second.b, test="ttest").pvalue)
    listed = [[each.isel(epoch=n) for n in range(9)] for each in (first, second)]
    assert compare(*listed, test="ttest").equals(tested)
    assert compare(*map(stack, listed), test="ttest").equals(tested)
    with pytest.raises(ValueError, match="different metrics"):
        compare(first, second[["a"]])


def test_table_of_results(subjects, epochs):
    table = fc.to_table(subjects)
    assert list(table) == ["subject", "epoch", "seed", "target", "condition", "rt", "hand", "sl"]
    assert len(table) == 4 * 6 + 3 * 3
    for row in table.itertuples():
        assert row.sl == fc.to_xarray(subjects[row.subject]).loc[row.epoch, row.seed, row.target]
    bands = fc.generalized_synchronization(epochs, fmin=[8, 13], fmax=[13, 30], average=True)
    assert fc.to_table(bands).groupby("freqs").size().to_dict() == {10.5: 12, 21.5: 12}
    listed = sl(epochs, indices=(["Oz", "Cz", "Fz", "Fz"], ["Fz", "Fz", "Cz", "Fz"]), average=True)
    assert len(fc.to_table(listed)) == 2


def test_table_of_metrics_and_tests(subjects):
    con = subjects["s1"]
    assert len(fc.to_table(graph.strength(con))) == 16
    assert fc.to_table(graph.global_efficiency(con.combine())).shape == (1, 1)
    table = fc.to_table(compare(select(con, "a"), select(con, "b"), correction="nbs"))
    assert len(table) == 6
    assert list(table)[:3] == ["seed", "target", "statistic"]
    assert len(fc.to_table(np.eye(3))) == 3
