"""The tests of a study and the checks of their findings, on small arrays."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from numpy.testing import assert_allclose
from samples import links_around, sample_of, two_groups
from statsmodels.api import OLS

import mne_fastfc as fc
from mne_fastfc.study._analysis import audit, batches, checking, influence
from mne_fastfc.study._analysis.levels import HEAD
from mne_fastfc.study._analysis.testing import Left, retest_with, retest_without, run_test

IN_B = np.repeat([0.0, 1], 15)


def head_of(means, rng, table=None, **options):
    table = two_groups(len(means) // 2) if table is None else table
    sample = sample_of(links_around(means, rng), table, **options)
    analysis = checking.analyse(sample)
    assert not analysis.failures
    return next(
        c for c in analysis.checked if (c.finding.test.level, c.finding.band) == (HEAD, "alpha")
    )


def test_the_audit_is_a_t_test_of_each_figure_with_fdr(rng):
    quality = pd.DataFrame(
        rng.standard_normal((30, 4)), columns=["mains", "muscle", "common", "rank"]
    )
    quality = quality.assign(
        mains=quality.mains - 2.5 * IN_B, muscle=quality.muscle + IN_B, sfreq=100.0
    )
    quality["seconds"] = np.exp(rng.normal(4, 0.1, 30) + 0.2 * IN_B)
    rows = audit.audit(sample_of(links_around(IN_B, rng), two_groups(15), quality=quality))
    varying = quality.drop(columns="sfreq")
    scaled = varying.assign(seconds=np.log(quality.seconds))
    expected = scipy.stats.ttest_ind(scaled[15:], scaled[:15])
    assert rows.variable.tolist() == list(varying)
    assert_allclose(rows.statistic, expected.statistic)
    corrected = scipy.stats.false_discovery_control(expected.pvalue)
    assert_allclose(rows.pvalue_corrected, corrected, atol=0.005, rtol=0.25)
    assert rows.highest_in[[0, 1, 4]].tolist() == ["a", "b", "b"]
    assert_allclose(rows.difference, abs(varying[15:].mean() - varying[:15].mean()))
    assert rows.is_large[[0, 1, 4]].tolist() == [True, False, True]


def test_a_figure_that_causes_the_effect_explains_it_however_small(rng):
    common = 0.2 + 0.03 * IN_B + 0.01 * rng.standard_normal(30)
    quality = pd.DataFrame({"common": common, "mains": IN_B + 0.9 * rng.standard_normal(30)})
    checked = head_of(common + 0.002 * rng.standard_normal(30), rng, quality=quality)
    assert checked.explained_by == ["common"]
    assert {name: left.n_left for name, left in checked.with_figure.items()} == {
        "common": 0,
        "mains": 1,
    }


@pytest.mark.parametrize(
    ("name", "size", "explains"),
    [("common", 0.05, False), ("common", 0.3, True), ("date", 1, True)],
)
def test_a_figure_that_only_mirrors_the_groups_explains_nothing_unless_no_link_could_cause_it(
    rng, name, size, explains
):
    means = 0.02 * IN_B + 0.01 * rng.standard_normal(30)
    wobble = OLS(rng.standard_normal(30), np.c_[np.ones(30), IN_B, means]).fit().resid
    checked = head_of(means, rng, quality=pd.DataFrame({name: size * (IN_B + 0.02 * wobble)}))
    assert checked.with_figure[name].is_gone
    assert bool(checked.explained_by) == explains


def test_a_retest_is_the_model_with_the_covariate_or_without_the_people(rng):
    means, covariate = (
        0.012 * IN_B + 0.01 * rng.standard_normal(30),
        0.5 * IN_B + rng.standard_normal(30),
    )
    sample = sample_of(links_around(means + 0.01 * IN_B, rng), two_groups(15), correction="max")
    test = run_test(sample, "pli", HEAD)
    options = {"term": "group", "correction": "max", "random_state": 0}
    wider = fc.stats.glm(test.values, sample.table.assign(x=covariate), "group + x", **options)
    assert retest_with(test, sample, covariate).tolist() == [wider.pvalue_corrected[0, 0]]
    fewer = fc.stats.glm(test.values[10:], sample.table[10:], "group", **options)
    people = sample.table.subject.tolist()
    assert retest_without(test, sample, people[:10]).tolist() == [fewer.pvalue_corrected[0, 0]]
    assert retest_without(test, sample, people[:15]).isna().all()
    assert retest_with(test, sample, 1e6 + 3 * IN_B).isna().all()
    assert retest_with(test, sample, np.full(30, 0.1)).equals(test.significant.pvalue_corrected)


def test_an_effect_that_turns_round_is_not_left(rng):
    covariate = 3 * IN_B + rng.standard_normal(30)
    means = 0.02 * covariate - 0.02 * IN_B + 0.001 * rng.standard_normal(30)
    sample = sample_of(links_around(means, rng), two_groups(15))
    assert retest_with(run_test(sample, "pli", HEAD), sample, covariate).tolist() == [1]


def test_a_figure_that_changes_alike_in_everyone_cannot_be_told_from_their_visits(rng):
    table = pd.DataFrame(
        {"subject": np.repeat(np.arange(10), 2).astype(str), "visit": list("xy") * 10}
    )
    is_later = np.tile([0.0, 1], 10)
    quality = pd.DataFrame({"epochs_used": np.repeat(rng.integers(9, 30, 10), 2) * (1 + is_later)})
    means = 0.03 * is_later + 0.005 * rng.standard_normal(20)
    assert head_of(means, rng, table, formula="visit", quality=quality).explained_by == [
        "epochs_used"
    ]


@pytest.mark.parametrize(
    ("n_left", "n_tests", "is_gone"), [(0, 1, True), (1, 1, False), (1, 4, False), (1, 5, True)]
)
def test_a_finding_is_gone_with_more_than_three_quarters_of_its_tests(n_left, n_tests, is_gone):
    assert Left(n_left, n_tests, 0.5).is_gone == is_gone


@pytest.mark.parametrize("effect", [0, 0.05])
def test_a_finding_is_tested_again_without_its_batch(rng, effect):
    means = 0.003 * np.resize([1, -1, 0], 30) + effect * IN_B
    means[19:25] += 0.05
    checked = head_of(means, rng)
    assert checked.batch.people == [f"p{n}" for n in range(19, 25)]
    assert checked.without_batch.is_gone == (effect == 0)


def test_the_shifts_are_those_of_leaving_each_person_out(rng):
    table = two_groups(6).assign(age=rng.uniform(20, 60, 12))
    values, columns = rng.standard_normal(12), np.c_[IN_B[9:21], np.ones(12), table.age]
    sample = sample_of(links_around(values, rng), table, "group + age", "group")
    whole = OLS(values, columns).fit().params[0]
    without = [
        OLS(np.delete(values, n), np.delete(columns, n, 0)).fit().params[0] for n in range(12)
    ]
    shifts = influence.effect_shifts(values, sample)[table.subject]
    assert_allclose(shifts, whole * (whole - np.array(without)))


def test_one_person_stands_out_only_if_no_other_comes_close(rng):
    table = two_groups(12).assign(score=np.r_[np.linspace(0, 1, 23), 9])
    means = 0.003 * np.resize([1, -1, -1, 1], 24) + 0.1 * (table.score > 1).to_numpy()
    person = head_of(means, rng, table, formula="score", correction=None).person
    assert (person.person, person.left.is_gone, person.stands_out) == ("p23", True, True)
    person = head_of(0.003 * np.resize([1, -1, 0], 30) + 0.02 * IN_B, rng).person
    assert not person.left.is_gone


@pytest.mark.parametrize(
    ("module", "name", "part", "levels"),
    [
        (audit, "audit", "audit", {"head", "regions", "graph", "links"}),
        (checking, "retest_with", "covariate", {"head", "regions", "graph", "links"}),
        (batches, "batches_in", "batches", {"head", "regions", "graph", "links"}),
        (influence, "most_influential", "single people", {"head"}),
        (checking, "given_mean_weight", "mean weight", {"graph"}),
    ],
)
def test_a_check_that_breaks_marks_its_findings(rng, monkeypatch, module, name, part, levels):
    monkeypatch.setattr(module, name, lambda *args: 1 / 0)
    quality = pd.DataFrame({"mains": 3 * IN_B + rng.standard_normal(30)})
    sample = sample_of(links_around(0.1 * IN_B, rng), two_groups(15), quality=quality)
    analysis = checking.analyse(sample)
    assert {failure.part for failure in analysis.failures} == {part}
    assert {c.finding.test.level.name for c in analysis.checked if c.failures} == levels


@pytest.mark.parametrize(("method", "explains"), [("pli", False), ("plv", True)])
def test_a_lower_rank_explains_only_what_volume_conduction_raises(rng, method, explains):
    means = 0.02 * IN_B + 0.01 * rng.standard_normal(30)
    wobble = OLS(rng.standard_normal(30), np.c_[np.ones(30), IN_B, means]).fit().resid
    quality = pd.DataFrame({"rank": 19 - 2 * IN_B + 0.05 * wobble})
    checked = head_of(means, rng, quality=quality, method=method)
    assert bool(checked.explained_by) == bool(checked.inseparable) == explains
