import mne_connectivity
import networkx as nx
import numpy as np
import pytest
from every_measure import sl
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc import graph

bct = pytest.importorskip("bct")


def random_graph(size, density=1.0, directed=False, binary=False, seed=0):
    rng = np.random.default_rng(seed)
    weights = (rng.random((size, size)) < density) * (1.0 if binary else rng.random((size, size)))
    np.fill_diagonal(weights, 0)
    return weights if directed else np.tril(weights) + np.tril(weights).T


def assert_equals_peers(given, weights):
    directed = not np.array_equal(weights, weights.T)
    lengths = bct.weight_conversion(weights, "lengths")
    distances = bct.distance_wei(lengths)[0]
    expected = {
        graph.strength: (bct.strengths_dir if directed else bct.strengths_und)(weights),
        graph.clustering: (bct.clustering_coef_wd if directed else bct.clustering_coef_wu)(weights),
        graph.shortest_paths: distances,
        graph.path_length: bct.charpath(distances, include_infinite=False)[0],
        graph.global_efficiency: bct.efficiency_wei(weights),
        graph.betweenness: list(
            nx.betweenness_centrality(graph.to_networkx(given), weight="length").values()
        ),
    }
    for metric, values in expected.items():
        assert_allclose(metric(given, verbose="error").squeeze(), values, rtol=1e-9, atol=1e-12)
    assert_allclose(
        graph.betweenness(given, normalized=False).squeeze(), bct.betweenness_wei(lengths)
    )


@pytest.mark.kernel
@given(
    size=st.sampled_from([7, 8, 9, 31, 32, 33, 64, 65]),
    density=st.sampled_from([0.06, 0.3, 1.0]),
    directed=st.booleans(),
    binary=st.booleans(),
)
def test_equal_bctpy_and_networkx(size, density, directed, binary):
    weights = random_graph(size, density, directed, binary, seed=size)
    weights[0, 1] = weights[1, 0] = 1
    assert_equals_peers(weights + 5 * np.eye(size), weights)


def test_real_sl(recording):
    con = fc.synchronization_likelihood(recording("exported4D_solaris_raw.fif"), picks=range(3, 90))
    assert_equals_peers(con, con.get_data()[0] - np.eye(87))


@pytest.mark.kernel
def test_large_graphs_are_split_among_threads():
    weights = random_graph(530, 0.01, directed=True, binary=True)
    expected = nx.betweenness_centrality(nx.DiGraph(weights))
    assert_allclose(graph.betweenness(weights), list(expected.values()), atol=1e-12)
    assert_array_equal(graph.betweenness(weights, n_jobs=1), graph.betweenness(weights, n_jobs=3))


def test_paths_equal_up_to_rounding_share_the_betweenness():
    weights = np.zeros((4, 4))
    weights[[0, 1, 0, 2], [1, 3, 2, 3]] = 1 / np.array([0.1, 0.2, 0.15, 0.15])
    assert_allclose(graph.betweenness(weights, normalized=False), [0, 0.5, 0.5, 0])


def test_batches_keep_their_labels_and_skip_nan_nodes(epochs):
    epochs.get_data(copy=False)[1, 0] = 0
    con = sl(epochs, fmin=[8, 15], fmax=[13, 30], window=1.0, verbose="error")
    matrices = con.get_data()
    for metric in graph.strength, graph.clustering, graph.betweenness:
        found = metric(con)
        assert found.dims == ("epoch", "freqs", "times", "node")
        assert found.condition.values.tolist() == ["a/x", "b/x"] * 2
        assert found[1].sel(node="Fz").isnull().all()
        assert_allclose(found[1, 1, 2, 1:], metric(matrices[1, 1:, 1:, 1, 2]))
        assert_allclose(found[3, 0, 1], metric(matrices[3, :, :, 0, 1]))
    assert_allclose(graph.path_length(con)[1, 0, 0], graph.path_length(matrices[1, 1:, 1:, 0, 0]))
    assert list(graph.to_networkx(con)[1][0][0]) == ["Cz", "Pz", "Oz"]


