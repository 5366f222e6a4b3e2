"""Everything that takes a result takes those in windows and across trials."""

import mne
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc import graph, shifted, stats, viz
from mne_fastfc.exceptions import DataWarning

GAUSSIAN = {"estimator": "gaussian", "verbose": "error"}
INFO = mne.create_info(list("abcd"), 100.0, "ecog")


def recording(seed=0, n_times=1200):
    """Channel b follows a by three samples. Channel c has a gap in the second window of 2 s."""
    x = np.random.default_rng(seed).standard_normal((4, n_times))
    x[1] += np.roll(x[0], 3)
    x[2, 250:260] = np.nan
    return mne.io.RawArray(x, INFO)


@pytest.fixture(scope="module")
def con():
    return fc.correlation(recording(), window=2, verbose="error")


@pytest.fixture(scope="module")
def scan():
    return fc.mutual_information(recording(), delay=[-4, 0, 1, 3], window=2, **GAUSSIAN)


@pytest.mark.parametrize("metric", [graph.mean_weight, graph.clustering, graph.path_length])
def test_a_gap_takes_its_node_out_of_its_own_window_only(metric, con):
    matrices = np.moveaxis(con.get_data()[0], -1, 0)
    found = metric(con)[0].to_numpy()
    assert_allclose(np.delete(found, 1, 0), metric(np.delete(matrices, 1, 0)))
    assert_allclose(found[1][~np.isnan(found[1])], metric(matrices[1][[0, 1, 3]][:, [0, 1, 3]]))


@pytest.mark.parametrize(
    "metric", [graph.strength, graph.degree, graph.eigenvector_centrality, graph.tree_metrics]
)
def test_metrics_that_follow_the_number_of_nodes_warn_of_a_gap(metric, con):
    with pytest.warns(DataWarning, match="In 1 graph.*missing that has values at other times"):
        metric(con)


def test_normalizing_is_a_true_remedy(con):
    assert_array_equal(graph.degree(con, normalize=True).sel(node="a"), 1)


@pytest.mark.parametrize("mode", ["mean", "ratio", "logratio", "percent", "zscore", "zlogratio"])
def test_a_baseline_passes_over_a_gap_and_says_so(mode, con):
    with pytest.warns(DataWarning, match="7 of the 16 courses.*as few as 3 of 4"):
        changed = stats.apply_baseline(con, (None, 8), mode).get_data()[0, 0, 2]
    course, times = np.delete(con.get_data()[0, 0, 2], 1), np.delete(con.times, 1)
    assert_allclose(np.delete(changed, 1), mne.baseline.rescale(course, times, (None, 8), mode))
    assert np.isnan(changed[1])


def test_too_little_of_a_baseline_gives_nan(con):
    with pytest.warns(DataWarning, match="7 have none left"):
        assert np.isnan(stats.apply_baseline(con, (2, 4)).get_data()[0, 2]).all()
    with pytest.warns(DataWarning, match="as few as 1 of 2"):
        assert np.isnan(stats.apply_baseline(con, (0, 4), "zscore").get_data()[0, 2]).all()


def test_delayed_information_keeps_both_directions():
    con = fc.mutual_information(recording(), delay=3, window=6, picks=["a", "b"], **GAUSSIAN)
    table = fc.to_table(con).groupby("seed").mi.mean()
    assert table["a"] > 0.2 > 0.02 > table["b"]
    assert (graph.net_flow(con).sel(node="a") > 0.2).all()
    assert "y → x" in fc.average_regions(con, {"x": ["a"], "y": ["b"]}).pair
    features = fc.decoding.ConnectivityFeatures(
        fc.mutual_information, measure_params={"delay": 3, "window": 6, **GAUSSIAN}
    )
    features.fit(mne.EpochsArray(recording().get_data()[None, :2], mne.pick_info(INFO, [0, 1])))
    assert [name.split()[1] for name in features.feature_names_] == ["a→b", "a→b", "b→a", "b→a"]


def test_a_scan_in_windows_is_read_out_as_a_map(scan):
    with pytest.warns(RuntimeWarning, match="a → b lies at an end"):
        delays = shifted.peak_delay(scan)
    assert delays.sel(seed="a", target="b").item() == pytest.approx(0.03)
    values = scan.get_data()[0]
    profile = shifted.delay_profile(scan)["mean"].sel(seed="a", target="c")
    assert_allclose(profile, np.nanmean(values[0, 2], axis=-1))
    kept = shifted.strongest_events(scan, fraction=0.25).get_data()[0, 0, 1]
    assert_array_equal(kept, values[0, 1] * [[0], [0], [0], [1]])


def test_uneven_delays_are_drawn_where_they_are(scan):
    ax = viz.plot_delay_map(scan, "a", "b").axes[0]
    assert ax.get_ylim() == pytest.approx((-60, 40))
    assert ax.get_xlabel() == "Time (s)"


def test_results_survive_a_file(scan, rng, tmp_path):
    epochs = mne.EpochsArray(rng.standard_normal((30, 4, 20)), INFO)
    across = fc.correlation(epochs, across="epochs", verbose="error")
    for number, con in enumerate([scan, across]):
        con.save(path := tmp_path / f"{number}.nc")
        xr.testing.assert_identical(fc.to_xarray(fc.read_connectivity(path)), fc.to_xarray(con))
    assert fc.to_xarray(across).n_trials == 30


def test_recordings_of_other_lengths_join_by_the_remedy(con):
    longer = fc.correlation(recording(1, 1700), window=2, verbose="error")
    with pytest.raises(ValueError, match="differ in their times.*average each over its times"):
        stats.stack([con, longer])
    means = [fc.to_xarray(each).mean("times", keep_attrs=True) for each in (con, longer)]
    assert stats.stack(means).sizes["subject"] == 2


def test_pairs_of_regions_are_picked_by_name(con):
    means = fc.average_regions(con, {"x": ["a", "b"], "y": ["c", "d"]})
    lines = viz.plot_time_course(means, picks=["x-y", "x-x"]).axes[0].lines
    assert_allclose([line.get_ydata() for line in lines], means[0, [1, 0]])
    (line,) = viz.plot_time_course(means, at={"pair": "x-y"}).axes[0].lines
    assert_allclose(line.get_ydata(), means[0, 1])
    people = [means.copy(data=means + 0.01 * number) for number in range(6)]
    raised = [each.copy(data=each + 9 * (each.pair == "x-x")) for each in people]
    tested = stats.compare(raised, people, test="ttest")
    (line,) = viz.plot_time_course(raised, test=tested).axes[0].lines
    assert line.get_label() == "x-x"


@pytest.mark.parametrize("method", ["mte", "synchronization_entropy"])
def test_no_hint_names_a_window_that_the_measure_refuses(method, con):
    values = fc.to_xarray(con).mean("times", keep_attrs=True).assign_attrs(method=method)
    with pytest.raises(ValueError, match="not computed in windows. Use a measure that takes"):
        stats.apply_baseline(values, (None, 0))


def test_features_cannot_be_across_trials(rng):
    features = fc.decoding.ConnectivityFeatures(fc.correlation, measure_params={"across": "epochs"})
    with pytest.raises(ValueError, match="each needs features of its own"):
        features.fit(rng.standard_normal((30, 2, 20)))
