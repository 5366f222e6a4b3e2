from functools import partial

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc import graph
from mne_fastfc.graph._graphs import Graphs
from mne_fastfc.graph._small_world import random_like

bct = pytest.importorskip("bct")  # which also hides the warnings of its first import

graphs = given(
    st.integers(0, 10**6), st.integers(4, 14), st.sampled_from([0.3, 0.7, 1]), st.booleans()
)


def random_graph(seed, size, density, directed):
    """Return a graph that a ring keeps connected."""
    rng = np.random.default_rng(seed)
    linked = (rng.random((size, size)) < density) | np.roll(np.eye(size, dtype=bool), 1, axis=0)
    weights = rng.uniform(0.1, 1, (size, size)) ** 3 * linked * (1 - np.eye(size))
    return weights if directed else np.tril(weights) + np.tril(weights).T


@graphs
def test_equal_bctpy_and_networkx(seed, size, density, directed):
    w = random_graph(seed, size, density, directed)
    network = nx.from_numpy_array(w, create_using=nx.DiGraph if directed else None)
    assert_array_equal(graph.degree(w), [k for _, k in network.degree])
    assert_array_equal(graph.degree(w, mode="in"), bct.degrees_dir(w)[0])
    assert_allclose(graph.mean_weight(w + np.eye(size)), w.sum() / size / (size - 1))
    centrality = nx.eigenvector_centrality_numpy(network, weight="weight", max_iter=5000)
    assert_allclose(graph.eigenvector_centrality(w), list(centrality.values()), atol=1e-9)
    assert_allclose(graph.local_efficiency(w), bct.efficiency_wei(w, local=True), atol=1e-12)
    sets, labels = nx.community.louvain_communities(network, seed=0), graph.communities(w).values
    assert sorted(map(sorted, sets)) == [
        np.flatnonzero(labels == k).tolist() for k in range(len(sets))
    ]
    assert_allclose(graph.modularity(w), nx.community.modularity(network, sets), atol=1e-12)
    assert_allclose(
        graph.modularity(w, labels, resolution=2),
        nx.community.modularity(network, sets, resolution=2),
        atol=1e-12,
    )
    assert_allclose(graph.participation(w), bct.participation_coef(w, labels), atol=1e-12)


@graphs
def test_tree_metrics_equal_networkx(seed, size, density, directed):
    w = random_graph(seed, size, density, directed)
    tree, found = (
        nx.maximum_spanning_tree(nx.from_numpy_array(np.maximum(w, w.T))),
        graph.tree_metrics(w),
    )
    k, m = np.array([k for _, k in tree.degree]), size - 1
    between = list(nx.betweenness_centrality(tree).values())
    expected = {
        "leaf_fraction": np.mean(k == 1),
        "diameter": nx.diameter(tree) / m,
        "kappa": np.mean(k**2) / np.mean(k),
        "hierarchy": np.sum(k == 1) / (2 * m * max(between)),
        "degree": k,
        "eccentricity": np.array(list(nx.eccentricity(tree).values())) / m,
        "betweenness": between,
    }
    assert list(found) == list(expected)
    for name, values in expected.items():
        assert_allclose(found[name], values, atol=1e-12)


@pytest.mark.kernel
@graphs
def test_rewiring_keeps_degrees_and_weights(seed, size, density, directed):
    w = random_graph(seed, size, density, directed)
    new = random_like(Graphs(w, "raise")[()], "degree", np.random.default_rng(0)).weights
    assert_array_equal(bct.degrees_dir(new), bct.degrees_dir(w))
    assert_array_equal(np.sort(new, axis=None), np.sort(w, axis=None))
    assert not new.diagonal().any()


def test_small_world_ratios_tell_a_small_world_from_hubs():
    ring = nx.to_numpy_array(nx.connected_watts_strogatz_graph(60, 8, 0.1, seed=0))
    ratios = graph.small_world_ratios(ring)
    peer = np.mean([bct.clustering_coef_bu(bct.randmio_und(ring, 5, seed=s)[0]) for s in range(10)])
    assert_allclose(ratios.gamma, bct.clustering_coef_bu(ring).mean() / peer, rtol=0.1)
    assert ratios.gamma > 3 > 1.4 > ratios.lambda_ > 1
    assert (
        ratios.sigma == ratios.gamma / ratios.lambda_ == graph.small_worldness(ring, null="degree")
    )
    degrees = np.r_[[45] * 4, [12] * 56]
    hubs = nx.to_numpy_array(nx.expected_degree_graph(degrees, seed=0, selfloops=False))
    assert abs(graph.small_world_ratios(hubs).sigma - 1) < 0.1 < graph.small_worldness(hubs) - 1
    full = random_graph(0, 9, 1, False)
    assert graph.small_world_ratios(full).sigma == graph.small_worldness(full)


