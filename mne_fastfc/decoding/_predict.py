"""Predict a column of a table from connectivity, for people whom the model has not seen."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._core import checks
from .._core.attrs import Attrs
from .._core.decorators import public
from .._core.hints import Seed, Verbose
from .._core.input.overlap import warn_of_overlap
from .._core.memory import require_memory
from .._core.messages import listing, warn
from .._core.results.cells import gather
from .._core.results.names import names_subjects, person_columns
from .._core.results.observations import read_group
from .._core.results.subjects import is_group
from .._core.seeds import integer_seed
from ..exceptions import DesignWarning
from ..stats._inference.layout import Layout
from ..stats._input.columns import as_meant
from ..stats._input.design import design_table, rows_for
from ..stats._trial_counts import check_prediction
from ._validation import N_FOLDS, Cases, validate

_FEWEST_PEOPLE = 2 * N_FOLDS
_FEWEST_OF_A_CLASS = 3


@public
def predict(
    results: Any,
    table: pd.DataFrame | None,
    target: str,
    *,
    groups: Any = None,
    n_permutations: int = 200,
    random_state: Seed = 0,
    verbose: Verbose = None,
) -> pd.DataFrame:
    """Tell how well connectivity predicts a diagnosis or a score, in people who were not seen.

    The model is a ridge regression on all links and bands. It is fitted to four fifths of the
    people and tried on the rest, until each person has been tried five times. This is called
    cross-validation. The scaling and the strength of the penalty are fitted within those four
    fifths too. A person's recordings with the same target are averaged.

    .. versionadded:: 0.3.0

    Parameters
    ----------
    results : list | dict | xarray.DataArray | array
        The observations, as for :func:`~mne_fastfc.stats.glm`. A dict of such lists, as from
        :func:`mne_fastfc.study.read`, gives a row for each.
    table : pandas.DataFrame | None
        A row for each observation, as the design of :func:`~mne_fastfc.stats.glm`.
    target : str
        The column to predict. Text, or two different numbers, are classes.
    groups : str | array | None
        The column that tells whose each observation is, or those labels themselves. By default a
        column with a usual name such as ``subject`` or ``patient``; without one, each row is
        another person.
    n_permutations : int
        How often the targets are shuffled for the p-value.
    random_state : int | numpy.random.Generator | None
        Seeds the folds and the permutations.
    %(verbose)s

    Returns
    -------
    scores : pandas.DataFrame
        ``features`` names the results. For classes, ``score`` is the balanced accuracy: the share
        of each class that is told correctly, averaged over the classes. With two classes, guessing
        gives 0.5. For numbers it is the correlation r of the predictions with the truth.
        ``ci_low`` and ``ci_high`` are a 95 % interval from resampling the people's predictions. It
        leaves out the luck of the fit and so is somewhat narrow; go by ``pvalue`` to decide.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> people = pd.DataFrame({"group": ["a", "b"] * 15})
    >>> values = rng.normal(size=(30, 8)) + 3 * (people.group == "b").to_numpy()[:, None]
    >>> predict(values, people, "group")[["score", "pvalue"]].round(3).values.tolist()
    [[1.0, 0.005]]
    """
    n_permutations = checks.repetitions("n_permutations", n_permutations, 1)
    seed = integer_seed(random_state)
    several = isinstance(results, Mapping) and results and all(map(is_group, results.values()))
    rows = []
    for name, observations in results.items() if several else [(None, results)]:
        cases, method = _cases(observations, table, target, groups)
        n_bytes = 80 * len(cases.target) * max(cases.n_classes, 1) * n_permutations
        require_memory(n_bytes, "The permutations", "Lower n_permutations.")
        scores = validate(cases, n_permutations, np.random.default_rng(seed))
        rows.append({"features": name or method, **scores})
    return pd.DataFrame(rows)


def _cases(results: Any, table: Any, target: str, groups: Any) -> tuple[Cases, str]:
    group = read_group(results, "results")
    (values,), template = gather([group])
    values = values[:, Layout(template, values, np.sum(~np.isnan(values), axis=0) > 1).cells]
    design, column = _with_people(design_table(results, table), groups)
    design = rows_for(design, len(values), None if table is None else group.subjects, column)
    people = design[column].to_numpy() if column else np.arange(len(design))
    if column is None:
        warn_of_overlap(group.overlap)
    truth = check_target(design, target, people)
    if not (known := truth.notna().to_numpy()).all():
        cause = f"{np.sum(~known)} observation(s) have no value for {target!r}, and are left out."
        warn(DesignWarning, cause, "Fill it in.")
    cases = Cases.of(values[known], truth[known], people[known])
    if not (pd.DataFrame(cases.features).nunique() > 1).any():
        raise ValueError(
            "The values are the same for everyone, so they cannot predict anything. Check that the "
            "measure has given numbers."
        )
    if group.n_trials is not None:
        columns = truth[known].to_frame()
        if cases.n_classes:
            columns = pd.get_dummies(pd.factorize(truth[known])[0], drop_first=True)
        check_prediction(group.n_trials[known], columns.to_numpy(float), target)
    return cases, Attrs.of(template).method or "values"


def _with_people(design: pd.DataFrame, groups: Any) -> tuple[pd.DataFrame, str | None]:
    """Return the table, and its column of the people."""
    if groups is None:
        named = [name for name in design if names_subjects(name)] or person_columns(design)
        return design, min(named, key=lambda name: design[name].nunique(), default=None)
    if isinstance(groups, str):
        _require_column(design, "groups", groups)
        return design, groups
    if np.shape(groups) != (len(design),):
        raise ValueError(f"groups must have one label for each of the table's {len(design)} rows.")
    return design.assign(subject=np.asarray(groups)), "subject"


def _require_column(design: pd.DataFrame, argument: str, name: Any) -> None:
    if not isinstance(name, str) or name not in design:
        raise ValueError(
            f"{argument} must name one of the columns {listing(list(design), 20)}; got {name!r}."
        )


def check_target(design: pd.DataFrame, target: str, people: np.ndarray) -> pd.Series:
    """Return the column, if enough people have each of its values."""
    _require_column(design, "The target", target)
    if pd.isna(people).any():
        raise ValueError("Some rows do not say whose they are. Fill in the column of the people.")
    truth = design[target]
    known = as_meant(target, truth.dropna())
    if pd.api.types.is_numeric_dtype(known) and np.isinf(known.to_numpy(float)).any():
        raise ValueError(
            f"Some values of {target!r} are infinite, as the logarithm of 0 is. Correct them, or "
            "make them NaN to leave those rows out."
        )
    truth = known.set_axis(np.flatnonzero(truth.notna())).reindex(range(len(truth)))
    whose = pd.Series(people)[truth.notna()]
    if whose.nunique() < _FEWEST_PEOPLE or truth.nunique() < 2:
        raise ValueError(
            f"A prediction needs {_FEWEST_PEOPLE} people who differ in {target!r}, but there are "
            f"{whose.nunique()}, with {truth.nunique()} different value(s)."
        )
    sizes = whose.groupby(truth.dropna(), observed=True).nunique()
    is_number = pd.api.types.is_numeric_dtype(truth) and len(sizes) > 2
    if not is_number and sizes.min() < _FEWEST_OF_A_CLASS:
        raise ValueError(
            f"Only {sizes.min()} person(s) have {sizes.idxmin()!r} as their {target!r}, but a "
            f"class needs {_FEWEST_OF_A_CLASS}. Leave them out, or merge classes."
        )
    return truth
