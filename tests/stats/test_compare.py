import warnings

import mne_connectivity
import numpy as np
import pytest
import scipy.stats
import xarray as xr
from every_measure import sl
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc.stats import compare, select
from mne_fastfc.stats._models.relabelling import Design

LOWER = np.tril_indices(6, -1)
LINKS = ([0, 0, 1, 2], [1, 2, 2, 3])


def group(rng, size, effect=0.0, n_nodes=6):
    x = rng.standard_normal((size, n_nodes, n_nodes))
    x[:, *LINKS] += effect
    return x + x.swapaxes(1, 2)


@pytest.mark.parametrize(
    ("test", "paired", "n_groups", "peer"),
    [
        ("ttest", False, 2, scipy.stats.ttest_ind),
        ("ttest", True, 2, scipy.stats.ttest_rel),
        ("wilcoxon", False, 2, scipy.stats.mannwhitneyu),
        ("wilcoxon", True, 2, scipy.stats.wilcoxon),
        ("kruskal", False, 3, scipy.stats.kruskal),
    ],
)
def test_equal_scipy(rng, test, paired, n_groups, peer):
    groups = [group(rng, 18, effect) for effect in range(n_groups)]
    groups[0][3, 2] = groups[0][3, :, 2] = np.nan
    for each in groups:
        each[:, 4, 5] = each[:, 5, 4] = np.round(each[:, 4, 5])
    found = compare(*groups, test=test, paired=paired)
    expected = np.array(
        [
            peer(*(g[:, i, j] for g in groups), nan_policy="omit")
            for i, j in zip(*LOWER, strict=True)
        ]
    )
    assert_allclose(found.statistic.values[LOWER], expected[:, 0])
    assert_allclose(found.pvalue.values[LOWER], expected[:, 1])
    assert_allclose(
        found.pvalue_corrected.values[LOWER], scipy.stats.false_discovery_control(expected[:, 1])
    )
    assert_array_equal(found.pvalue, found.pvalue.T)
    assert np.isnan(found.pvalue.values.diagonal()).all()
    assert found.attrs["n_tests"] == 15
    assert found.effect_size[0, 1] < 0 or n_groups > 2


@pytest.mark.parametrize("paired", [False, True])
def test_exhaustive_permutations_equal_scipy(rng, paired):
    a, b = group(rng, 6, 1.5), group(rng, 6)
    found = compare(a, b, paired=paired, correction="max")
    peer = scipy.stats.ttest_rel if paired else scipy.stats.ttest_ind
    expected = scipy.stats.permutation_test(
        (a[:, *LOWER], b[:, *LOWER]),
        lambda x, y, axis: peer(x, y, axis=axis).statistic,
        permutation_type="samples" if paired else "independent",
    )
    assert_allclose(found.pvalue.values[LOWER], expected.pvalue)
    maxima = abs(expected.null_distribution).max(axis=1, keepdims=True)
    assert_allclose(
        found.pvalue_corrected.values[LOWER], (maxima >= abs(expected.statistic) - 1e-9).mean(0)
    )
    spread = (
        (a - b).std(0, ddof=1) if paired else np.sqrt((a.var(0, ddof=1) + b.var(0, ddof=1)) / 2)
    )
    assert_allclose(found.effect_size.values[LOWER], ((a - b).mean(0) / spread)[LOWER])


@pytest.mark.parametrize(
    ("test", "correction", "paired", "n_groups"),
    [
        ("permutation", "max", False, 2),
        ("permutation", "nbs", True, 2),
        ("permutation", "fdr", False, 3),
        ("wilcoxon", "max", True, 2),
        ("kruskal", "nbs", False, 3),
    ],
)
def test_error_rates_are_kept_and_planted_links_found(rng, test, correction, paired, n_groups):
    def significant(effect):
        groups = [group(rng, 14, effect * (number == 0)) for number in range(n_groups)]
        groups[1][:4, 0] = groups[1][:4, :, 0] = np.nan
        options = {"n_permutations": 399, "threshold": 0.05, "random_state": rng}
        return (
            compare(
                *groups, test=test, paired=paired, correction=correction, **options
            ).pvalue_corrected.values
            <= 0.05
        )

    false_alarms = sum(significant(0).any() for _ in range(100))
    assert false_alarms <= scipy.stats.binom.ppf(0.99, 100, 0.05)
    assert significant(5)[LINKS].all()


def test_directed_and_antisymmetric_links(rng):
    a, b = rng.standard_normal((2, 9, 4, 4))
    assert compare(a, b, test="ttest").attrs["n_tests"] == 12
    a, b = a - a.swapaxes(1, 2), b - b.swapaxes(1, 2)
    found = compare(a, b, test="ttest")
    assert found.attrs["n_tests"] == 6
    assert_allclose(found.statistic[0, 1:], scipy.stats.ttest_ind(a[:, 0, 1:], b[:, 0, 1:])[0])


