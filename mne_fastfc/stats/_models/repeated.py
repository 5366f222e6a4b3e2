"""Repeated measures as an ordinary model: of each person's mean, contrasts or coefficients."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg

from ..._core.messages import listing, warn
from ...exceptions import DesignWarning
from .._input.formula import Columns, Factor
from .least_squares import Model, independent_columns, spans_constant
from .summaries import Coefficients, Contrasts, MeanOfTrials, Summary, on_one_scale

_MOSTLY_BETWEEN = 1 / 3  # the share of a covariate's variance within subjects
_MOST_VISITS = 10  # more observations of a person are trials


class Person(NamedTuple):
    """Somebody's observations, and how they become rows of the model."""

    rows: np.ndarray
    summary: Summary


class Reduction(NamedTuple):
    """A model, and how its rows follow from the observations."""

    model: Model
    people: list[Person] | None = None  # None if the observations are independent
    of_trials: bool = False  # whether each person's effect was taken from many observations

    def apply(self, values: np.ndarray) -> np.ndarray:
        """Return the model's observations."""
        return values if self.people is None else np.concatenate(_summarize(self.people, values))


class _Subject(NamedTuple):
    label: Any
    rows: np.ndarray
    cells: list[np.ndarray]  # positions among the rows, of those that are equal in the design

    @property
    def first_rows(self) -> np.ndarray:
        """One row of each cell."""
        return self.rows[[cell[0] for cell in self.cells]]


def reduce_design(
    columns: Columns, people: dict[Any, np.ndarray] | None, *, trials: bool = False
) -> Reduction:
    """Choose where the term is tested.

    ``people`` has the rows of each, and ``trials`` says that those are known to be their epochs.
    """
    matrix = np.hstack([columns.others, columns.tested])
    n_tested = len(columns.names)
    if people is None:
        return Reduction(_model(matrix, np.linalg.norm(matrix, axis=0), n_tested, None))
    subjects = [_Subject(label, rows, _cells(matrix[rows])) for label, rows in people.items()]
    norms = np.linalg.norm(matrix[np.concatenate([s.first_rows for s in subjects])], axis=0)
    within = {name: f for name, f in columns.factors.items() if _varies(f.columns, subjects)}

    if not _varies(columns.tested, subjects):
        continuous = not all(factor.categorical for factor in within.values())
        means = _means(subjects, skip_gaps=trials and continuous)
        model = _model(np.concatenate(_summarize(means, matrix)), norms, n_tested, None)
        return Reduction(model, means)

    if not trials and np.median([len(each.rows) for each in subjects]) <= _MOST_VISITS:
        _warn_of_little_change(columns, subjects)
    _warn_of_idle_covariates(columns, set(within))
    effects = _anova_contrasts(columns, within, subjects)
    of_trials = trials or np.median([len(s.rows) > len(s.cells) for s in subjects]) > 0.5
    if not effects or not _tells_term(np.concatenate(_summarize(effects, matrix)), norms, n_tested):
        effects = _own_regressions(columns, within, subjects, trials)
        of_trials = bool(effects)
    if not effects:
        effects = _all_contrasts(subjects)
    rows = _summarize(effects, matrix)
    blocks = np.repeat(range(len(rows)), [len(own) for own in rows])
    model = _model(np.concatenate(rows), norms, n_tested, blocks)
    if of_trials:
        model = model._replace(rows_per_person=len(rows[0]))
    return Reduction(model, effects, bool(of_trials))


def _summarize(people: list[Person], values: np.ndarray) -> list[np.ndarray]:
    return [person.summary(values[person.rows]) for person in people]


def _cells(matrix: np.ndarray) -> list[np.ndarray]:
    cell = np.unique(matrix, return_inverse=True, axis=0)[1].ravel()
    return np.split(np.argsort(cell, kind="stable"), np.bincount(cell).cumsum()[:-1])


def _varies(values: np.ndarray, subjects: list[_Subject]) -> bool:
    rounding = 1e-12 * abs(values).max(axis=0)
    return any((np.ptp(values[each.rows], axis=0) > rounding).any() for each in subjects)


def _means(subjects: list[_Subject], skip_gaps: bool) -> list[Person]:
    """Average each person's cells, for a term between people."""
    people = []
    for _, rows, cells in subjects:
        weights = np.full((1, len(cells)), 1 / len(cells))
        people.append(Person(rows, MeanOfTrials(cells) if skip_gaps else Contrasts(cells, weights)))
    return people


def _anova_contrasts(
    columns: Columns, within: dict[str, Factor], subjects: list[_Subject]
) -> list[Person]:
    """Take the contrasts of the term's own factors, if all people have all conditions.

    Each term of a repeated-measures ANOVA has its own error: its interaction with the subjects.
    """
    if not all(factor.categorical for factor in within.values()):
        return []
    levels = {
        name: np.unique(factor.columns, return_inverse=True, axis=0)[1].ravel()
        for name, factor in within.items()
    }
    n_cells = np.prod([codes.max() + 1.0 for codes in levels.values()])
    if any(len(each.cells) != n_cells for each in subjects):
        return []
    contrasts = [
        scipy.linalg.helmert(codes.max() + 1)[:, codes]
        for name, codes in levels.items()
        if name in columns.own
    ]
    weights = reduce(scipy.linalg.khatri_rao, contrasts)
    weights = weights / np.linalg.norm(weights[0, subjects[0].first_rows])
    return [Person(s.rows, Contrasts(s.cells, weights[:, s.first_rows])) for s in subjects]


