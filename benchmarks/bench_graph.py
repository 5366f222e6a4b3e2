"""Graphs and statistics."""

from functools import partial

import bct
import networkit
import numpy as np
import pandas as pd
import scipy.sparse.csgraph
from harness import duration, fresh, megabytes, noise, peak_megabytes, race, seconds, versus
from nilearn.mass_univariate import permuted_ols
from tfnbs.pairwise_stats import compute_p_val

import mne_fastfc as fc


def dense_graph(size):
    weights = np.tril(np.random.default_rng(0).uniform(0.01, 1, (size, size)), -1)
    return weights + weights.T


def memory(size):
    fc.graph.betweenness(dense_graph(9))
    return peak_megabytes(partial(fc.graph.betweenness, dense_graph(size)))


def graph_rows(size, rounds):
    weights = dense_graph(size)
    lengths, links = (
        np.divide(1, weights, out=0 * weights, where=weights > 0),
        np.tril_indices(size, -1),
    )
    network = networkit.GraphFromCoo(
        (lengths[links], tuple(map(np.ascontiguousarray, links))), size, weighted=True
    )
    for metric, peer, name in [
        (
            fc.graph.betweenness,
            lambda: networkit.centrality.Betweenness(network).run(),
            "networkit",
        ),
        (fc.graph.shortest_paths, partial(scipy.sparse.csgraph.floyd_warshall, lengths), "SciPy"),
        (fc.graph.clustering, partial(bct.clustering_coef_wu, weights), "bctpy"),
    ]:
        yield versus(
            f"``{metric.__name__}``, {size} nodes, dense",
            *race(partial(metric, weights), peer, rounds),
            name,
        )


def study(bad_channels=0):
    """Return 60 subjects' matrices of 306 nodes, their design, and the call that tests it."""
    rng = np.random.default_rng(0)
    x = np.array([dense + dense.T for dense in (rng.normal(size=(306, 306)) for _ in range(60))])
    for matrix in x:
        bad = rng.choice(306, bad_channels, replace=False)
        matrix[bad] = matrix[:, bad] = np.nan
    design = pd.DataFrame({"group": ["a", "b"] * 30, "age": rng.uniform(20, 80, 60)})
    options = {"term": "group", "correction": "max", "n_permutations": 5000}
    return x, design, partial(fc.stats.glm, x, design, "group + age", **options)


def glm_memory(bad_channels):
    return peak_megabytes(study(bad_channels)[2])


def glm_rows():
    x, design, ours = study()
    tested, links = 1.0 * (design[["group"]] == "b").to_numpy(), x[:, *np.tril_indices(306, -1)]
    peer = partial(permuted_ols, tested, links, design[["age"]].to_numpy(), n_perm=5000, n_jobs=-1)
    case = '``glm``, group + age, 60 subjects × 306 nodes, 5000 permutations, ``"max"``'
    yield versus(case, *race(ours, peer), "nilearn")
    gaps, whole = seconds(study(3)[2], ours, repeats=3)
    case = "The same, with three bad channels in each subject"
    yield case, duration(gaps), f"{gaps / whole:.1f} × the time without"
    yield megabytes("The same, memory", fresh(glm_memory, 3))


def tfce_rows():
    for size in 64, 306:
        groups = noise(2, 20, size, size)
        groups = (groups + groups.swapaxes(2, 3)) * (1 - np.eye(size))
        ours = partial(fc.stats.compare, *groups, correction="tfce")
        peer = partial(compute_p_val, *groups, 1000, "two-sample", "tfnbs", e=0.4, h=3)
        case = f'``"tfce"``, 20 against 20, {size} nodes, 1000 permutations'
        yield versus(case, *race(ours, peer), "tfnbs with its ten heights")


def rows():
    yield from graph_rows(306, rounds=5)
    yield from graph_rows(1000, rounds=1)
    yield megabytes("``betweenness``, 1000 nodes, memory", fresh(memory, 1000))
    groups = [fc.phase_synchronization(x) for x in noise(2, 50, 148, 200)]
    time = seconds(partial(fc.stats.compare, *groups, correction="max"))
    yield '1000 permutations, 148 channels, 100 epochs, ``"max"``', duration(time), ""
    yield from glm_rows()
    yield from tfce_rows()
