"""Clusters over sensors."""

import mne
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import scipy.stats
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc.exceptions import DesignWarning
from mne_fastfc.stats import compare, glm
from mne_fastfc.stats._input.sensors import adjacency_of

CLUSTER = {"correction": "cluster", "threshold": 0.2, "random_state": 0}


@pytest.fixture(scope="module")
def info():
    montage = mne.channels.make_standard_montage("biosemi32")
    return mne.create_info(montage.ch_names, 100.0, "eeg").set_montage(montage)


@pytest.fixture(scope="module")
def matrix(info):
    return mne.channels.find_ch_adjacency(info, "eeg")[0]


def labelled(x, info):
    dims = ["subject", "times", "node"] if x.ndim == 3 else ["subject", "node"]
    return xr.DataArray(x, {"node": info.ch_names}, dims)


def as_sets(labels):
    labels = np.ravel(labels)
    return {frozenset(np.flatnonzero(labels == n)) for n in range(1, labels.max() + 1)}


def sets_of(masks):
    return {frozenset(np.flatnonzero(mask)) for mask in masks}


@pytest.mark.parametrize("shape", [(32,), (4, 32)])
@pytest.mark.parametrize("tail", [0, 1, -1])
def test_one_sample_clusters_equal_mnes(rng, info, matrix, shape, tail):
    x = rng.standard_normal((8, *shape)) + rng.normal(0, 0.7, shape)
    critical = scipy.stats.t.isf(0.2 if tail else 0.1, 7) * (tail or 1)
    _, masks, pvalues, _ = mne.stats.permutation_cluster_1samp_test(
        x, critical, 1000, tail, adjacency=matrix, out_type="mask", verbose="error"
    )
    values, options = labelled(x, info), {"adjacency": info, "tail": tail, **CLUSTER}
    paired = compare(values, 0 * values, paired=True, **options)
    model = glm(values, pd.DataFrame(index=range(8)), "1", term="Intercept", **options)
    for tested in paired, model:
        assert as_sets(tested.cluster) == sets_of(masks)
        ours = [np.ravel(tested.pvalue_corrected)[np.ravel(mask)][0] for mask in masks]
        assert_allclose(ours, pvalues, atol=1.01 / 128)  # MNE may count the data's own signs twice


@pytest.mark.parametrize("n_groups", [2, 3])
def test_clusters_of_groups_equal_mnes(rng, info, matrix, n_groups):
    groups = list(rng.standard_normal((n_groups, 10, 32)) + rng.normal(0, 0.4, (n_groups, 1, 32)))
    options = {"threshold": scipy.stats.f.isf(0.2, 2, 27), "tail": 1}
    if n_groups == 2:  # one-sided, as MNE's shuffles of groups keep only the largest positive sum
        options |= {"threshold": scipy.stats.t.isf(0.2, 18), "stat_fun": mne.stats.ttest_ind_no_p}
    _, masks, pvalues, _ = mne.stats.permutation_cluster_test(
        groups, n_permutations=2000, adjacency=matrix, out_type="mask", verbose="error", **options
    )
    tested = compare(
        *groups, adjacency=matrix, tail=int(n_groups == 2), n_permutations=5000, **CLUSTER
    )
    assert as_sets(tested.cluster) == sets_of(masks)
    assert_allclose([tested.pvalue_corrected[mask][0] for mask in masks], pvalues, atol=0.06)


def test_tfce_equals_mnes(rng, info, matrix):
    x = rng.standard_normal((9, 3, 32)) + rng.normal(0, 0.7, (3, 32))
    steps = {"start": 0, "step": 0.1}
    theirs = mne.stats.permutation_cluster_1samp_test(
        x, steps, 2, adjacency=matrix, verbose="error"
    )
    values = labelled(x, info)
    tested = compare(values, 0 * values, paired=True, correction="tfce", adjacency=info)
    assert_allclose(tested.enhanced, abs(theirs[0]), rtol=1e-6)


def test_names_are_matched_and_bands_stay_apart(rng, info, matrix):
    x = labelled(rng.standard_normal((8, 32)) + 0.5, info)
    expected = compare(x, 0 * x, paired=True, adjacency=matrix, **CLUSTER).cluster
    moved = x.isel(node=rng.permutation(32))
    names = [f"EEG {name.upper()}" for name in info.ch_names]
    table = pd.DataFrame(matrix.toarray(), info.ch_names, info.ch_names)
    for adjacency in info, (scipy.sparse.tril(matrix), names), table.iloc[:, ::-1]:
        tested = compare(moved, 0 * moved, paired=True, adjacency=adjacency, **CLUSTER)
        assert_array_equal(tested.cluster.sel(node=info.ch_names), expected)
    bands = x.expand_dims(freqs=[6.0, 10.0], axis=-1)
    tested = compare(bands, 0 * bands, paired=True, adjacency=info, **CLUSTER)
    assert tested.cluster.max() == 2 * expected.max()


def test_a_bare_matrix_follows_those_who_have_all_nodes(rng, info, matrix):
    people = [x.drop_vars("subject", errors="ignore") for x in labelled(rng.random((9, 32)), info)]
    people[0] = people[0].drop_sel(node="Fp1")
    groups = people[:5], people[5:]
    assert compare(*groups, adjacency=matrix, **CLUSTER).equals(
        compare(*groups, adjacency=info, **CLUSTER)
    )
    people[1] = people[1][::-1]
    with pytest.raises(ValueError, match=r"differ in their nodes or in the order.*\(matrix, names"):
        compare(people[:5], people[5:], adjacency=matrix, **CLUSTER)


