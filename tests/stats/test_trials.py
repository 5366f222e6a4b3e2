"""Trials within people."""

import mne
import numpy as np
import pandas as pd
import pytest
import scipy.stats
import statsmodels.formula.api as smf
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mne_fastfc as fc
from mne_fastfc.exceptions import DesignWarning
from mne_fastfc.stats import concatenate, glm, select, stack

QUICK = {"n_permutations": 99, "correction": None, "random_state": 0}
SIZES = [12, 40, 9, 25, 18, 30, 14, 22]
PEOPLE = pd.DataFrame({"subject": [f"s{n}" for n in range(8)], "group": list("aaabbbbb")})


def metric(values, **columns):
    coords = {name: ("epoch", column) for name, column in columns.items()}
    nodes = {"node": [f"n{n}" for n in range(values.shape[1])]}
    return xr.DataArray(values, coords | nodes, ["epoch", "node"])


def study(rng, sizes=SIZES, n_nodes=3):
    """Give each person a level, a speed and slopes of their own."""
    people = {}
    for number, size in enumerate(sizes):
        rt = rng.normal(rng.uniform(0.4, 0.6), 0.1, size)
        values = rng.normal(1, 3, n_nodes) * rt[:, None] + rng.normal(size=(size, n_nodes))
        sides = rng.permutation(np.resize(["left", "right", "up"], size))
        people[f"s{number}"] = metric(values + rng.normal(0, 5), rt=rt, condition=sides)
    return people


def long_form(people):
    table = pd.concat(
        pd.DataFrame({"subject": name, "rt": each.rt, "condition": each.condition})
        for name, each in people.items()
    )
    return np.concatenate(list(people.values())), table.merge(PEOPLE, how="left")


def own_fits(people, formula, node=0):
    tables = (each.isel(node=node).to_dataframe("y") for each in people.values())
    return pd.DataFrame([smf.ols(f"y ~ {formula}", table).fit().params for table in tables])


def assert_is_t_test(tested, expected, estimate):
    assert_allclose(tested.statistic, expected.statistic)
    assert_allclose(tested.coefficient, estimate)
    assert_allclose([tested.ci_low, tested.ci_high], expected.confidence_interval())
    t = expected.statistic
    assert_allclose(tested.effect_size, t / np.sqrt(t**2 + expected.df))


@given(st.integers(0, 10**6), st.sampled_from([0, 0.15]))
def test_is_the_t_test_of_each_persons_slope(seed, gaps):
    rng = np.random.default_rng(seed)
    people = study(rng, rng.integers(12, 40, 7))
    slopes = np.empty((7, 3))
    for row, each in zip(slopes, people.values(), strict=True):
        each.values[rng.random(each.shape) < gaps] = np.nan
        for node, y in enumerate(each.values.T):
            row[node] = scipy.stats.linregress(each.rt[~np.isnan(y)], y[~np.isnan(y)]).slope
    tested = glm(people, None, "rt", term="rt", correction=None)
    assert_is_t_test(tested, scipy.stats.ttest_1samp(slopes, 0), slopes.mean(axis=0))
    flips = scipy.stats.permutation_test([slopes], np.mean, permutation_type="samples")
    assert_allclose(tested.pvalue, flips.pvalue)
    assert (tested.attrs["df"], tested.attrs["n_subjects"]) == ([1, 6], 7)


def test_groups_compare_their_slopes(rng):
    people = study(rng)
    slopes = own_fits(people, "rt").rt
    a, b = slopes[:3], slopes[3:]
    tested = glm(people, PEOPLE[::-1], "rt * group", term="rt:group", **QUICK)
    assert_is_t_test(tested.isel(node=0), scipy.stats.ttest_ind(b, a), b.mean() - a.mean())
    tested = glm(people, PEOPLE, "rt * group", term="rt", **QUICK).isel(node=0)
    fit = smf.ols("rt ~ C(group, Sum)", PEOPLE.assign(rt=slopes)).fit()
    assert_allclose(tested.coefficient, (a.mean() + b.mean()) / 2)
    assert_allclose(tested.statistic, fit.tvalues["Intercept"])


@pytest.mark.parametrize(
    ("formula", "theirs"),
    [
        ("rt + condition", "rt + condition"),
        ("rt + group", "rt"),
        ("rt * condition", "rt * C(condition, Sum)"),
    ],
)
def test_other_terms_of_the_trials_are_allowed_for(rng, formula, theirs):
    people = study(rng)
    slopes = own_fits(people, theirs).rt
    tested = glm(people, PEOPLE, formula, term="rt", **QUICK).isel(node=0)
    assert_is_t_test(tested, scipy.stats.ttest_1samp(slopes, 0), slopes.mean())


