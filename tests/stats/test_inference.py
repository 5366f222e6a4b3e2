"""One-sided tests, confidence intervals and TFCE."""

import itertools
import time

import mne
import numpy as np
import pandas as pd
import pytest
import scipy.ndimage
import scipy.sparse.csgraph
import scipy.stats
import statsmodels.formula.api as smf
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc._core import messages
from mne_fastfc.stats import compare, glm


def links(rng, n, size=6, sign=1):
    x = rng.standard_normal((n, size, size))
    return (x + sign * x.swapaxes(1, 2)) / np.sqrt(2)


@pytest.mark.parametrize(("tail", "alternative"), [(1, "greater"), (-1, "less")])
def test_one_sided_tests_equal_scipys(rng, tail, alternative):
    a, b = rng.standard_normal((2, 6, 5)) + np.array([[[0.5]], [[0]]])
    side = {"alternative": alternative}

    def pvalues(**options):
        return compare(a, b, tail=tail, correction=None, **options).pvalue

    assert_allclose(pvalues(test="ttest"), scipy.stats.ttest_ind(a, b, **side).pvalue)
    welch = scipy.stats.ttest_ind(a, b, equal_var=False, **side).pvalue
    assert_allclose(pvalues(test="ttest", equal_var=False), welch)
    assert_allclose(pvalues(test="ttest", paired=True), scipy.stats.ttest_rel(a, b, **side).pvalue)
    assert_allclose(pvalues(test="wilcoxon"), scipy.stats.mannwhitneyu(a, b, **side).pvalue)
    assert_allclose(
        pvalues(test="wilcoxon", paired=True), scipy.stats.wilcoxon(a, b, **side).pvalue
    )
    for paired, kind in (False, "independent"), (True, "samples"):
        exact = scipy.stats.permutation_test(
            (a, b), lambda x, y, axis: x.mean(axis) - y.mean(axis), permutation_type=kind, **side
        )
        assert_allclose(pvalues(paired=paired), exact.pvalue)


@pytest.mark.parametrize("correction", ["fdr", "max", "nbs", "tfce"])
@pytest.mark.parametrize("how", ["permutation", "welch", "wild", "wilcoxon", "glm", "flips"])
def test_a_tail_finds_its_own_side_only(rng, how, correction):
    a, b = links(rng, 16, 10), links(rng, 16, 10)
    a[:, :4, :4] += 3
    a[:, 3:7, 3:7] -= 3
    a[0, 1, :] = a[0, :, 1] = np.nan
    table = pd.DataFrame({"first": [1] * 16 + [0] * 16})
    for tail, (own, other) in (1, ((0, 1), (4, 5))), (-1, ((4, 5), (0, 1))):
        options = {"tail": tail, "correction": correction, "random_state": 0}
        if how in ("glm", "flips"):
            found = glm(
                np.r_[a, b], table, "first", term="first", equal_var=how == "glm", **options
            )
        else:
            test = "permutation" if how == "welch" else how
            found = compare(a, b, test=test, equal_var=how != "welch", **options)
        assert found.pvalue_corrected[own] < 0.05 < 0.9 < found.pvalue_corrected[other]
        assert found.attrs["tail"] == tail


def test_a_tail_of_a_signed_measure_has_a_direction(rng):
    a, b = links(rng, 12, 3, -1), links(rng, 12, 3, -1)
    a[:, 0, 1], a[:, 1, 0] = a[:, 0, 1] + 3, a[:, 1, 0] - 3
    found = compare(a, b, tail=1, random_state=0)
    assert found.pvalue[0, 1] < 0.01 < 0.99 < found.pvalue[1, 0]
    both = compare(a, b)
    assert_allclose(both.ci_low, -both.ci_high.T)


def test_a_tail_needs_a_direction(rng):
    x = rng.standard_normal((9, 2))
    for call in (
        lambda: compare(x, x, x, tail=1),
        lambda: compare(x, x, test="kruskal", tail=1),
        lambda: compare(x, x, tail=2),
        lambda: glm(x, pd.DataFrame({"g": list("abc") * 3}), "g", term="g", tail=-1),
    ):
        with pytest.raises(ValueError, match="tail"):
            call()


@pytest.mark.parametrize(
    ("size", "options", "welch"),
    [
        (9, {}, False),
        (12, {}, True),
        (12, {"test": "ttest"}, False),
        (9, {"test": "wild"}, True),
        (9, {"paired": True}, None),
    ],
)
def test_intervals_equal_scipys(rng, size, options, welch):
    a, b = rng.standard_normal((9, 4)), rng.standard_normal((size, 4))
    a[0, 1] = np.nan
    found = compare(a, b, **options)
    for cell in range(4):
        x, y = a[:, cell], b[:, cell]
        if welch is None:
            expected = scipy.stats.ttest_1samp((x - y)[~np.isnan(x)], 0)
        else:
            expected = scipy.stats.ttest_ind(x[~np.isnan(x)], y, equal_var=not welch)
        ends = expected.confidence_interval()
        assert_allclose([found.ci_low[cell], found.ci_high[cell]], ends)
        assert_allclose(found.difference[cell], np.mean(ends))
    assert "not corrected" in found.ci_low.interval


