import itertools

import numpy as np
import pandas as pd
import pytest
import scipy.ndimage
import statsmodels.formula.api as smf
import xarray as xr
from every_measure import sl
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.stats.anova import AnovaRM

import mne_fastfc as fc
from mne_fastfc.stats import compare, glm, stack
from mne_fastfc.stats._models.least_squares import Model, TermTest

QUICK = {"n_permutations": 19, "correction": "max", "random_state": 0}


@pytest.fixture
def people(rng):
    return pd.DataFrame(
        {"group": ["a", "b"] * 12, "site": list("xyz") * 8, "age": rng.uniform(20, 80, 24)}
    )


def crossed(n_subjects, **levels):
    rows = itertools.product(range(n_subjects), *levels.values())
    table = pd.DataFrame(rows, columns=["who", *levels])
    return table.assign(group=np.where(table.who % 2, "b", "a"))


def check_against(fit, tested, prefix):
    """Compare with a statsmodels fit, whose columns of the term are those that match."""
    chosen = fit.params.index.str.fullmatch(prefix)
    assert_allclose(np.ravel(tested.coefficient), fit.params[chosen], rtol=1e-7)
    f = fit.f_test(np.eye(len(chosen))[chosen]).fvalue
    eta = f * chosen.sum() / (f * chosen.sum() + fit.df_resid)
    one = chosen.sum() == 1
    assert_allclose(tested.statistic, fit.tvalues[chosen].item() if one else f, rtol=1e-7)
    assert_allclose(tested.effect_size ** (1 + one), eta, rtol=1e-7)


@pytest.mark.parametrize(
    ("formula", "term", "prefix"),
    [
        ("group + age", "group", r"group.*"),
        ("group + site + age", "site", r"site.*"),
        ("group + np.log(age)", "age", r"np.log.*"),
        ("group * site", "site:group", r".*:.*"),
        ("group * center(age)", "group", r"group[^:]*"),
        ("center(age)", "Intercept", "Intercept"),
        ("1", "Intercept", "Intercept"),
        ("0 + age", "age", "age"),
    ],
)
@pytest.mark.filterwarnings("ignore:The formula has no intercept")
def test_equals_statsmodels_also_with_gaps(rng, people, formula, term, prefix):
    y = rng.standard_normal((24, 4)) + 5
    y[[0, 5], 1] = y[[3, 4, 7, 8, 9, 10, 20], 2] = np.nan
    tested = glm(y, people, formula, term=term, **QUICK)
    table = people.assign(centred=people.age - people.age.mean())
    for node, values in enumerate(y.T):
        fit = smf.ols("y ~ " + formula.replace("center(age)", "centred"), table.assign(y=values))
        check_against(fit.fit(), tested.isel(node=node), prefix)


@pytest.mark.parametrize(
    ("within", "term"), [("A", "A"), ("AB", "A"), ("AB", "B"), ("AB", "A:B"), ("ABD", "B:D")]
)
def test_equals_anova_rm(rng, within, term):
    table = crossed(
        7, **{k: v for k, v in zip("ABD", ["pqr", "st", "uv"], strict=True) if k in within}
    )
    table = pd.concat([table, table[:9]]).sample(frac=1, random_state=0)  # some cells twice
    y = rng.standard_normal(len(table)) + table.who.to_numpy()
    anova = AnovaRM(table.assign(y=y), "y", "who", list(within), aggregate_func="mean").fit()
    tested = glm(y, table, "*".join(within), term=term, subject="who", **QUICK)
    f, *df, _ = anova.anova_table.loc[term]
    assert_allclose(tested.statistic ** (2 if df[0] == 1 else 1), f)
    assert tested.attrs["df"] == df


@pytest.mark.parametrize("dropped", [[], [0, 7, 8]])
def test_mixed_design(rng, dropped):
    table = crossed(9, time="pqr").drop(dropped)
    table["y"] = rng.standard_normal(len(table)) + 10 * rng.standard_normal(9)[table.who]
    table["b"] = (table.group == "b") - 0.5
    dummies = pd.get_dummies(table.time, dtype=float)
    table["bq"], table["br"] = dummies.q * table.b, dummies.r * table.b
    fit = smf.ols("y ~ C(who) + time + bq + br", table).fit()

    def test(term):
        return glm(table.y.to_numpy(), table, "group * time", term=term, subject="who", **QUICK)

    check_against(fit, test("time"), "time.*")
    check_against(fit, test("group:time"), "b[qr]")
    if not dropped:
        means = table.groupby("who").agg({"y": "mean", "b": "first"})
        check_against(smf.ols("y ~ b", means).fit(), test("group"), "b")