def test_the_map_of_one_seed(rng, info, matrix):
    epochs = mne.EpochsArray(1e-5 * rng.standard_normal((16, 32, 100)), info)
    others = [name for name in info.ch_names if name != "FC1"]
    seeded = fc.correlation(epochs, indices=(["FC1"] * 31, others))
    row = fc.to_xarray(fc.correlation(epochs)).sel(seed="FC1", drop=True)
    table = pd.DataFrame({"half": list("ab") * 8})
    options = {"term": "half", **CLUSTER, "threshold": 0.5}
    nodes = row.rename(target="node").sel(node=others)
    expected = glm(nodes, table, "half", adjacency=info, **options).cluster
    assert 1 < expected.max() < np.count_nonzero(expected)
    for values in seeded, fc.to_xarray(seeded), row:
        for adjacency in info, matrix:
            found = glm(values, table, "half", adjacency=adjacency, **options).cluster
            found = found.sel(seed="FC1") if "seed" in found.dims else found
            assert_array_equal(found.sel(target=others), expected)


def pairs_of(info):
    matrix, names = adjacency_of(info, info.ch_names)
    return {frozenset([names[a], names[b]]) for a, b in zip(*matrix.nonzero(), strict=True)}


def test_neighbours_of_implanted_contacts():
    shafts = mne.create_info(["A2", "A1", "A'2", "A10", "A9", "A4", "B3"], 1.0, "seeg")
    assert pairs_of(shafts) == {frozenset(["A1", "A2"]), frozenset(["A9", "A10"])}
    pairs = mne.create_info(["A1-A2", "A2-A3", "A3-A4", "A7-A8"], 1.0, "seeg")
    assert pairs_of(pairs) == {frozenset(["A1-A2", "A2-A3"]), frozenset(["A2-A3", "A3-A4"])}
    grid = mne.create_info([f"G{n}" for n in range(6)], 1.0, "ecog")
    for number, channel in enumerate(grid["chs"]):
        channel["loc"][:3] = *np.multiply(divmod(number, 3), 0.01), 0.05
    expected = ["01", "12", "34", "45", "03", "14", "25"]
    assert pairs_of(grid) == {frozenset(f"G{n}" for n in pair) for pair in expected}


def test_meg_types_are_not_joined(recording):
    info = recording("141027_cropped_90Hz_raw.fif").pick("meg").info
    matrix, names = adjacency_of(info, info.ch_names)
    kinds = np.array(info.get_channel_types(names))
    rows, columns = matrix.nonzero()
    assert_array_equal(kinds[rows], kinds[columns])
    assert sorted(names) == sorted(info.ch_names)
    assert len(rows) > 4 * 306


def test_refusals(rng, info, matrix):
    x = labelled(rng.random((6, 32)), info)
    for values, options, message in [
        (x, {"correction": "fdr"}, "of no use to correction='fdr'"),
        (x[:, 1:], {"adjacency": matrix}, "32 rows and no names, but the observations have 31"),
        (x, {"adjacency": mne.create_info(info.ch_names, 1.0, "eeg")}, "no positions for AF3"),
        (x, {"adjacency": mne.pick_info(info, range(1, 32))}, "has no channel Fp1"),
        (x, {"adjacency": 0.3 * matrix}, "1 for neighbours"),
        (x.mean("node"), {}, "needs a value for each node"),
        (rng.random((6, 4, 4)), {}, "several seeds"),
        (x, {"adjacency": None}, "To join neighbouring sensors, pass adjacency"),
    ]:
        with pytest.raises(ValueError, match=message):
            compare(values, values + 1, **{"adjacency": info, **CLUSTER, **options})
    with pytest.warns(DesignWarning, match="No two of the nodes are neighbours"):
        compare(x, x + 1, adjacency=np.eye(32), **CLUSTER)


def test_each_direction_band_and_time_is_a_map_of_its_own(rng):
    x, chain = np.full((8, 4, 4), np.nan), {"correction": "cluster", "threshold": 0.001}
    x[:, 0], x[:, :, 0] = rng.random((2, 8, 4)) + 5
    tested = compare(x, 0 * x, paired=True, adjacency=np.eye(4, k=1), **chain)
    assert as_sets(tested.cluster) == {frozenset([1, 2, 3]), frozenset([4, 8, 12])}
    y = xr.DataArray(
        rng.standard_normal((8, 3, 2, 2)) + np.array([0, 9]),
        dims=["subject", "node", "freqs", "times"],
    )
    tested = compare(y, 0 * y, paired=True, adjacency=np.eye(3, k=1), **chain)
    assert as_sets(tested.cluster) == {frozenset([1, 5, 9]), frozenset([3, 7, 11])}


def test_each_grid_has_its_own_spacing():
    places = {"S1": 0, "S2": 10, "S3": 20, "S4": 30, "S5": 35, "G1": 60, "G2": 63, "G3": 66}
    info = mne.create_info(list(places), 1.0, "ecog")
    for channel, place in zip(info["chs"], places.values(), strict=True):
        channel["loc"][:3] = 1e-3 * place, 0.05, 0
    expected = ["S1 S2", "S2 S3", "S3 S4", "S4 S5", "G1 G2", "G2 G3"]
    assert pairs_of(info) == {frozenset(pair.split()) for pair in expected}