def _own_regressions(
    columns: Columns, within: dict[str, Factor], subjects: list[_Subject], trials: bool
) -> list[Person]:
    """Fit each person's own model, unless the people have only a few visits."""
    if not trials and [factor.categorical for factor in within.values()] == [True]:
        return []  # the means of one factor's conditions serve, even if a person lacks some
    others, own = columns.restricted_to(set(within))
    n_columns = 1 + others.shape[1] + own.shape[1]
    if not trials and np.median([len(each.rows) for each in subjects]) <= n_columns:
        return []
    fits = [Coefficients.of(others[each.rows], own[each.rows]) for each in subjects]
    lost = [each.label for each, fit in zip(subjects, fits, strict=True) if fit is None]
    if not trials and len(lost) > len(subjects) / 2:
        return []
    if lost:
        name = ":".join(sorted(columns.own & set(within)))
        _tell_of_lost(name, lost, len(subjects))
    rows = [each.rows for each, fit in zip(subjects, fits, strict=True) if fit is not None]
    return list(map(Person, rows, on_one_scale([fit for fit in fits if fit is not None])))


def _tell_of_lost(name: str, lost: list[Any], n_people: int) -> None:
    cause = (
        f"The effect of {name} cannot be fitted in {len(lost)} of the {n_people} people "
        f"({listing(lost)}). They have too few trials, or lack a condition, or {name} does not "
        "vary by itself in their trials."
    )
    if n_people - len(lost) < 2:
        raise ValueError(f"{cause} Take a term out of the formula.")
    warn(DesignWarning, f"{cause} They are left out.", "Leave them out yourself, if that is meant.")


def _all_contrasts(subjects: list[_Subject]) -> list[Person]:
    """Remove each person's mean, so that one model can be fitted to the visits of all."""
    return [
        Person(rows, Contrasts(cells, scipy.linalg.helmert(len(cells))))
        for _, rows, cells in subjects
        if len(cells) > 1
    ]


def _warn_of_idle_covariates(columns: Columns, within: set[str]) -> None:
    """Warn of a covariate that only seems to be allowed for when people's effects are compared."""
    effect = columns.own & within
    crossed = set().union(*(term for term in columns.terms if term & within == effect))
    if columns.own - within and (idle := sorted(set(columns.factors) - within - crossed)):
        name = ":".join(sorted(effect))
        warn(
            DesignWarning,
            f"The test compares the people's effects of {name}, but the formula lets only their "
            f"means depend on {listing(idle)}. So that is not allowed for here.",
            f"To allow for it, add {name}:{idle[0]} to the formula.",
        )


def _warn_of_little_change(columns: Columns, subjects: list[_Subject]) -> None:
    """Warn of a quantity, such as age at each visit, that differs mostly between subjects."""
    name, *others = columns.own
    if others or columns.factors[name].categorical:
        return
    values = [columns.tested[each.first_rows] for each in subjects]
    pooled = np.concatenate(values)
    within = sum(len(own) * own.var(axis=0) for own in values) / len(pooled)
    if (share := float(np.max(within / pooled.var(axis=0)))) < _MOSTLY_BETWEEN:
        warn(
            DesignWarning,
            f"{name} varies within subjects, so only that part is tested, which is "
            f"{100 * share:.2g} % of its variance. The differences between people are not.",
            "To test those, give each subject its mean in that column. To test only the changes, "
            "subtract that mean.",
        )


def _tells_term(matrix: np.ndarray, norms: np.ndarray, n_tested: int) -> bool:
    tested = list(range(len(norms) - n_tested, len(norms)))
    return independent_columns(matrix, norms)[-n_tested:] == tested


def _model(
    matrix: np.ndarray, norms: np.ndarray, n_tested: int, blocks: np.ndarray | None
) -> Model:
    """Drop the columns that have vanished, and choose between reordering and flipping."""
    if not _tells_term(matrix, norms, n_tested):
        raise ValueError(
            "The design is singular for this term: with the subjects taken into account, it "
            "follows from the other columns. Take a term out of the formula."
        )
    matrix = matrix[:, independent_columns(matrix, norms)]
    if len(matrix) <= matrix.shape[1]:
        raise ValueError(
            f"The model has {matrix.shape[1]} columns for {len(matrix)} independent observations, "
            "which leaves nothing to test against. Take a term out of the formula."
        )
    if blocks is None and not spans_constant(matrix[:, :-n_tested]):  # no order changes a mean
        blocks = np.arange(len(matrix))
    return Model(matrix, n_tested, blocks)
