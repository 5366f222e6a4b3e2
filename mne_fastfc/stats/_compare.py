"""Compare conditions or groups."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from .._core import checks
from .._core.attrs import Attrs
from .._core.decorators import public
from .._core.hints import Seed, Verbose
from .._core.results.mixing import warn_of_mixed_findings
from ._inference.corrections import FAMILY_WISE, LEVEL, Pvalues, adjust
from ._inference.draws import least_of_flips, least_of_shuffles
from ._inference.intervals import difference
from ._inference.resampling import Resampling
from ._input.adjacency import join_sensors
from ._input.groups import tabulate
from ._models.classical import classical_test
from ._models.least_squares import Model, TermTest
from ._models.relabelling import Design
from ._models.variances import Findings, check_variances, differ_in_size


@public
def compare(
    *groups: Any,
    test: str = "permutation",
    paired: bool = False,
    equal_var: bool = True,
    tail: int = 0,
    correction: str | None = "fdr",
    adjacency: Any = None,
    n_permutations: int | None = None,
    threshold: float = 0.01,
    random_state: Seed = None,
    verbose: Verbose = None,
) -> xr.Dataset:
    """Test every link, or graph metric, for a difference between groups.

    Nodes are matched by name. An observation that lacks a node, or is NaN there, is left out of
    those tests only. :ref:`statistics` says when epochs may serve as
    observations. Results across trials get a warning if the groups differ in their numbers of
    trials, which set the chance level.

    Parameters
    ----------
    *groups : EpochConnectivity | xarray.DataArray | list | dict | array
        Two or more groups, each in one of these forms.

        - One result or graph metric. Its epochs are the observations.
        - A list, a dict or a :func:`stack` with one of those for each subject. Each subject's mean
          over the epochs is one observation.
        - An array whose first axis is the observations.

        The variables of a Dataset, such as :func:`~mne_fastfc.graph.tree_metrics` gives, are tested
        together along an axis ``metric``.
    test : "permutation" | "wild" | "ttest" | "wilcoxon" | "kruskal"
        - ``"permutation"`` shuffles the observations among the groups. It takes t or, for more than
          two groups, F. If the groups differ in size, it takes Welch's forms of them.
        - ``"wild"`` flips the signs of the deviations from the common mean (a wild bootstrap). It
          is for independent groups that differ in variance. A warning tells when you need it.
        - ``"ttest"`` is Student's t-test.
        - ``"wilcoxon"`` is the rank-sum test of Mann and Whitney, or the signed-rank test if
          paired.
        - ``"kruskal"`` is the rank test of Kruskal and Wallis.
    paired : bool
        Whether two groups hold the same subjects. They are matched by label if both groups have
        ``subject`` labels, and else by position.
    equal_var : bool
        False makes ``"ttest"`` Welch's, and ``"permutation"`` too for groups of one size.
    tail : 0 | 1 | -1
        0 tests for any difference. For two groups, 1 tests only whether the first is larger, and
        -1 whether it is smaller. Choose a side before you see the data.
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
        The statistic is SciPy's t, F, U, W or H. The effect size is Cohen's d for t (of the
        differences, if paired), the rank-biserial correlation for U and W, and eta squared for F
        and H. The first two are positive where the first group is larger.
        Two groups also give their ``difference`` (the first mean less the second) and its 95 %
        confidence interval, ``ci_low`` to ``ci_high``. This is a two-sided t interval, Welch's
        unless the variances are taken as equal. It is not corrected for the number of tests.

    %(cite benjamini1995 nichols2002 zalesky2010 maris2007 smith2009 baggio2018)s

    Examples
    --------
    >>> from mne_fastfc import datasets, synchronization_likelihood
    >>> weak, strong = (
    ...     synchronization_likelihood(datasets.coupled_henon(c, n_epochs=5, random_state=0))
    ...     for c in (0.1, 0.4)
    ... )
    >>> compare(strong, weak).pvalue.sel(seed="x", target="y").round(4).item()  # 2 of 252
    0.0079
    """
    equal_var = checks.flag("equal_var", equal_var)
    resampling = Resampling.check(correction, threshold, n_permutations, random_state, tail)
    _check_design(test, len(groups), checks.flag("paired", paired), tail := resampling.tail)
    samples, layout = tabulate(groups, paired, bool(tail))
    join_sensors(layout, adjacency, correction, groups)
    sizes, values = [len(sample) for sample in samples], np.concatenate(samples)
    ranks, wild = test in ("wilcoxon", "kruskal"), test == "wild"
    permutes, unequal = test == "permutation", not (paired or wild) and differ_in_size(samples)
    permute_welch = not (paired or ranks or wild) and (unequal or not equal_var)
    report_welch = permute_welch and (permutes or not equal_var)
    classical = partial(classical_test, test, paired=paired, own_variances=report_welch, tail=tail)
    statistic, effect, pvalues = classical(samples)
    mirrored = classical([-sample for sample in samples]) if layout.sign < 0 else [None] * 2
    model = Model.of_groups(sizes)
    shuffles = wild or permutes or correction in FAMILY_WISE
    approximate = pvalues
    if shuffles or test == "wilcoxon":
        floor = _least_pvalue(test, _fullest(samples, paired), paired, not tail)
        if resampling.check_floor(*floor, shuffles):
            approximate = np.ones(len(pvalues))  # that warning has said it all
    if wild:
        found = resampling.pvalues(TermTest(model.flipping(), values), layout, approximate)
    elif shuffles:
        found = resampling.pvalues(
            Design(samples, paired, ranks, permute_welch), layout, approximate
        )
        found = found if permutes else found._replace(pvalue=pvalues)
    else:
        found = Pvalues(pvalues, adjust(pvalues, correction))
    if not paired:
        findings = Findings(model, values, layout, resampling, found.pvalue_corrected)
        remedy = "equal_var=False" if test == "ttest" else "test='permutation'"
        welch = None if report_welch else remedy
        flips = None if wild else "test='wild'"
        check_variances(findings, flips, samples if unequal else None, welch)
    columns = {
        "statistic": layout.spread(statistic, mirrored[0]),
        "effect_size": layout.spread(effect, mirrored[1]),
        **found.columns(layout),
    }
    if len(samples) == 2:
        columns |= difference(samples, paired, report_welch or wild or not equal_var, layout)
    tested = layout.dataset(
        columns,
        **Attrs(test=test, correction=correction or "none", n_observations=sizes),
        paired=int(paired),
        equal_var=int(not (report_welch or wild)),
        tail=tail,
    )
    warn_of_mixed_findings(tested, LEVEL)
    return tested


def _fullest(samples: list[np.ndarray], paired: bool) -> list[int]:
    """Return the groups' sizes in the test that lacks the fewest observations."""
    counted = [samples[0] - samples[1]] if paired else samples
    counts = np.array([np.count_nonzero(~np.isnan(each), axis=0) for each in counted])
    return list(counts[:, counts.prod(axis=0, dtype=float).argmax()].tolist())


