"""Runs of people who differ from the rest of their group."""

import itertools

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from samples import links_around, sample_of, two_groups

from mne_fastfc.study._analysis.batches import batches_in, most_different_run
from mne_fastfc.study._analysis.sample import order_of


def naive_run(values):
    def t_of(run):
        return abs(scipy.stats.ttest_ind(values[slice(*run)], np.delete(values, slice(*run)))[0])

    ends = itertools.combinations(range(len(values) + 1), 2)
    return t_of, max(t_of((a, b)) for a, b in ends if 5 <= b - a <= len(values) - 3)


@given(st.integers(8, 14), st.integers(0, 1000))
def test_the_run_has_the_largest_t(size, seed):
    values = np.random.default_rng(seed).standard_normal(size)
    t_of, largest = naive_run(values)
    assert t_of(most_different_run(values)[:2]) == pytest.approx(largest)


def test_its_p_value_is_that_of_all_orders():
    # Of the 252 places for five high values among ten, six are a run, and four leave one as a gap.
    run = most_different_run(np.array([0.0, 0, 1, 1, 1, 1, 1, 0, 0, 0]))
    assert run[:2] == (2, 7)
    assert run.pvalue == pytest.approx(10 / 252, abs=0.012)
    assert most_different_run(np.arange(7.0)) is None


def test_noise_has_a_run_in_one_of_twenty_groups(rng):
    pvalues = [most_different_run(rng.exponential(size=20)).pvalue for _ in range(400)]
    assert 0.025 <= np.mean(np.less_equal(pvalues, 0.05)) <= 0.08


def found_in(values, table, rng, *model, **options):
    sample = sample_of(links_around(values, rng), table, *model, **options)
    return [
        (batch.people[0], batch.people[-1], batch.group) for batch in batches_in(values, sample)
    ]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_run_is_named_in_its_group_and_in_the_order_of_the_numbers(rng, sign):
    values = 0.1 * np.resize([1.0, -1], 32)
    values[7:13] += sign
    values[16:] += 5
    order = rng.permutation(32)
    table = two_groups(16).iloc[order].reset_index(drop=True)
    assert found_in(values[order], table, rng) == [("p7", "p12", "a")]


def test_a_run_at_one_end_has_a_counterpart(rng):
    values = 0.1 * np.resize([1.0, -1], 32) + (np.arange(32) >= 26)
    assert sorted(found_in(values, two_groups(16), rng)) == [
        ("p16", "p25", "b"),
        ("p26", "p31", "b"),
    ]


def test_a_step_that_a_covariate_explains_is_no_batch(rng):
    table = two_groups(16).assign(
        age=20 + 30 * np.isin(np.arange(32), range(4, 11)) + np.arange(32) % 3
    )
    values = 0.1 * np.resize([1.0, -1], 32) + table.age.to_numpy() / 30
    assert found_in(values, table, rng) == [("p4", "p10", "a")]
    assert found_in(values, table, rng, "group + age", "group") == []


def test_within_people_it_is_their_effects_that_count(rng):
    table = pd.DataFrame({"subject": np.repeat(two_groups(9).subject, 2), "visit": list("xy") * 18})
    people, is_later = np.divmod(np.arange(36), 2)
    noise = 0.05 * np.resize([1.0, -1, -1, 1], 36)
    in_run = (people >= 5) & (people < 11)
    table = table.reset_index(drop=True)
    assert found_in(noise + in_run * is_later, table, rng, "visit") == [("p5", "p10", None)]
    assert found_in(noise + in_run + is_later, table, rng, "visit") == []


def test_small_groups_are_not_searched(rng):
    values = rng.standard_normal(14)
    assert batches_in(values, sample_of(links_around(values, rng), two_groups(7))) is None


def test_dates_come_before_names_if_all_have_one():
    people = pd.Series(["s10", "s9", "s100", "s10"])
    assert order_of(people, None).places.tolist() == [1, 0, 2, 1]
    dated = order_of(people, pd.Series([9.0, 5, 1, 2]))
    assert (dated.places.tolist(), dated.by_date) == ([1, 2, 0, 1], True)
    for dates in [9, 5, np.nan, 2], [3, 3, 3, 3]:
        assert order_of(people, pd.Series(dates)).places.tolist() == [1, 0, 2, 1]
