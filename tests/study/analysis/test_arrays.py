"""The levels, the groups, the reliability and the copies, on small arrays."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats
import xarray as xr
from numpy.testing import assert_allclose
from samples import links_around, sample_of, two_groups
from statsmodels.api import OLS

from mne_fastfc.study._analysis import levels
from mne_fastfc.study._analysis.copies import sets_of_copies
from mne_fastfc.study._analysis.reliability import reliabilities, spearman_brown
from mne_fastfc.study._analysis.testing import findings_of, given_mean_weight, run_test


def test_the_flow_is_forwards_less_backwards(rng):
    links = links_around(np.zeros(4), rng, symmetric=False)
    sample = sample_of(links, two_groups(2), method="te")
    flow = levels.head_means(sample.stacked("te"), sample).sel(metric="back_to_front")
    back, front = np.tril_indices(4, -1)  # the nodes run from Fz to Oz
    assert_allclose(flow, (links[:, back, front] - links[:, front, back]).mean(axis=1))


def test_groups_count_people_and_name_numbers(rng):
    table = pd.DataFrame({"subject": list("aabcdd"), "dose": [0, 0, 0, 2, 2, 2]})
    rows = sample_of(np.zeros((6, 4, 4, 2)), table, "dose").groups.describe(np.arange(6.0))
    assert rows.group.tolist() == ["dose 0", "dose 2"] and rows.n.tolist() == [2, 2]
    assert_allclose(rows[["mean", "sd"]], [[1.25, 1.5 / 2**0.5], [3.75, 1.5 / 2**0.5]])


def test_the_links_of_a_finding_are_turned_alike(rng):
    links, in_b = links_around(np.zeros(24), rng), np.repeat([0, 1], 12)
    links[:, [0, 1], [1, 0], 1] += 0.2 * in_b[:, None]
    links[:, [2, 3], [3, 2], 1] -= 0.2 * in_b[:, None]
    test = run_test(sample_of(links, two_groups(12), correction="max"), "pli", levels.LINKS)
    (finding,) = findings_of(test)
    assert (finding.band, len(finding.rows)) == ("beta", 2)
    scores = scipy.stats.zscore(links[:, [0, 2], [1, 3], 1], ddof=1)
    assert_allclose(finding.values(), scores @ [0.5, -0.5])


def test_graph_metrics_are_tested_with_the_mean_of_their_own_band(rng):
    links, in_b = links_around(0.01 * rng.standard_normal(24), rng, 0.05), np.repeat([0, 1], 12)
    sample = sample_of(links, two_groups(12))
    test = run_test(sample, "pli", levels.GRAPH)
    rows = given_mean_weight(test, sample).query("metric != 'global_efficiency'")  # the mean itself
    fits = [
        OLS(
            values, np.c_[in_b, np.ones(24), links[..., int(band == "beta")].sum(axis=(1, 2))]
        ).fit()
        for band, values in zip(rows.band, test.at(test.values, rows).T, strict=True)
    ]
    assert_allclose(rows.statistic_adjusted, [fit.tvalues[0] for fit in fits], atol=1e-9)
    expected = scipy.stats.false_discovery_control([fit.pvalues[0] for fit in fits])
    assert_allclose(rows.pvalue_adjusted, expected, atol=0.1)


def reliability_of(first, second, people, n_epochs):
    sample = sample_of(first, two_groups(len(first) // 2))
    other = sample_of(second, sample.table).stacked("pli")
    halves = xr.concat([sample.stacked("pli"), other], "half")
    rows = reliabilities(halves, people, n_epochs, sample)
    return {level: (value, n) for band, level, value, n in rows if band == "alpha"}


def test_reliability_is_of_the_means_of_people(rng):
    first, second = np.repeat(rng.standard_normal(8), 2) + 0.5 * rng.standard_normal((2, 16))
    halves = (links_around(0.01 * half, rng) for half in (first, second))
    found = reliability_of(*halves, np.repeat(np.arange(8), 2), np.full(16, 10))["head"]
    r = np.corrcoef(first.reshape(8, 2).mean(1), second.reshape(8, 2).mean(1))[0, 1]
    assert found == (pytest.approx(2 * r / (1 + r)), 8)
    assert [spearman_brown(np.array([r])) for r in (1, 0, -0.9)] == pytest.approx([1, 0, -1])


def test_the_amount_of_data_is_no_trait_of_a_graph(rng):
    n_epochs = np.geomspace(3, 200, 60)
    noise = rng.standard_normal((2, 60, 4, 4, 2)) / np.sqrt(n_epochs)[:, None, None, None]
    noise = (noise + noise.swapaxes(2, 3)) * ~np.eye(4, dtype=bool)[..., None]
    assert abs(reliability_of(*noise, np.arange(60), n_epochs)["graph"][0]) < 0.5


def test_copies_are_found_also_if_one_is_shorter(rng):
    prints = rng.standard_normal((5, 150))
    copies = [prints[3, :80] + 0.01 * rng.standard_normal(80), prints[3], prints[1]]
    assert sets_of_copies([*prints.tolist(), *map(list, copies)]) == [[1, 7], [3, 5, 6]]
    assert sets_of_copies([prints[0].tolist(), (3 * prints[0]).tolist()]) == []