@pytest.mark.parametrize("name", ["t", "sum", "time of day"])
def test_any_column_name_serves(rng, name):
    table, y, options = crossed(8, time="pqr"), rng.random(24), {"subject": "who", **QUICK}
    expected = glm(y, table, "group * time", term="group", **options)
    renamed = table.rename(columns={"time": name})
    assert glm(y, renamed, f"group * `{name}`", term="group", **options).equals(expected)


def test_a_subject_with_a_gap_is_left_out_of_that_test(rng):
    table, y = crossed(8, time="pqr"), rng.standard_normal((24, 2))
    y[1, 0] = np.nan
    for term in "group", "time":
        whole = glm(y, table, "group * time", term=term, subject="who", **QUICK)
        rest = glm(y[3:], table[3:], "group * time", term=term, subject="who", **QUICK)
        assert_allclose(whole.statistic[0], rest.statistic[0])


@given(st.integers(0, 10**6), st.integers(1, 2), st.booleans(), st.sampled_from([0, 0.15]))
def test_draws_equal_naive_refits(seed, n_tested, flips, gaps):
    rng = np.random.default_rng(seed)
    x, y = np.column_stack([np.ones(20), rng.normal(size=(20, 3))]), rng.normal(size=(20, 5))
    y[rng.random(y.shape) < gaps] = np.nan
    blocks = np.arange(20) // 2 if flips else None
    test = TermTest(Model(x, n_tested, blocks), y)
    draws = next(test.draws.batches(3, 3, rng))

    def left(x, y):
        return y - x @ np.linalg.lstsq(x, y)[0]

    for draw, ratios in zip(draws, test._ratios(draws), strict=True):
        for values, ratio in zip(y.T, ratios, strict=True):
            valid = ~np.isnan(values)
            residuals = left(x[valid, :-n_tested], values[valid])
            residuals *= draw[blocks][valid] if flips else 1
            moved = (x if flips else x[draw])[valid]
            reduced, full = ((left(m, residuals) ** 2).sum() for m in (moved[:, :-n_tested], moved))
            assert_allclose(ratio, reduced / full - 1, rtol=1e-6, atol=1e-12)


def test_two_conditions_are_the_paired_test(rng):
    y = rng.standard_normal((16, 4, 4))
    y = y - y.swapaxes(1, 2)  # as ImC
    paired = compare(y[1::2], y[::2], paired=True, correction="nbs", threshold=0.4)
    tested = glm(
        y, crossed(8, c="pq"), "c", term="c", subject="who", correction="nbs", threshold=0.4
    )
    for name in "statistic", "pvalue", "pvalue_corrected", "cluster":
        assert_allclose(tested[name], paired[name])
    assert_allclose(tested.coefficient[0, 1:], (y[1::2] - y[::2]).mean(axis=0)[0, 1:])


def test_a_link_of_few_subjects_does_not_own_the_maximum(rng, people):
    y = rng.standard_normal((24, 30))
    y[1::2, 0] += 2.5
    y[4:, 10:] = np.nan
    tested = glm(y, people, "group + age", term="group", correction="max", random_state=0)
    assert tested.pvalue_corrected[0] < 0.01


def test_constant_and_untestable_cells(rng, people):
    y = rng.standard_normal((24, 3))
    y[:, 0], y[::2, 1] = 0.3, np.nan
    tested = glm(y, people, "group + age", term="group", **QUICK)
    assert_array_equal(tested.pvalue[:2], [1, np.nan])
    assert_array_equal(tested.effect_size[:2], [0, np.nan])
    assert tested.attrs["n_tests"] == 2


def test_rows_are_matched_by_label(rng, people):
    y = dict(zip([f"s{n}" for n in range(24)], rng.standard_normal((24, 3, 3)), strict=True))
    named = people.assign(subject=list(y))
    expected = glm(list(y.values()), people, "age", term="age", **QUICK)
    for design in named[::-1], named.set_index("subject")[::-1]:
        for observations in y, stack(y):
            assert glm(observations, design, "age", term="age", **QUICK).equals(expected)
    aged = stack(y).assign_coords(age=("subject", people.age))
    assert glm(aged, None, "age", term="age", **QUICK).equals(expected)
    with pytest.raises(ValueError, match=r"disagree about the subjects.*\[s3\].*\[t3\]"):
        glm(y, named.replace("s3", "t3"), "age", term="age")


def test_the_metadata_is_the_default_design(epochs):
    con = sl(epochs)
    tested = glm(con, None, "rt", term="rt", **QUICK)
    assert_allclose(
        tested.effect_size[0, 1], np.corrcoef(con.get_data()[:, 0, 1], epochs.metadata.rt)[0, 1]
    )
    assert glm(con, None, "condition", term="condition", **QUICK).attrs["tested_columns"] == [
        "condition[T.b/x]"
    ]


