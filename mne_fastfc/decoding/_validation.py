"""Cross-validate a ridge regression, for a target and all its permutations at once.

The folds do not depend on the target. So each is scaled and decomposed once, and every permutation
is only one more output of the same regression.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.decomposition import PCA
from sklearn.impute import SimpleImputer
from sklearn.linear_model import RidgeCV
from sklearn.model_selection import GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

N_FOLDS = 5
N_REPEATS = 5  # of the cross-validation, each with other folds
_N_RESAMPLES = 1000  # of the people, for the interval
_PENALTIES = np.array([0.01, 0.1, 1, 10])  # times the number of features


class Cases(NamedTuple):
    """What to predict. A person has one case for each value of the target."""

    features: np.ndarray
    target: np.ndarray  # numbers, or classes from 0
    people: np.ndarray  # numbered from 0
    n_classes: int  # 0 for numbers

    @classmethod
    def of(cls, features: np.ndarray, target: pd.Series, people: np.ndarray) -> "Cases":
        """Average the rows that share their person and their target."""
        is_number = pd.api.types.is_numeric_dtype(target) and target.nunique() > 2
        values = target.to_numpy(float) if is_number else pd.factorize(target)[0]
        means = pd.DataFrame(features).groupby([pd.factorize(people)[0], values]).mean()
        people, values = (means.index.get_level_values(n).to_numpy() for n in range(2))
        return cls(means.to_numpy(), values, people, 0 if is_number else target.nunique())

    def permuted(self, rng: np.random.Generator) -> np.ndarray:
        """Exchange the targets of people who have equally many cases, and shuffle each one's."""
        sizes = np.bincount(self.people)[self.people]
        target = self.target.copy()
        for size in np.unique(sizes):
            by_person = target[sizes == size].reshape(-1, size)
            target[sizes == size] = rng.permuted(rng.permutation(by_person), axis=1).ravel()
        return target


def validate(cases: Cases, n_permutations: int, rng: np.random.Generator) -> dict[str, float]:
    """Return the score, its interval over people, and its p-value."""
    targets = np.column_stack([cases.target, *(cases.permuted(rng) for _ in range(n_permutations))])
    guesses = np.array([_out_of_fold(cases, targets, rng) for _ in range(N_REPEATS)])
    scores = _scores(cases, targets, guesses, np.ones((1, len(targets))))[0]
    n_people = cases.people.max() + 1
    counts = rng.multinomial(n_people, np.full(n_people, 1 / n_people), _N_RESAMPLES)
    resampled = _scores(cases, targets[:, :1], guesses[..., :1], counts[:, cases.people])
    low, high = np.nanquantile(resampled, [0.025, 0.975])
    pvalue = np.mean(scores >= scores[0] - 1e-12)
    return {"score": scores[0], "ci_low": low, "ci_high": high, "pvalue": pvalue}


def _out_of_fold(cases: Cases, targets: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    folds = GroupKFold(N_FOLDS, shuffle=True, random_state=int(rng.integers(2**32)))
    guesses = np.empty(targets.shape)
    for train, test in folds.split(cases.features, groups=cases.people):
        guesses[test] = _guess(cases, targets[train], cases.features[train], cases.features[test])
    return guesses


def _guess(cases: Cases, targets: np.ndarray, train: np.ndarray, test: np.ndarray) -> np.ndarray:
    imputer = SimpleImputer(keep_empty_features=True)
    scaling = make_pipeline(imputer, StandardScaler(), PCA(svd_solver="full"))
    with np.errstate(invalid="ignore"):  # of features that are all constant in this fold
        x = scaling.fit_transform(train)
    members = targets[..., None] == np.arange(cases.n_classes) if cases.n_classes else targets
    y = members.reshape(len(x), -1).astype(float)
    # If the training folds hold many high targets, the test fold holds few. Predicting their mean
    # would therefore score below chance, so it is removed.
    y -= y.mean(axis=0)
    ridge = RidgeCV(_PENALTIES * train.shape[1], alpha_per_target=True).fit(x, y)
    outputs = ridge.predict(scaling.transform(test))
    if not cases.n_classes:
        return np.asarray(outputs)
    unseen = _left_out(x, y, ridge).reshape(members.shape)
    shares = members / np.maximum(members.sum(axis=0), 1)
    middles = np.einsum("np,npc->pc", shares.mean(axis=2), unseen)  # as if classes were of one size
    return np.asarray(np.argmax(outputs.reshape(len(test), *middles.shape) - middles, axis=2))


def _left_out(x: np.ndarray, y: np.ndarray, ridge: RidgeCV) -> np.ndarray:
    """Return what each case would get if it were left out. The columns of x are orthogonal."""
    leverages = x**2 @ (1 / (np.sum(x**2, axis=0)[:, None] + ridge.alpha_)) + 1 / len(x)
    return np.asarray(y - (y - ridge.predict(x)) / (1 - leverages))


def _scores(
    cases: Cases, targets: np.ndarray, guesses: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Return (weightings, targets): the balanced accuracy or r, averaged over the repeats."""
    with np.errstate(invalid="ignore", divide="ignore"):
        if cases.n_classes:
            hits = np.mean(guesses == targets, axis=0)
            classes = range(cases.n_classes)
            recalls = [
                weights @ (hits * (targets == c)) / (weights @ (targets == c)) for c in classes
            ]
            return np.asarray(np.mean(recalls, axis=0))
        weights = weights / weights.sum(axis=1, keepdims=True)
        targets = targets - targets.mean(axis=0)

        def covariance(a: np.ndarray, b: np.ndarray) -> np.ndarray:
            return np.asarray(weights @ (a * b) - (weights @ a) * (weights @ b))

        sizes = np.sqrt(covariance(targets, targets) * covariance(guesses, guesses))
        return np.asarray(np.nan_to_num(covariance(targets, guesses) / sizes).mean(axis=0))