@pytest.mark.parametrize("test", ["permutation", "ttest", "wilcoxon", "kruskal"])
def test_constant_links_are_not_significant(rng, test):
    a, b = group(rng, 5), group(rng, 7)
    for each in a, b:
        each[:, 0, 1] = each[:, 1, 0] = 0.1
    found = compare(a, b, test=test, correction="max")
    assert found.pvalue[0, 1] == found.pvalue_corrected[0, 1] == 1


def test_subjects_are_matched_by_name(rng):
    x, names = rng.standard_normal((8, 3, 5, 200)), np.array(list("abcde"))
    plain = [sl(subject, names=names) for subject in x]
    orders = [rng.permutation(5) for _ in x]
    orders[0] = np.arange(1, 5)
    mixed = [sl(s[:, order], names=names[order]) for s, order in zip(x, orders, strict=True)]
    found = compare(mixed[:4], mixed[4:], test="ttest").statistic
    assert_allclose(
        found.loc["c", "e"], compare(plain[:4], plain[4:], test="ttest").statistic.loc["c", "e"]
    )
    assert_allclose(
        found.loc["a", "e"], compare(plain[1:4], plain[4:], test="ttest").statistic.loc["a", "e"]
    )
    for metric, dims in (fc.graph.strength, ("node",)), (fc.graph.path_length, ()):
        values = [metric(con) for con in plain]
        means = np.array([value.mean("epoch") for value in values])
        result = compare(values[:4], values[4:], test="ttest")
        assert result.pvalue.dims == dims
        assert_allclose(result.pvalue, scipy.stats.ttest_ind(means[:4], means[4:])[1])


def test_refusals(epochs, rng):
    con = sl(epochs)
    for groups, options, message in [
        ((con,), {}, "two or more groups"),
        ((np.eye(4), np.eye(4)), {}, "one square matrix"),
        ((con, fc.mutual_information(epochs)), {}, "differ in method"),
        ((con, sl(epochs, dim=4)), {}, "differ in dim: 3 and 4"),
        ((con, sl(epochs, fmin=8, fmax=13)), {}, "differ in fmax"),
        ((con, sl(epochs, average=True)), {}, "Group 2 has fewer than two"),
        ((con, sl(epochs[:3])), {"paired": True}, "one size"),
        ((con, con, con), {"test": "ttest"}, "takes two groups"),
        ((fc.graph.strength(con), fc.graph.clustering(con)), {}, "differ in"),
        ((fc.graph.strength(con),) * 2, {"correction": "nbs"}, "needs links"),
    ]:
        with pytest.raises(ValueError, match=message):
            compare(*groups, **options)
    with pytest.warns(RuntimeWarning, match="differ in length"):
        compare(con, sl(epochs, tmin=0))
    with pytest.warns(RuntimeWarning, match="n_permutations.*too small"):
        compare(group(rng, 20, 9, n_nodes=40), group(rng, 20, n_nodes=40), n_permutations=1000)


def test_select(epochs, tmp_path):
    con = fc.time_shifted_sl(epochs, max_delay=0.01, indices=([0], [1]))
    con.save(tmp_path / "all.nc")
    for each in con, mne_connectivity.read_connectivity(tmp_path / "all.nc"):
        for query, chosen in ("b", [1, 3]), (["a/x", "b/x"], [0, 1, 2, 3]), ("rt > 0.55", [3]):
            subset = select(each, query)
            assert_array_equal(subset.get_data(), con.get_data()[chosen])
            assert_array_equal(subset.events, epochs.events[chosen])
            assert subset.metadata["hand"].tolist() == epochs.metadata["hand"].iloc[chosen].tolist()
    subset.save(tmp_path / "one.nc")
    assert mne_connectivity.read_connectivity(tmp_path / "one.nc").freqs == con.freqs
    assert select(fc.graph.strength(sl(epochs)), "hand == 'r'").epoch.values.tolist() == [1, 2]
    with pytest.raises(ValueError, match="matches no epoch.*a/x, b/x.*rt, hand"):
        select(con, "c")


@pytest.mark.parametrize("correction", ["max", "nbs"])
def test_unequal_groups_come_near_the_error_rate_or_warn(rng, correction):
    def outcome():
        groups = 2 * group(rng, 10, n_nodes=12), group(rng, 30, n_nodes=12)
        with warnings.catch_warnings(record=True, action="always") as caught:
            found = compare(*groups, correction=correction, n_permutations=199, random_state=rng)
        return found.pvalue_corrected.min().item(), bool(caught)

    pvalues, warned = np.transpose([outcome() for _ in range(100)])
    assert np.sum(pvalues < 0.05) <= 12
    assert np.sum((pvalues <= 0.05) & (warned == 0)) <= 8