@pytest.mark.parametrize("equal_var", [True, False])
@pytest.mark.parametrize("term", ["age", "site"])
def test_intervals_equal_statsmodels(rng, term, equal_var):
    table = pd.DataFrame({"site": list("abc") * 8, "age": rng.uniform(20, 80, 24)})
    y = rng.standard_normal((24, 3))
    y[[2, 7], 1] = np.nan
    found = glm(y, table, "site + age", term=term, equal_var=equal_var)
    for cell in range(3):
        model = smf.ols("y ~ site + age", table.assign(y=y[:, cell]))
        fitted = model.fit(cov_type="nonrobust" if equal_var else "HC3", use_t=True)
        ends = found[["ci_low", "ci_high"]].isel(node=cell).to_array().to_numpy().reshape(2, -1)
        assert_allclose(ends.T, fitted.conf_int().loc[found.tested_columns])


def test_the_interval_within_subjects_is_the_paired_one(rng):
    y = rng.standard_normal((20, 3))
    table = pd.DataFrame({"who": np.arange(20) // 2, "time": ["a", "b"] * 10})
    found, paired = (
        glm(y, table, "time", term="time", subject="who"),
        compare(y[1::2], y[::2], paired=True),
    )
    assert_allclose(found.ci_low, paired.ci_low)


def naive_tfce(t, sizes_of, extent, power):
    total = np.zeros(t.shape)
    for sign, level in itertools.product([1, -1], range(1, int(np.nanmax(abs(t)) * 10) + 1)):
        above = sign * t >= level / 10
        total += above * sizes_of(above) ** extent * (level / 10) ** power / 10
    return np.where(np.isnan(t), np.nan, total)


def network_sizes(above, symmetric):
    labels = scipy.sparse.csgraph.connected_components(above, directed=False)[1]
    return (np.bincount(labels, above.sum(axis=1)) / (1 + symmetric))[labels][:, None]


@pytest.mark.kernel
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("size", [2, 3, 9, 20])
def test_tfce_of_links_follows_its_definition(rng, size, symmetric):
    a, b = (links(rng, 8, size, int(symmetric)) for _ in range(2))
    found = compare(a, b, correction="tfce", n_permutations=5)
    t = found.statistic.to_numpy()
    assert_allclose(found.enhanced, naive_tfce(t, lambda m: network_sizes(m, symmetric), 0.4, 3))
    table = pd.DataFrame({"first": [1] * 8 + [0] * 8})
    modelled = glm(np.r_[a, b], table, "first", term="first", correction="tfce", n_permutations=5)
    assert_allclose(modelled.enhanced, found.enhanced)
    sided = compare(a, b, correction="tfce", n_permutations=5, tail=-1)
    assert_allclose(sided.enhanced, found.enhanced * (t < 0))


@pytest.mark.kernel
@pytest.mark.parametrize("dims", [("freqs", "times"), ("delays", "times")])
def test_tfce_of_runs_follows_its_definition(rng, dims):
    a, b = (
        xr.DataArray(x, dims=("epoch", *dims))
        for x in rng.standard_normal((2, 8, 4, 15)).cumsum(-1)
    )
    found, across = compare(a, b, correction="tfce", n_permutations=5), int("delays" in dims)

    def run_sizes(above):
        labels = scipy.ndimage.label(above, [[0, across, 0], [1, 1, 1], [0, across, 0]])[0]
        return np.bincount(labels.ravel())[labels]

    assert_allclose(found.enhanced, naive_tfce(found.statistic.to_numpy(), run_sizes, 0.5, 2))


def test_tfce_pvalues_come_from_the_largest_of_each_permutation(rng):
    d = links(rng, 6, 5) + 0.6
    found = compare(d, 0 * d, paired=True, correction="tfce")
    off = ~np.eye(5, dtype=bool)
    largest = [
        np.nanmax(naive_tfce(np.where(off, t, np.nan), lambda m: network_sizes(m, True), 0.4, 3))
        for signs in itertools.product([1, -1], repeat=6)
        for t in [scipy.stats.ttest_1samp(d * np.reshape(signs, (6, 1, 1)), 0).statistic]
    ]
    expected = (np.array(largest) >= found.enhanced.values[off, None] * (1 - 1e-9)).mean(axis=1)
    assert_allclose(found.pvalue_corrected.values[off], expected)
    assert_array_equal(found.pvalue, compare(d, 0 * d, paired=True, correction="max").pvalue)
    with pytest.raises(ValueError, match="needs links, times or delays"):
        compare(d[:, 0], d[:, 1], correction="tfce")


def test_progress_in_a_file_takes_a_few_lines(monkeypatch, capsys):
    monkeypatch.setattr(messages, "_PROGRESS_DELAY", -1)
    with mne.use_log_level("info"), messages.Progress(40, "outer") as outer:
        for _ in range(40):
            with messages.Progress(3, "inner") as inner:
                inner.advance()
            time.sleep(0.02)  # the bar's own pause between updates
            outer.advance()
    written = capsys.readouterr().err
    assert 2 <= written.count("outer") <= 6 and "inner" not in written


def test_long_work_shows_progress_and_endless_work_is_refused(rng, monkeypatch, capsys):
    monkeypatch.setattr(messages, "_PROGRESS_DELAY", 0)
    a, b = links(rng, 30), links(rng, 30)
    compare(a, b, verbose="info")
    assert "permutations" in capsys.readouterr().err
    fc.graph.small_world_ratios(abs(a[0]) / 9, verbose="info")
    assert "random graphs" in capsys.readouterr().err
    with pytest.raises(ValueError, match="would take too long"):
        compare(a, b, n_permutations=10**9)
    assert compare(a[:3], b[:3], n_permutations=10**9).pvalue.min() >= 0.1