@pytest.mark.parametrize("formula", ["condition", "condition + rt"])
@pytest.mark.parametrize("equal_var", [True, False])
def test_each_level_has_its_own_interval(rng, formula, equal_var):
    people = study(rng)
    for each in people.values():
        each.values[each.condition == "up"] += rng.normal(0, 20)
    tested = glm(people, None, formula, term="condition", equal_var=equal_var, **QUICK)
    effects = own_fits(people, formula)
    for name in "condition[T.right]", "condition[T.up]":
        fit = smf.ols("y ~ 1", pd.DataFrame({"y": effects[name]}))
        fit = fit.fit() if equal_var else fit.fit(cov_type="HC3", use_t=True)
        own = tested.isel(node=0).sel(column=name)
        assert_allclose([own.ci_low, own.ci_high], fit.conf_int().iloc[0])


def test_f_does_not_depend_on_the_coding(rng):
    people = study(rng)
    plain = glm(people, None, "condition + rt", term="condition", **QUICK)
    summed = glm(people, None, "C(condition, contr.sum) + rt", term="condition", **QUICK)
    assert_allclose(plain.statistic, summed.statistic)


def test_is_close_to_a_mixed_model(rng):
    rt = np.linspace(-1, 1, 30)
    y = rng.normal(0.5, 1, (24, 1)) * rt + rng.normal(size=(24, 30)) + rng.normal(0, 2, (24, 1))
    people = {n: metric(row[:, None], rt=rt) for n, row in enumerate(y)}
    table = pd.DataFrame({"y": y.ravel(), "rt": np.tile(rt, 24), "who": np.repeat(range(24), 30)})
    mixed = smf.mixedlm("y ~ rt", table, groups="who", re_formula="~rt").fit()
    tested = glm(people, None, "rt", term="rt", **QUICK)
    assert_allclose(tested.coefficient, mixed.params["rt"])
    assert_allclose(tested.statistic, mixed.tvalues["rt"], rtol=1e-2)


@pytest.mark.parametrize("term", ["rt", "rt:group", "condition", "group"])
def test_every_spelling_gives_the_same(rng, term):
    people = study(rng)
    values, table = long_form(people)
    formula, options = "center(rt) * group + condition", {"term": term, **QUICK}
    expected = glm(people, PEOPLE, formula, **options)
    joined = metric(values, rt=table.rt, condition=table.condition, subject=table.subject)
    grouped = stack(people).assign_coords(group=("subject", PEOPLE.group))
    for tested in [
        glm(list(people.values()), PEOPLE, formula, **options),
        glm(people, PEOPLE, formula, subject="subject", **options),
        glm(stack(people), PEOPLE[::-1], formula, **options),
        glm(grouped, None, formula, **options),
        glm(joined, PEOPLE[::-1], formula, subject="subject", **options),
        glm({k: v.reset_coords(drop=True) for k, v in people.items()}, table, formula, **options),
        glm(values, table, formula, subject="subject", **options),
    ]:
        for name in expected:
            assert_allclose(tested[name], expected[name], err_msg=name)


def test_sessions_of_one_person_are_one_person(rng):
    people = study(rng)
    halves = {(name, n): each[n::2] for name, each in people.items() for n in (0, 1)}
    tested = glm(halves, None, "rt", term="rt", subject="subject", **QUICK)
    assert_allclose(tested.statistic, glm(people, None, "rt", term="rt", **QUICK).statistic)
    with pytest.warns(DesignWarning, match="Pass subject='subject'"):
        glm(halves, None, "rt", term="rt", **QUICK)


def test_a_small_term_within_is_not_lost_beside_a_large_one_between(rng):
    people = study(rng)
    expected = glm(people, None, "rt", term="rt", **QUICK)
    rich = PEOPLE.assign(income=1e9 * rng.uniform(1, 2, 8))
    for number, (name, each) in enumerate(people.items()):
        people[name] = (1e-6 * each + 100 * number).assign_coords(rt=each.rt + 1000 * number)
    tested = glm(people, rich, "rt + income", term="rt", **QUICK)
    assert_allclose(tested.statistic, expected.statistic, rtol=1e-5)


def test_intervals_and_tests_keep_their_level(rng):
    people = {}
    for number, size in enumerate(rng.integers(10, 120, 20)):
        rt = rng.standard_normal(size)
        slopes = 0.5 * rng.standard_normal(3000)
        people[number] = metric(slopes * rt[:, None] + rng.normal(size=(size, 3000)), rt=rt)
    tested = glm(people, None, "rt", term="rt", **QUICK)
    assert 0.035 < ((tested.ci_low > 0) | (tested.ci_high < 0)).mean() < 0.065
    assert 0.035 < (tested.pvalue <= 0.05).mean() < 0.065


