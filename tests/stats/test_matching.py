"""People and nodes are matched by label, or the call says why not."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from mne_fastfc.exceptions import DesignWarning
from mne_fastfc.stats import compare, glm, stack

N = 12
PEOPLE = pd.DataFrame({"group": ["a"] * 6 + ["b"] * 6, "age": np.linspace(20, 70, N) % 31})
Y = np.random.default_rng(0).normal(0, 0.4, N) + (PEOPLE.group == "b").to_numpy()
ORDER = np.random.default_rng(1).permutation(N).tolist()
SPELLINGS = [int, float, str, "{:02}".format, "sub-{:02}".format, "SUB-{:03} ".format]


def t_of(observations, design, formula="group + age", **options):
    options = {"term": formula.split()[0], "n_permutations": 1, "correction": None, **options}
    return glm(observations, design, formula, **options).statistic.item()


RIGHT = t_of(Y, PEOPLE)


def keyed(spell):
    return {spell(n + 1): Y[n] for n in ORDER}


@given(
    st.permutations(range(N)),
    st.sampled_from([*SPELLINGS, "P{}".format]),
    st.sampled_from([*SPELLINGS, "P{}".format, lambda n: n - 1]),
    st.sampled_from(["subject", "Participant ID", "SUBJ", "code", "index", "named index"]),
    st.booleans(),
)
def test_no_order_or_spelling_changes_a_result_in_silence(rows, ours, theirs, place, renumber):
    ids = [theirs(n + 1) for n in range(N)]
    design = PEOPLE.assign(**{place: ids}).iloc[list(rows)]
    design = design.reset_index(drop=True) if renumber else design
    design = design.set_index(place) if "index" in place else design
    design = design.rename_axis(None) if place == "index" else design
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            found = t_of(keyed(ours), design)
        except ValueError as error:
            found, caught = None, [error]
    if ours in SPELLINGS and theirs in SPELLINGS:
        assert found == pytest.approx(RIGHT)
    assert caught or found == pytest.approx(RIGHT)


@pytest.mark.parametrize("column", ["participant_id", "ID", "code"])
def test_respelled_labels_are_matched_in_silence(column):
    design = PEOPLE.assign(**{column: [f"sub-{n + 1:02}" for n in range(N)]})
    for observations in keyed(str), stack({k: xr.DataArray(v) for k, v in keyed(int).items()}):
        assert t_of(observations, design) == pytest.approx(RIGHT)
    assert t_of(pd.Series(keyed(str)), design) == pytest.approx(RIGHT)


def test_an_index_of_consecutive_numbers_counts():
    design = PEOPLE.set_axis(pd.RangeIndex(1, N + 1, name="who"))
    assert t_of(keyed(int), design) == pytest.approx(RIGHT)


def test_labels_that_would_become_equal_keep_their_spelling():
    ids = ["1", "01", *map(str, range(3, N + 1))]
    assert t_of({ids[n]: Y[n] for n in ORDER}, PEOPLE.assign(subject=ids)) == pytest.approx(RIGHT)


def test_the_unmatched_are_named_on_both_sides():
    design = PEOPLE.assign(subject=[f"sub-{n:02}" for n in range(N)])
    with pytest.raises(ValueError, match=r"observations have \[12\].*design has \[sub-00\]"):
        t_of(keyed(str), design)
    with pytest.raises(ValueError, match=r"observations have \[\].*design has \[sub-00\]"):
        t_of({n: Y[n] for n in range(1, N)}, design)
    assert t_of(list(Y), design) == pytest.approx(RIGHT)


def test_a_design_without_labels_is_taken_in_order():
    named = {f"s{n}": y for n, y in enumerate(Y)}
    assert t_of(named, PEOPLE) == t_of(dict(enumerate(Y)), PEOPLE) == pytest.approx(RIGHT)
    for design in PEOPLE.assign(code=[f"P{n}" for n in range(N)]), PEOPLE.set_axis(ORDER):
        with pytest.warns(DesignWarning, match="matched by position"):
            assert t_of(named, design) == pytest.approx(RIGHT)


def test_numbers_that_may_fit_by_accident_are_told_of():
    with pytest.warns(DesignWarning, match="numbers in the design's 'rank', and not by position"):
        t_of(keyed(int), PEOPLE.assign(rank=range(1, N + 1)))
    design = PEOPLE.assign(rank=np.add(ORDER, 1), subject=range(1, N + 1))
    assert t_of(keyed(int), design) == pytest.approx(RIGHT)
    with pytest.raises(ValueError, match="'a', but also its 'b'|'b', but also its 'a'"):
        t_of(keyed(str), PEOPLE.assign(a=design["rank"].astype(str), b=design.subject.astype(str)))


VISITS = pd.DataFrame({"subject": np.arange(N) // 2 + 1, "time": ["pre", "post"] * 6})


@pytest.mark.parametrize(
    "key",
    [lambda *parts: parts, "{}/{}".format, "sub-{:02}_ses-{}_eeg".format, lambda s, t: (t, s)],
)
def test_keys_of_several_parts_match_several_columns(key):
    model = {"formula": "time", "subject": "subject"}
    results = {key(*VISITS.iloc[n]): Y[n] for n in ORDER}
    assert t_of(results, VISITS, **model) == pytest.approx(t_of(Y, VISITS, **model))


def test_sessions_that_the_design_lacks():
    model = {"formula": "time", "subject": "subject"}
    results = {(n // 2 + 1, "ab"[n % 2]): Y[n] for n in range(N)}
    with pytest.warns(DesignWarning, match="only the subject is in the design"):
        assert t_of(results, VISITS, **model) == pytest.approx(t_of(Y, VISITS, **model))
    with pytest.raises(ValueError, match="labels repeat"):
        t_of(results, VISITS[::-1], **model)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (int, "sub-{:02}".format),
        (lambda n: (n, "pre"), lambda n: (f"{n:02}", "post")),
        ("s{}_pre".format, "S{}_post".format),
    ],
)
def test_pairs_follow_the_same_rule(first, second):
    before, after = {first(n): Y[n] for n in range(N)}, {second(n): Y[n] ** 2 for n in ORDER}
    found = compare(before, after, paired=True, test="ttest")
    assert found.equals(compare(Y, Y**2, paired=True, test="ttest"))


def site(rng, names, size=4):
    x = rng.random((size, len(names), len(names)))
    return [xr.DataArray(each + each.T, {"seed": names, "target": names}) for each in x]


def test_nodes_are_one_whatever_their_spelling(rng):
    names, others = (
        ["Fp1", "T7", "P8", "Cz", "MEG 0111"],
        ["FP1", "EEG T3", "T6", "Cz..", "MEG0111"],
    )
    first, second = site(rng, names), site(rng, names)
    respelled = [each.assign_coords(seed=others, target=others)[::-1, ::-1] for each in second]
    assert compare(first, respelled, test="ttest").equals(compare(first, second, test="ttest"))


def test_nodes_that_one_result_tells_apart_stay_apart(rng):
    common = list("abcdefghijkl")
    first, second = (
        site(rng, [*common, "T3", "T7", "EEG 001"]),
        site(rng, [*common, "T7", "MEG 001"]),
    )
    tested = compare(first, second, test="ttest").pvalue.sel(seed="a")
    assert tested.sel(target=["T3", "T7", "EEG 001"]).notnull().values.tolist() == [
        False,
        True,
        False,
    ]


def test_few_shared_nodes_are_told_of(rng):
    first, second = site(rng, list("abcd")), site(rng, list("abxy"))
    with pytest.warns(DesignWarning, match="4 of the 6 nodes.*left out.*c, d, x, y"):
        compare(first, second)
    with pytest.warns(DesignWarning, match="missing from many observations: c, d, x, y"):
        glm(first + second, PEOPLE[:8], "age", term="age")
