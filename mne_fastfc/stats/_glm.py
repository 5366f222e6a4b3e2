"""Linear models: covariates, scores, factorial designs and repeated measures."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.stats
import xarray as xr

from .._core import checks
from .._core.attrs import Attrs
from .._core.decorators import public
from .._core.hints import Seed, Verbose
from .._core.input.overlap import warn_of_overlap
from .._core.results.cells import gather
from .._core.results.mixing import warn_of_mixed_findings
from .._core.results.observations import read_group
from ._baseline import warn_of_edges
from ._inference.corrections import LEVEL
from ._inference.intervals import interval
from ._inference.layout import Layout
from ._inference.resampling import Resampling
from ._input.adjacency import join_sensors
from ._input.design import design_table, people_in, rows_for
from ._input.formula import Columns, build_columns
from ._input.trials import read_trials
from ._models.least_squares import TermTest
from ._models.repeated import Reduction, reduce_design
from ._models.variances import Findings, check_intervals, check_variances
from ._separation import warn_of_chance_area
from ._trial_counts import check_term


@public
def glm(
    observations: Any,
    design: pd.DataFrame | None,
    formula: str,
    *,
    term: str,
    subject: str | None = None,
    equal_var: bool = True,
    tail: int = 0,
    correction: str | None = "fdr",
    adjacency: Any = None,
    n_permutations: int | None = None,
    threshold: float = 0.01,
    random_state: Seed = None,
    verbose: Verbose = None,
) -> xr.Dataset:
    """Test one term of a linear model, for every link or graph metric.

    Use it to allow for covariates such as age, or for several factors. The statistic is that of an
    ordinary regression. Its p-value comes from shuffling what the other terms leave unexplained.
    The intercept, and terms within subjects, are tested by flipping the sign of each subject's
    residuals.

    If the formula names ``condition``, or a column of the epochs' metadata, the **trials are
    repeated measures of their person**. The term is then fitted in each person, and those effects
    are tested over the people (see :ref:`trials`).

    Parameters
    ----------
    observations : EpochConnectivity | xarray.DataArray | xarray.Dataset | list | dict | array
        One group, as for :func:`compare`. An observation that is NaN, or lacks a node, is left
        out of those tests only. A subject whose effect needs it is left out of them too.
    design : pandas.DataFrame | None
        A table with a row for each observation. If the observations have labels, such as the keys
        of a dict, the rows are matched to those: see :ref:`matching`. Otherwise they must be in
        the same order. None takes the condition and the metadata of the epochs, or the
        coordinates of a stack. For the trials of several people, it has a row for each person, and
        may be None.
    formula : str
        The right-hand side in R's notation, such as ``"group * time + age"``, as
        `formulaic <https://matthewwardrop.github.io/formulaic/>`__ reads it. Text is categorical,
        and so is ``C(column)``.
    term : str
        One of the formula's terms, such as ``"group:time"``, or ``"Intercept"``.
    subject : str | None
        The column that tells whose each of repeated measures is. A term that varies within
        subjects is tested within them, and any other on their means. As in a repeated-measures
        ANOVA, it is averaged over the levels of the other factors, and a subject's observations
        in the same condition are averaged. The keys of a dict already tell whose the trials are,
        so pass it there only if some people have several results.
    equal_var : bool
        False tests a term between subjects by flipping signs too, which allows each observation
        its own variance but assumes symmetric values. A warning tells when it matters.
    tail : 0 | 1 | -1
        0 tests for any effect. For a term of one column, 1 tests only whether its coefficient is
        positive, and -1 whether it is negative. Choose a side before you see the data.
    %(correction)s
        %(tfce)s
    %(adjacency)s
    %(n_permutations)s
    %(nbs_threshold)s
    random_state : int | numpy.random.Generator | None
        Seeds the permutations.
    %(verbose)s

    Returns
    -------
    %(tested)s
        For a term of one column, the statistic is t, the effect size the partial correlation, and
        ``coefficient`` the slope, or the second level less the first. For several, they are F,
        partial eta squared, and a coefficient for each ``column``. ``ci_low`` and ``ci_high`` are
        the ends of a coefficient's two-sided 95 % t interval, from robust (HC3) standard errors if
        ``equal_var`` is False. It is not corrected for the number of tests. For a term within
        people, all of these describe the people's effects, and not the single trials.

    %(cite freedman1983 winkler2014)s

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> people = pd.DataFrame({"group": ["a", "b"] * 20, "age": rng.uniform(20, 80, 40)})
    >>> metric = 0.01 * people.age + 0.5 * (people.group == "b") + rng.normal(0, 0.1, 40)
    >>> tested = glm(metric.to_numpy(), people, "group + age", term="group", random_state=0)
    >>> tested.coefficient.round(1).item(), tested.pvalue.round(3).item()
    (0.5, 0.001)
    """
    equal_var = checks.flag("equal_var", equal_var)
    resampling = Resampling.check(correction, threshold, n_permutations, random_state, tail)
    data = _prepare(observations, design, formula, term, subject)
    columns, model, values = data.columns, data.reduction.model, data.values
    if (tail := resampling.tail) and model.n_tested > 1:
        raise ValueError(
            f"tail needs a term of one column, but {term!r} has {model.n_tested}. Pass tail=0."
        )
    layout = Layout(data.template, values, model.degrees_left(~np.isnan(values)) > 0, bool(tail))
    values = values[:, layout.cells]
    join_sensors(layout, adjacency, correction, [observations])
    rearranged = model if equal_var else model.flipping()
    test = TermTest(rearranged, values)
    f = test.observed_f()
    approximate = scipy.stats.f.sf(np.nan_to_num(f), model.n_tested, test.df)
    if tail:
        approximate = np.where(tail * test.coefficients()[0] > 0, approximate / 2, 1)
    known = ~np.isnan(values)
    fullest = rearranged.of_rows(known[:, known.sum(axis=0).argmax()])
    units = "observations" if data.reduction.people is None else "people"
    if resampling.check_floor(fullest.least_pvalue(not tail), f"{fullest.n_units} {units}"):
        approximate = np.ones(len(f))  # that warning has said it all
    found = resampling.pvalues(test, layout, approximate)
    if model.blocks is None:
        findings = Findings(model, values, layout, resampling, found.pvalue_corrected)
        check_variances(findings, "equal_var=False" if equal_var else None)
    elif equal_var and data.reduction.of_trials:
        check_intervals(model, values)
    statistic, effect = _describe(f, test, layout)
    tested = layout.dataset(
        {
            "statistic": statistic,
            "effect_size": effect,
            **found.columns(layout),
            **_estimates(test, columns.names, equal_var, layout),
        },
        **Attrs(test="glm", correction=correction or "none", n_observations=len(columns.tested)),
        **Attrs(tested_columns=columns.names, df=[model.n_tested, int(test.df.max())]),
        formula=formula,
        term=term,
        equal_var=int(equal_var),
        tail=tail,
        **({} if subject is None else {"subject_column": subject}),
        **({} if data.reduction.people is None else {"n_subjects": len(data.reduction.people)}),
    )
    warn_of_mixed_findings(tested, LEVEL)
    if not columns.own:  # the intercept; in a difference, the ends cancel
        warn_of_edges(tested)
        warn_of_chance_area(values, data.template)
    else:
        check_term(data.n_trials, data.reduction, term)
    return tested


class _Data(NamedTuple):
    """The observations as the model sees them."""

    values: np.ndarray  # (rows of the reduction's model, cells)
    template: xr.DataArray
    columns: Columns
    reduction: Reduction
    n_trials: np.ndarray | None = None  # of each result across trials


def _prepare(observations: Any, design: Any, formula: Any, term: Any, subject: Any) -> _Data:
    if (trials := read_trials(observations, design, formula, subject)) is not None:
        columns = build_columns(trials.table, formula, term, averaged=True)
        reduction = reduce_design(columns, trials.people(subject, columns), trials=True)
        (values,), template = gather([trials.summarize(reduction.people or [])])
        return _Data(values, template, columns, reduction)
    group = read_group(observations, "observations")
    (values,), template = gather([group])
    if subject is None:  # else each subject counts once
        warn_of_overlap(group.overlap)
    labels = None if design is None else group.subjects
    design = rows_for(design_table(observations, design), len(values), labels, subject)
    columns = build_columns(design, formula, term, averaged=subject is not None)
    reduction = reduce_design(columns, people_in(design, subject, columns))
    return _Data(reduction.apply(values), template, columns, reduction, group.n_trials)


def _describe(f: np.ndarray, test: TermTest, layout: Layout) -> tuple[xr.DataArray, ...]:
    """Return the statistic and the effect size."""
    coefficients = test.coefficients()
    explained = np.nan_to_num(f * len(coefficients) / (f * len(coefficients) + test.df))
    if len(coefficients) > 1:
        return layout.spread(f), layout.spread(explained)
    sign = np.sign(coefficients[0])
    return layout.spread_signed(sign * np.sqrt(f)), layout.spread_signed(sign * np.sqrt(explained))


def _estimates(
    test: TermTest, names: list[str], equal_var: bool, layout: Layout
) -> dict[str, xr.DataArray]:
    """Return the coefficients with their intervals; several lie along ``column``."""
    df = test.df_of_errors
    found = [
        {"coefficient": layout.spread_signed(slope), **interval(slope, error, df, layout)}
        for slope, error in zip(test.coefficients(), test.standard_errors(equal_var), strict=True)
    ]
    if len(names) == 1:
        return found[0]
    return {
        key: xr.concat([each[key] for each in found], "column").assign_coords(column=names)
        for key in found[0]
    }