def test_several_coefficients_stay_on_one_row(rng, people):
    table = fc.to_table(glm(rng.random((24, 3)), people, "site", term="site", **QUICK))
    assert table.shape == (3, 11)  # with the ends of two intervals
    assert "coefficient site[T.z]" in table


@pytest.mark.parametrize(
    ("formula", "term", "change", "match"),
    [
        ("group + iq", "group", None, "iq.*columns are"),
        ("group + age", "sex", None, "'Intercept', 'group', 'age'"),
        ("y ~ group", "group", None, "right-hand side"),
        ("group +* age", "group", None, "cannot be"),
        ("group + age", "group", lambda t: t[1:], "23 rows.*24 observations"),
        (
            "group + age",
            "group",
            lambda t: t.assign(age=t.age.shift()),
            "'age' has missing.*row.s. 0",
        ),
        ("age + months", "age", lambda t: t.assign(months=12 * t.age), "singular: months"),
        ("group", "group", lambda t: t.assign(group="a"), "singular: group"),
        ("np.log(age - 50)", "age", None, "not finite"),
        ("C(age)", "age", None, "nothing to test against"),
    ],
)
def test_refusals(rng, people, formula, term, change, match):
    with pytest.raises(ValueError, match=match):
        glm(rng.random(24), change(people) if change else people, formula, term=term)


@pytest.mark.parametrize(
    ("formula", "term", "match", "remedy"),
    [
        (
            "group * site",
            "group",
            r"first level of site.*C\(site, contr.sum\)",
            "group * C(site, contr.sum)",
        ),
        ("group * age", "group", r"0 for age.*center\(age\)", "group * center(age)"),
        ("age", "Intercept", "0 for age", "center(age)"),
    ],
)
def test_a_simple_effect_is_not_taken_for_a_main_one(rng, people, formula, term, match, remedy):
    y = rng.random(24)
    with pytest.warns(RuntimeWarning, match=match):
        glm(y, people, formula, term=term, **QUICK)
    glm(y, people, remedy, term=term, **QUICK)


def test_warns_of_repeated_subjects(rng, people):
    repeated, y = people.assign(subject=np.arange(24) // 2), rng.random(24)
    with pytest.warns(RuntimeWarning, match="Pass subject='subject'"):
        glm(y, repeated, "group", term="group", **QUICK)
    glm(y, repeated, "group", term="group", subject="subject", **QUICK)


@pytest.mark.parametrize(
    "dims", [("node", "times"), ("times", "node"), ("delays", "freqs", "times")]
)
def test_clusters_equal_a_naive_search(rng, dims):
    x = rng.standard_normal((8, *(5,) * len(dims))) + 0.6
    a = xr.DataArray(x, dims=("subject", *dims))
    tested = compare(a, 0 * a, paired=True, correction="cluster", threshold=0.2)
    structure = np.zeros((3,) * len(dims), bool)
    for axis in (axis for axis, dim in enumerate(dims) if dim in ("times", "delays")):
        structure[(1,) * axis + (slice(None),) + (1,) * (len(dims) - axis - 1)] = True

    def masses(x):
        f = scipy.stats.ttest_1samp(x, 0).statistic ** 2
        labels, _ = scipy.ndimage.label(f >= scipy.stats.f.isf(0.2, 1, 7), structure)
        return np.bincount(labels.ravel(), (f * (labels > 0)).ravel())[labels]

    signs = itertools.product([1, -1], repeat=8)
    null, own = np.array([masses((x.T * s).T).max() for s in signs]), masses(x)
    assert_allclose(tested.pvalue_corrected, (null >= own[..., None] - 1e-9).mean(axis=-1))
    ranks = scipy.stats.rankdata(-own, "dense").reshape(own.shape)
    assert_array_equal(tested.cluster, ranks * (own > 0))


def test_clusters_need_an_ordered_axis(rng):
    with pytest.raises(ValueError, match="times or delays.*window"):
        compare(rng.random((5, 3)), rng.random((5, 3)), correction="cluster")


def test_a_table_that_changes_between_two_tests_is_read_anew(rng):
    values = rng.standard_normal((12, 3))
    table = pd.DataFrame({"group": pd.Categorical(list("ab") * 6), "age": rng.uniform(20, 60, 12)})

    def slope(term):
        return fc.stats.glm(values, table, "group + age", term=term, n_permutations=99).coefficient

    of_group, of_age = slope("group"), slope("age")
    table["group"] = table.group.cat.reorder_categories(["b", "a"])
    assert_allclose(slope("group"), -of_group)
    table["age"] *= 1 + 1e-6
    assert_allclose(slope("age"), of_age / (1 + 1e-6), rtol=1e-9)