@pytest.mark.parametrize(
    "name",
    [
        "degree",
        "mean_weight",
        "eigenvector_centrality",
        "local_efficiency",
        "communities",
        "modularity",
        "participation",
        "tree_metrics",
        "small_world_ratios",
    ],
)
def test_batches_and_lost_nodes(name):
    metric, w = getattr(graph, name), np.array([random_graph(s, 8, 0.7, False) for s in range(3)])
    w[1, 7] = w[1, :, 7] = w[2] = np.nan
    found = metric(w)
    xr.testing.assert_allclose(found.isel(epoch=0), metric(w[0]))
    lacking = found.isel(epoch=1, node=slice(7), missing_dims="ignore")
    xr.testing.assert_allclose(lacking, metric(w[1, :7, :7]))
    assert fc.to_table(found).epoch.max() == 1


def test_communities_in_every_form():
    w = np.array([random_graph(s, 6, 1, False) for s in range(2)])
    assert graph.modularity(w, graph.communities(w)[:, ::-1]).equals(graph.modularity(w))
    by_name = dict(zip("543210", "aabbbc", strict=True))
    assert_allclose(graph.participation(w, by_name), graph.participation(w, [2, 1, 1, 1, 0, 0]))
    with pytest.raises(ValueError, match="each of the 6 nodes"):
        graph.modularity(w, [0, 1])
    with pytest.raises(ValueError, match="no label for 1, 2"):
        graph.modularity(w, {"0": "a"})
    with pytest.raises(ValueError, match="arbitrary"):
        fc.stats.compare(graph.communities(w), graph.communities(w))


def test_mean_weight_of_signed_and_listed_pairs():
    w = np.array([[1, -1, np.nan], [-1, 1, 0.5], [np.nan, 0.5, 1]])
    with pytest.raises(ValueError, match="negative='keep'"):
        graph.mean_weight(w)
    assert graph.mean_weight(w, negative="keep") == -0.25


def test_warnings_of_parts_and_sizes():
    halves = np.kron(np.eye(2), np.ones((3, 3)))
    with pytest.warns(RuntimeWarning, match="No tree spans 1"):
        assert np.isnan(graph.tree_metrics(halves).kappa)
    with pytest.warns(RuntimeWarning, match="strongest part"):
        graph.eigenvector_centrality(halves)
    large, small = ([random_graph(s, n, 1, False) for s in range(4)] for n in (9, 7))
    with pytest.warns(RuntimeWarning, match="7 to 9 nodes.*channels that all have"):
        fc.stats.compare(*(graph.tree_metrics(each)[["diameter"]] for each in (large, small)))


def test_trees_of_a_recording(recording):
    con = fc.synchronization_likelihood(recording("test_raw.set").crop(0, 20), average=True)
    tree = nx.maximum_spanning_tree(graph.to_networkx(con))
    assert_array_equal(graph.tree_metrics(con).degree, [k for _, k in tree.degree])
    weights = con.get_data("dense") - np.eye(32)
    assert_allclose(graph.local_efficiency(con), bct.efficiency_wei(weights, local=True))


def test_louvain_ends_on_tied_weights():
    links = np.zeros((7, 7))
    links[[0, 0, 1, 1, 2, 3, 3, 4, 4, 5], [4, 6, 4, 6, 5, 5, 6, 5, 6, 6]] = 1
    assert fc.graph.modularity(links + links.T) > 0.1
    assert fc.graph.communities(links + links.T).max() == 1


def test_a_partition_may_be_sets_of_names_or_positions():
    weights = np.kron(np.eye(2), np.ones((3, 3))) + 0.1
    names = ["Fz", "Cz", "Pz", "T7", "T8", "Oz"]
    named = xr.DataArray(weights, {"seed": names, "target": names}, ("seed", "target"))
    expected = fc.graph.modularity(weights, [0, 0, 0, 1, 1, 1])
    for parts in (
        [{0, 1, 2}, {3, 4, 5}],
        [[0, 1, 2], [5, 4, 3]],
        [{"Fz", "CZ", "Pz"}, {"T3", "T4", "Oz"}],
        dict(enumerate("aaabbb")),
    ):
        assert fc.graph.modularity(named, parts) == expected
    assert fc.graph.modularity(weights, [{0, 1, 2}, {"3", "4", "5"}]) == expected
    with pytest.raises(ValueError, match="overlap"):
        fc.graph.modularity(weights, [{0, 1, 2, 3}, {3, 4, 5}])


def test_a_list_of_bands_is_measured_but_not_pooled(rng):
    x = rng.standard_normal((3, 5, 500))
    bands = [
        fc.to_xarray(fc.phase_synchronization(x, sfreq=125, fmin=f, fmax=f + 5)) for f in (8, 15)
    ]
    found = fc.graph.strength(bands)
    np.testing.assert_allclose(found, [fc.graph.strength(band) for band in bands])
    assert found.dims == ("subject", "epoch", "node")
    for pool in partial(fc.stats.compare, found, found), partial(fc.viz.plot_matrix, bands):
        with pytest.raises(ValueError, match="differ in fmax, fmin"):
            pool()