def test_warns_if_a_small_group_has_noisier_slopes(rng):
    table = pd.DataFrame({"group": ["a"] * 6 + ["b"] * 24})
    sizes = np.where(table.group == "a", 10, 200)
    people = [metric(rng.normal(size=(n, 200)), rt=rng.standard_normal(n)) for n in sizes]
    with pytest.warns(DesignWarning, match="intervals are too narrow. Pass equal_var=False"):
        glm(people, table, "rt * group", term="rt:group", **QUICK)
    tested = glm(people, table, "rt * group", term="rt:group", equal_var=False, **QUICK)
    assert ((tested.ci_low > 0) | (tested.ci_high < 0)).mean() < 0.12


def test_two_visits_share_one_slope(rng):
    table = pd.DataFrame({"who": np.arange(20) // 2, "mood": rng.random(20) + [0, 1] * 10})
    table["y"] = rng.standard_normal(20)
    tested = glm(table.y.to_numpy(), table, "mood", term="mood", subject="who", **QUICK)
    assert_allclose(tested.statistic, smf.ols("y ~ mood + C(who)", table).fit().tvalues["mood"])


def test_a_constant_node_has_no_effect(rng):
    people = study(rng)
    for each in people.values():
        each[:, 0] = 0.3
    assert glm(people, None, "rt", term="rt", **QUICK).pvalue[0] == 1


def test_a_bad_trial_costs_a_term_between_people_only_itself(rng):
    people = study(rng)
    people["s0"][3, 0] = np.inf
    tested = glm(people, PEOPLE, "rt + group", term="group", **QUICK)
    means = [
        (each[:, 0][np.isfinite(each[:, 0])].mean(), each.rt.mean()) for each in people.values()
    ]
    table = PEOPLE.join(pd.DataFrame(np.array(means), columns=["y", "rt"]))
    assert_allclose(tested.statistic[0], smf.ols("y ~ rt + group", table).fit().tvalues.iloc[1])


def test_what_is_missing_is_named(rng):
    people = study(rng)
    lacking = {**people, "s2": people["s2"].drop_vars("rt")}
    for observations in lacking, stack(lacking):
        with pytest.raises(ValueError, match="'rt', but the epochs of s2 have no such column"):
            glm(observations, PEOPLE, "rt", term="rt")
    with pytest.raises(ValueError, match="no epochs: s2. Compute them with average=False"):
        glm({**people, "s2": people["s2"].mean("epoch")}, PEOPLE, "rt", term="rt")
    with pytest.raises(ValueError, match="'RT', which is no column.*'group'.*'rt'"):
        glm(people, PEOPLE, "RT", term="RT")
    with pytest.warns(DesignWarning, match="Both the design and the epochs have a column 'rt'"):
        glm(people, PEOPLE.assign(rt=rng.random(8)), "rt", term="rt", **QUICK)


def test_a_person_without_a_slope_is_left_out(rng):
    people = study(rng)
    others = {name: each for name, each in people.items() if name != "s4"}
    people["s4"] = people["s4"].assign_coords(rt=0 * people["s4"].rt + 0.5)
    with pytest.warns(DesignWarning, match=r"rt cannot be fitted in 1 of the 8 people \(s4\)"):
        tested = glm(people, None, "rt", term="rt", **QUICK)
    assert_allclose(tested.statistic, glm(others, None, "rt", term="rt", **QUICK).statistic)


@pytest.fixture
def results(rng):
    """Correlations of three channels, whose first link follows rt."""
    results = {}
    for name, size in zip(PEOPLE.subject, SIZES, strict=True):
        rt, x = rng.random(size), rng.standard_normal((size, 3, 200))
        x[:, 1] += np.roll(x[:, 0], 1, axis=-1) * rt[:, None] * 3
        load = pd.Categorical(np.resize(["low", "high"], size), ["low", "high"])
        metadata = pd.DataFrame({"rt": rt, "load": load})
        epochs = mne.EpochsArray(1e-5 * x, mne.create_info(3, 100.0, "eeg"), metadata=metadata)
        results[name] = fc.mutual_information(epochs, delay=1, estimator="gaussian")
    return results


def test_results_metrics_and_their_concatenation(results):
    tested = glm(results, PEOPLE, "rt * group", term="rt", **QUICK)
    assert fc.to_table(tested).set_index(["seed", "target"]).statistic.idxmax() == ("0", "1")
    joined = concatenate(results)
    assert joined.metadata.subject.tolist() == PEOPLE.subject.repeat(SIZES).tolist()
    assert_allclose(glm(joined, PEOPLE, "rt * group", term="rt", **QUICK).ci_low, tested.ci_low)
    assert glm(results, None, "load", term="load", **QUICK).tested_columns == ["load[T.high]"]
    flows = {k: xr.Dataset({"flow": fc.graph.net_flow(v)}) for k, v in results.items()}
    assert glm(flows, None, "rt", term="rt", **QUICK).statistic.sel(metric="flow 0") > 5
    again = concatenate({"all": joined}).metadata
    assert again.metadata_subject.tolist() == joined.metadata.subject.tolist()


def test_trials_without_a_value_are_left_out(results):
    results["s1"].metadata.loc[[2, 5], "rt"] = np.nan
    with pytest.warns(DesignWarning, match=r"2 of the 170 trials.*belong to s1.*rt.notna\(\)"):
        tested = glm(results, None, "rt", term="rt", **QUICK)
    assert tested.identical(glm(select(results, "rt.notna()"), None, "rt", term="rt", **QUICK))


def test_sessions_are_matched_by_node_and_by_bids_name(rng):
    people = study(rng)
    runs = {f"sub-{k}_run-{n}": v[n::2, :: 1 - 2 * n] for k, v in people.items() for n in (0, 1)}
    tested = glm(runs, None, "rt", term="rt", subject="subject", **QUICK)
    assert_allclose(tested.statistic, glm(people, None, "rt", term="rt", **QUICK).statistic)
    with pytest.warns(DesignWarning, match="Pass subject='subject'"):
        glm(runs, None, "rt", term="rt", **QUICK)


def test_a_person_who_lacks_a_condition_in_one_link_has_no_mean_there(rng):
    people = study(rng)
    people["s0"].values[people["s0"].condition == "up", 0] = np.nan
    tested = glm(people, PEOPLE, "condition + group", term="group", **QUICK)
    del people["s0"]
    rest = glm(people, PEOPLE[1:], "condition + group", term="group", **QUICK)
    assert_allclose(tested.statistic[0], rest.statistic[0])


def test_columns_are_joined_as_what_they_are(results):
    for number, con in enumerate(results.values()):
        levels = ["low", "mid", "high"][number == 0 :]
        con.metadata["load"] = pd.Categorical(np.resize(levels, con.n_epochs), levels)
        con.metadata["hit"] = (con.metadata.rt > 0.4).astype([bool, int][number % 2])
    with pytest.warns(DesignWarning, match=r"cannot be fitted in 1 of the 8 people \(s0\)"):
        tested = glm(results, None, "load", term="load", **QUICK)
    assert tested.tested_columns == ["load[T.mid]", "load[T.high]"]
    assert glm(results, None, "hit", term="hit", **QUICK).statistic[0, 1] > 5
    with pytest.raises(ValueError, match="'age' has no value for s3. Fill it in"):
        glm(results, PEOPLE.assign(age=[1, 2, 3, None, 5, 6, 7, 9]), "rt * age", term="rt:age")


def test_a_covariate_must_be_crossed_to_be_allowed_for(rng):
    people, table = study(rng), PEOPLE.assign(age=rng.uniform(20, 80, 8))
    with pytest.warns(DesignWarning, match="only their means depend on age.*add rt:age"):
        glm(people, table, "rt * group + age", term="rt:group", **QUICK)
    tested = glm(
        people, table, "rt * group + age + rt:age", term="rt:group", verbose="error", **QUICK
    )
    fit = smf.ols("rt ~ group + age", table.assign(rt=own_fits(people, "rt").rt)).fit()
    assert_allclose(tested.statistic[0], fit.tvalues["group[T.b]"])


def test_pooled_people_are_noticed(results):
    joined = concatenate(results)
    with pytest.warns(DesignWarning, match="The epochs belong to 8 people"):
        fc.stats.compare(select(joined, "rt < 0.5"), select(joined, "rt >= 0.5"), **QUICK)


@pytest.mark.parametrize("counts", [(1, 1), (1, 1, 1), (3, 7)])
def test_what_is_constant_in_each_person_has_no_effect_within_people(rng, counts):
    visits = np.repeat(list("abc")[: len(counts)], counts)
    table = pd.DataFrame({"subject": np.repeat(range(9), len(visits)), "visit": np.tile(visits, 9)})
    values = rng.uniform(1, 2, (9, 50))[table.subject]
    tested = glm(values, table, "visit", term="visit", subject="subject", verbose="error", **QUICK)
    assert not (abs(tested.statistic) > 0).any()