def _least_pvalue(test: str, sizes: list[int], paired: bool, two_sided: bool) -> tuple[float, str]:
    """Return the smallest p-value that so few observations allow, and their number in words."""
    if paired:
        return least_of_flips(sizes[0], two_sided), f"{sizes[0]} pairs"
    counted = f"groups of {' and '.join(map(str, sizes))}"
    if test == "wild":
        return least_of_flips(sum(sizes), two_sided), counted
    if test == "wilcoxon":  # the ranks are as extreme in reverse
        return (1 + two_sided) * least_of_shuffles(sizes, two_sided=False), counted
    return least_of_shuffles(sizes, two_sided), counted


def _check_design(test: Any, n_groups: int, paired: bool, tail: int) -> None:
    checks.option("test", test, ["permutation", "wild", "ttest", "wilcoxon", "kruskal"])
    if n_groups < 2:
        raise ValueError(
            f"compare needs two or more groups, got {n_groups}. Split a result with stats.select, "
            "or test it against chance with stats.surrogate_test."
        )
    if paired and (n_groups > 2 or test in ("kruskal", "wild")):
        raise ValueError("paired=True takes two groups, and 'permutation', 'ttest' or 'wilcoxon'.")
    if tail and (n_groups > 2 or test == "kruskal"):
        raise ValueError("tail needs two groups, and a test other than 'kruskal'. Pass tail=0.")
    if n_groups > 2 and test in ("ttest", "wilcoxon"):
        raise ValueError(
            f"test={test!r} takes two groups. For {n_groups}, use 'permutation' or 'kruskal'."
        )
