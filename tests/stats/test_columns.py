"""Columns are used as what they plainly are, and formulas mean what R users mean."""

import numpy as np
import pandas as pd
import pytest

from mne_fastfc.exceptions import DesignWarning
from mne_fastfc.stats import glm

RNG = np.random.default_rng(0)
TABLE = pd.DataFrame({"group": ["control", "patient"] * 12, "age": RNG.permutation(50)[:24] + 20})
Y = RNG.standard_normal(24) + 0.03 * TABLE.age.to_numpy()
DAYS = pd.to_timedelta(TABLE.age, "D")
VISITS = pd.DataFrame({"who": np.arange(24) // 4, "time": ["pre", "post"] * 12})


def fit(table, formula="group + age", term="age", **options):
    tested = glm(Y, table, formula, term=term, n_permutations=1, correction=None, **options)
    return pytest.approx([tested.statistic.item(), *np.ravel(tested.coefficient)])


def changed(column, row, value):
    return TABLE.assign(**{column: TABLE[column].astype(object).mask(TABLE.index == row, value)})


@pytest.mark.parametrize(
    "age",
    [
        TABLE.age.astype(object),
        TABLE.age.astype("Int64"),
        TABLE.age.astype(str),
        TABLE.age.map(" {:.1f}".format),
        DAYS,
        pd.Timestamp("2020-01-01") + DAYS,
        pd.Timestamp("2020-01-01", tz="UTC") + DAYS,
        (pd.Timestamp("2020-01-01") + DAYS).dt.date,
    ],
)
@pytest.mark.parametrize("formula", ["group + age", "group + center(age)"])
def test_quantities_of_any_type(age, formula):
    assert fit(TABLE).expected == fit(TABLE.assign(age=age), formula)


def test_spaces_make_no_level_and_a_few_numerals_stay_levels():
    assert fit(TABLE).expected == fit(changed("group", 1, "patient "))
    coded = TABLE.assign(site=list("123") * 8)
    assert fit(coded, "C(site)", "site").expected == fit(coded, "site", "site")


@pytest.mark.parametrize(
    ("table", "match"),
    [
        (changed("age", 3, "89+"), r"'age' holds numbers, but also the text '89\+'"),
        (changed("age", 3, "-"), "'age' holds numbers, but also the text '-'"),
        (TABLE.assign(age=TABLE.age.map("{},5".format)), "'age'.*,5'.*decimal=','"),
        (changed("group", 3, " "), "'group' has missing values, in row.s. 3"),
        (pd.concat([TABLE, TABLE.age], axis=1), "several columns 'age'"),
    ],
)
def test_refusals_name_the_column_and_the_value(table, match):
    with pytest.raises(ValueError, match=match):
        fit(table)


@pytest.mark.parametrize(
    ("table", "formula", "match", "remedies"),
    [
        (changed("group", 0, "Control"), "age + group", "'Control' and 'control'", []),
        (changed("group", 0, "n/a"), "age + group", "'n/a', which looks like a missing", []),
        (changed("age", 0, -999), "age", "-999, which looks like a code", []),
        (
            TABLE.assign(x=[f"{n % 14} y" for n in range(24)]),
            "age + x",
            "'x' holds text",
            ["age + C(x)"],
        ),
        (
            TABLE.assign(x=[1, 2, 3] * 8),
            "age + x",
            r"1, 2, 3.*C\(x\).*I\(x\)",
            ["age + C(x)", "age + I(x)"],
        ),
        (TABLE, "0 + age", "no intercept", ["age", "0 + group + age"]),
        (
            TABLE,
            "age + age^2",
            r"Write I\(age\^2\)",
            ["age + I(age^2)", "(age + group)^2 - age:group"],
        ),
    ],
)
def test_warnings_and_their_remedies(table, formula, match, remedies):
    with pytest.warns(DesignWarning, match=match):
        fit(table, formula)
    for remedy in remedies:
        fit(table, remedy)


@pytest.mark.parametrize("power", ["I(age^2)", "I(age ^ 2)", "I(age**2)", "I(2 * age^2 / 2)"])
def test_a_caret_is_a_power(power):
    squared = fit(TABLE.assign(square=TABLE.age**2), "age + square", "square")
    assert squared.expected == fit(TABLE, f"age + {power}", power)


def test_other_notation():
    coded = TABLE.assign(site=[1, 2, 3] * 8, old=TABLE.age > 40, ill=TABLE.group == "patient")
    assert fit(coded, "C(site)", "site").expected == fit(coded, "factor(site)", "factor(site)")
    with pytest.raises(ValueError, match="cannot be evaluated"):  # never a power of truth values
        fit(coded, "age + I(old ^ ill)")
    assert fit(TABLE).expected == fit(TABLE, "age + I(group == 'patient')")
    dated = TABLE.assign(day=pd.Timestamp("2020-01-01") + DAYS)
    assert fit(TABLE).expected == fit(dated, "group + I(day.dt.day_of_year)", "day")
    with pytest.raises(ValueError, match="name their column in subject"):
        fit(TABLE, "age + (1 | group)")


@pytest.mark.parametrize(("factor", "unused"), [("class", "x"), ("task", "C"), ("C", "contr")])
def test_names_are_not_code(factor, unused):
    levels = ["u", "u", "v", "v"] * 6
    plain = fit(VISITS.assign(f=levels), "time * f", "time", subject="who")
    table = VISITS.assign(**{factor: levels, unused: range(24)})
    assert plain.expected == fit(table, f"time * {factor}", "time", subject="who")


def test_advice_can_be_pasted():
    table = TABLE.rename(columns={"age": "Age (years)"})
    with pytest.warns(DesignWarning, match=r"center\(`Age \(years\)`\)"):
        fit(table, "group * `Age (years)`", "group")
    centred = fit(table, "group * center(`Age (years)`)", "group")
    assert fit(TABLE, "group * center(age)", "group").expected == centred


def test_a_covariate_that_hardly_changes_within_subjects():
    table = VISITS.assign(age=10 * VISITS.who + RNG.random(24))
    with pytest.warns(DesignWarning, match="age varies within subjects.*its mean"):
        fit(table, "age", subject="who")
    means = table.groupby("who").age.transform("mean")
    for age in means, table.age - means:
        fit(table.assign(age=age), "age", subject="who")


def test_one_subject_spelled_twice():
    table = VISITS.assign(who=VISITS.who.map("sub-{}".format).mask(VISITS.index == 0, "SUB-0"))
    with pytest.warns(DesignWarning, match="'SUB-0' and 'sub-0', which are taken as different"):
        fit(table, "time", "time", subject="who")


@pytest.mark.parametrize("slip", ["patient.", "ｐａｔｉｅｎｔ", "patinet"])
def test_a_slip_in_one_row_is_named(slip):
    table = TABLE.copy()
    table.loc[table.index[table.group == "patient"][0], "group"] = slip
    with pytest.warns(DesignWarning, match=f"column 'group' has.*{slip}"):
        fit(table)


def test_marks_of_thousands_are_never_misread_in_silence(rng):
    x, scores = rng.standard_normal((8, 3)), [1200, 950, 1830, 700, 1410, 1000, 880, 2100]

    def fit(values):
        return glm(x, pd.DataFrame({"score": values}), "score", term="score").statistic

    for mark in " ", "\xa0", "'":
        assert fit([f"{n:,}".replace(",", mark) for n in scores]).equals(fit(scores))
    for form in "{:,}", "{:,.1f}":
        with pytest.raises(ValueError, match="'score'.*1,200.*if they mark thousands"):
            fit(list(map(form.format, scores)))
    pointed = [f"{n:,}".replace(",", ".") for n in scores]
    for values in pointed, list(map(float, pointed)):
        with pytest.warns(RuntimeWarning, match=r"'score' has 1\.200 beside 950"):
            fit(values)


def test_a_repeated_column_counts_once_or_is_named(rng):
    people = pd.DataFrame({"participant_id": range(12), "group": ["a", "b"] * 6})
    y, twice = rng.standard_normal(12), pd.concat([people, people.participant_id], axis=1)
    options = {"term": "group", "random_state": 0}
    assert glm(y, twice, "group", **options).equals(glm(y, people, "group", **options))
    shuffled = pd.concat([people, people[::-1].reset_index(drop=True).participant_id], axis=1)
    with pytest.raises(ValueError, match="several columns named 'participant_id'.*same order"):
        glm(y, shuffled, "group", term="group")
