import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import RidgeCV
from sklearn.metrics import balanced_accuracy_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from mne_fastfc.decoding import _validation, predict
from mne_fastfc.exceptions import DesignWarning


def test_a_fold_equals_scikit_learns_own_pipeline(rng):
    x, y = rng.standard_normal((30, 50)), rng.standard_normal((24, 3))
    cases = _validation.Cases(x, y[:, 0], np.arange(30), 0)
    found = _validation._guess(cases, y, x[:24], x[24:])
    for column, own in enumerate(y.T):
        model = make_pipeline(StandardScaler(), RidgeCV(50 * _validation._PENALTIES)).fit(
            x[:24], own
        )
        assert_allclose(found[:, column], model.predict(x[24:]) - own.mean(), atol=1e-8)


def test_the_scores_are_balanced_accuracy_and_r(rng):
    truth, guesses = rng.integers(3, size=(40, 1)), rng.integers(3, size=(1, 40, 1))
    for n_classes, expected in (
        (3, balanced_accuracy_score(truth, guesses[0])),
        (0, np.corrcoef(truth.T, guesses[0].T)[0, 1]),
    ):
        cases = _validation.Cases(None, None, None, n_classes)
        assert_allclose(_validation._scores(cases, truth, guesses, np.ones((1, 40))), expected)


@pytest.mark.parametrize("target", ["rare", "three", "age"])
def test_a_planted_effect_is_found(rng, target):
    table = pd.DataFrame(
        {"rare": np.arange(45) < 9, "three": list("abc") * 15, "age": rng.normal(size=45)}
    )
    x = rng.standard_normal((45, 60))
    x[:, :40] += np.repeat(pd.get_dummies(table).to_numpy(float)[:, :4], 10, axis=1) * 2
    found = predict(x, table, target).iloc[0]
    assert found.score > 0.85 and found.pvalue == 1 / 201
    assert found.ci_low <= found.score <= found.ci_high


def test_a_persons_fingerprint_predicts_nothing():
    found = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        x = np.repeat(rng.standard_normal((20, 30)), 3, axis=0) + 0.1 * rng.standard_normal(
            (60, 30)
        )
        table = pd.DataFrame(
            {"subject": np.repeat(range(20), 3), "group": np.repeat(["a", "b"], [21, 39])}
        )
        found.append(predict(x, table, "group", n_permutations=39))
    found = pd.concat(found)
    assert abs(found.score.mean() - 0.5) < 0.06 and np.sum(found.pvalue <= 0.05) <= 3


def test_a_target_within_people_is_shuffled_within_them(rng):
    table = pd.DataFrame({"who": np.repeat(range(12), 2), "state": ["rest", "task"] * 12})
    cases = _validation.Cases.of(x := rng.standard_normal((24, 9)), table.state, table.who.values)
    assert (cases.permuted(rng).reshape(12, 2).sum(axis=1) == 1).all()
    x[1::2] += 2
    assert predict(x, table, "state", groups="who").pvalue.item() < 0.01


def test_gaps_and_bad_input(rng):
    x, table = (
        rng.standard_normal((14, 5)),
        pd.DataFrame({"group": ["a", "b"] * 7, "id": range(14)}),
    )
    x[0, 0] = np.nan
    with pytest.warns(DesignWarning, match="1 observation"):
        assert np.isfinite(
            predict(x, table.assign(group=[None, *table.group[1:]]), "group").score.item()
        )
    for own, target, words in (
        (table, "grp", "one of the columns"),
        (table.assign(id=table.id // 2), "group", "needs 10 people"),
        (table.assign(group=["c", *table.group[1:]]), "group", "Only 1 person"),
    ):
        with pytest.raises(ValueError, match=words):
            predict(x, own, target)


def test_a_column_of_patients_keeps_their_rows_together(rng):
    values = np.repeat(rng.normal(size=(20, 50)), 3, axis=0) + 0.1 * rng.normal(size=(60, 50))
    table = pd.DataFrame(
        {"Patient": np.repeat(np.arange(20), 3), "group": np.repeat(["a", "b"] * 10, 3)}
    )
    assert predict(values, table, "group").equals(predict(values, table, "group", groups="Patient"))


def test_an_infinite_target_and_constant_values_are_refused(rng):
    table = pd.DataFrame({"score": np.r_[-np.inf, np.arange(19)], "group": ["a", "b"] * 10})
    with pytest.raises(ValueError, match="'score' are infinite"):
        predict(rng.normal(size=(20, 8)), table, "score")
    with pytest.raises(ValueError, match="the same for everyone"):
        predict(np.zeros((20, 8)), table, "group")