@pytest.mark.parametrize("sizes", [(4, 7), (5, 6, 9), (4, 5, 6, 9)])
def test_welch_equals_scipy(rng, sizes):
    groups = [rng.standard_normal((size, 3)) * size for size in sizes]
    groups[1][0, 2] = np.nan
    found = compare(*groups, correction=None)
    peer = scipy.stats.ttest_ind if len(sizes) == 2 else scipy.stats.f_oneway
    pytest.importorskip("scipy", "1.16" if len(sizes) > 2 else None)
    expected = peer(*groups, equal_var=False, nan_policy="omit")
    assert_allclose(found.statistic, expected.statistic)
    scale = scipy.stats.chi2(min(len(sizes) - 1, 2))
    design = Design(groups, False, False, True)
    assert_allclose(
        scale.sf(design.statistic(design.draws.observed[None])[0]), expected.pvalue, 1e-4
    )


def test_exhaustive_welch_permutations_equal_scipy(rng):
    a, b = 3 * rng.standard_normal((4, 5)) + 2, rng.standard_normal((7, 5))
    expected = scipy.stats.permutation_test(
        (a, b),
        lambda x, y, axis: scipy.stats.ttest_ind(x, y, axis=axis, equal_var=False).pvalue,
        alternative="less",
    )
    assert_allclose(compare(a, b).pvalue, expected.pvalue)


@pytest.mark.parametrize(
    ("test", "remedy"), [("ttest", {"equal_var": False}), ("wilcoxon", {"test": "permutation"})]
)
def test_tests_that_pool_variances_warn(rng, test, remedy):
    a, b = rng.standard_normal((10, 2000)), rng.standard_normal((30, 2000))
    compare(a, b, test=test)
    ((name, value),) = remedy.items()
    with pytest.warns(RuntimeWarning, match=f"Pass {name}={value!r}"):
        assert (compare(3 * a, b, test=test).pvalue <= 0.05).mean() > 0.1
    assert (compare(3 * a, b, **{"test": test, **remedy}).pvalue <= 0.05).mean() < 0.075


@pytest.mark.parametrize(
    ("sizes", "paired"), [((15, 15), False), ((12, 20), False), ((16, 16), True)]
)
def test_the_default_draws_until_fdr_can_decide(rng, sizes, paired):
    a, b = (rng.standard_normal((size, 2000)) for size in sizes)
    a[:, :10] += 3
    found = compare(a, b, paired=paired, random_state=0)
    assert (found.pvalue_corrected[:10] <= 0.05).all()
    assert (found.pvalue_corrected[10:] <= 0.05).sum() <= 2
    with pytest.warns(RuntimeWarning, match="too small"):
        kept = compare(a, b, paired=paired, n_permutations=1000, random_state=0)
    assert kept.pvalue.min() == 1 / 1001
    assert_array_equal(found.pvalue[kept.pvalue > 0.02], kept.pvalue[kept.pvalue > 0.02])


def test_paired_groups_are_matched_by_label(rng):
    names = [f"s{number}" for number in range(12)]
    before = xr.DataArray(rng.normal(0, 3, 12), {"subject": names}, "subject")
    after = before + rng.normal(1, 0.3, 12)
    expected, mixed = scipy.stats.ttest_rel(after, before).pvalue, before.sortby("subject")
    options = {"paired": True, "test": "ttest"}
    for form in mixed, list(mixed), mixed.to_series().to_dict():
        assert_allclose(compare(after, form, **options).pvalue, expected)
    assert_allclose(compare(after, before.values, **options).pvalue, expected)
    with pytest.raises(ValueError, match="unlike s0, s11"):
        compare(after[1:], before[:-1], **options)
    with pytest.warns(RuntimeWarning, match="paired by position"):
        compare(after, before.assign_coords(subject=range(12)), **options)


def test_sums_over_unequal_graphs_warn_until_normalized(rng):
    def subjects(n_bad, **options):
        weights = 0.3 + 0.02 * group(rng, 8, n_nodes=10)
        weights[:, :n_bad] = weights[:, :, :n_bad] = np.nan
        return [fc.graph.strength(each, **options) for each in weights]

    with pytest.warns(RuntimeWarning, match="from 7 to 10 nodes.*normalize=True"):
        assert compare(subjects(3), subjects(0)).pvalue.max() < 0.01
    with pytest.warns(RuntimeWarning, match="from 7 to 10 nodes"):
        compare(*([each.mean("node", keep_attrs=True) for each in subjects(n)] for n in (3, 0)))
    fair = [subjects(n, normalize=True) for n in (3, 0)]
    assert compare(*fair, random_state=0).pvalue_corrected.min() > 0.05
    assert np.nanmean(fair[0]) == pytest.approx(0.3, abs=0.01)


def test_skewed_unequal_groups_warn(rng):
    a, b = 2 * rng.standard_normal((10, 300)), rng.standard_normal((30, 300))
    with pytest.warns(RuntimeWarning, match="skewed.*logarithm"):
        compare(np.exp(a / 2), np.exp(b / 2), correction=None)
    assert (compare(a, b, correction=None, random_state=0).pvalue <= 0.05).mean() < 0.09