@pytest.mark.filterwarnings("ignore:There were no Annotations")
def test_half_filled_results_are_undirected(epochs):
    theirs = mne_connectivity.spectral_connectivity_epochs(
        epochs.pick("eeg", exclude="bads"), fmin=10, faverage=True
    )
    lower = theirs.get_data("dense")[..., 0]
    assert_equals_peers(theirs, lower + lower.T)
    assert type(graph.threshold(theirs, 0.5)) is type(theirs)
    assert graph.to_networkx(lower).is_directed()
    listed = sl(epochs, indices=np.tril_indices(3, -1), average=True)
    assert_allclose(
        graph.strength(listed)[:3], graph.strength(sl(epochs, picks=[0, 1, 2], average=True))
    )


@pytest.mark.parametrize("directed", [False, True])
def test_threshold_and_tree(directed):
    weights = random_graph(20, directed=directed)
    assert_array_equal(graph.threshold(weights, 0.2), bct.threshold_proportional(weights, 0.2))
    assert_array_equal(graph.threshold(weights, value=0.7, binarize=True), weights >= 0.7)
    tree, skeleton = graph.minimum_spanning_tree(weights), np.maximum(weights, weights.T)
    expected = nx.to_numpy_array(nx.maximum_spanning_tree(nx.Graph(skeleton)))
    assert_array_equal(np.maximum(tree, tree.T), expected)
    assert_array_equal(tree[tree > 0], weights[tree > 0])


def test_pruned_results_stay_results(epochs, tmp_path):
    con = sl(epochs)
    before, pruned = con.get_data().copy(), graph.threshold(con, 0.5)
    assert_array_equal(con.get_data(), before)
    pruned.save(tmp_path / "pruned.nc")
    read = mne_connectivity.read_connectivity(tmp_path / "pruned.nc")
    assert np.count_nonzero(read.get_data(), axis=(1, 2)).tolist() == [6] * 4
    assert graph.minimum_spanning_tree(fc.to_xarray(con)).dims == ("epoch", "seed", "target")


def test_small_worldness():
    rewired = nx.to_numpy_array(nx.connected_watts_strogatz_graph(60, 8, 0.1, seed=0))
    stack = np.stack([rewired, random_graph(60, 0.5)])
    found = graph.small_worldness(stack)
    assert found[0] > 2
    assert found[1] == pytest.approx(1, abs=0.1)
    assert (
        found[0] == graph.small_worldness(rewired) != graph.small_worldness(rewired, random_state=1)
    )


def test_warnings_and_refusals(epochs):
    weights = random_graph(6)
    with pytest.warns(RuntimeWarning, match="above 1"):
        assert_allclose(graph.clustering(9 * weights), graph.clustering(weights / weights.max()))
    with pytest.warns(RuntimeWarning, match="1 graph.* unreachable"):
        graph.path_length([weights, np.triu(weights)])
    with pytest.raises(ValueError, match="negative='zero'"):
        graph.strength(weights - 0.5)
    assert_allclose(graph.strength(-weights, negative="abs"), weights.sum(0))
    assert_allclose(graph.strength(weights - 0.5, negative="zero"), (weights - 0.5).clip(0).sum(0))
    entropy = fc.cross_sample_entropy(epochs)
    with pytest.raises(ValueError, match="dissimilarity.*np.exp"):
        graph.strength(entropy)
    assert graph.strength(np.exp(-fc.to_xarray(entropy)).drop_attrs()).shape == (4, 4)
    for bad, message in (weights[1:], "nodes, nodes"), (weights + np.inf, "inf"):
        with pytest.raises(ValueError, match=message):
            graph.strength(bad)
    with pytest.raises(ValueError, match="either density"):
        graph.threshold(weights)


def test_density_counts_the_pairs_that_were_computed(rng):
    x = rng.standard_normal((32, 200))
    con = fc.phase_synchronization(x, indices=([0] * 31, range(1, 32)), average=True)
    kept = graph.threshold(con, 0.1).get_data()
    assert np.flatnonzero(kept).tolist() == sorted(np.argsort(con.get_data())[-3:])
