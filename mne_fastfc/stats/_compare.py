"""Compare conditions or groups."""

from typing import Any

import numpy as np
import xarray as xr

from .._core import checks
from .._core.docs import public
from .._core.hints import Seed, Verbose
from .._core.seeds import generator
from ._classical import classical_test
from ._corrections import adjust, check_correction, resampled_pvalues, warn_if_too_few_draws
from ._layout import Layout
from ._observations import gather
from ._permutations import Design


@public
def compare(
    *groups: Any,
    test: str = "permutation",
    paired: bool = False,
    correction: str | None = "fdr",
    n_permutations: int = 1000,
    threshold: float = 0.01,
    random_state: Seed = None,
    verbose: Verbose = None,
) -> xr.Dataset:
    """Test every link, or graph metric, for a difference between groups.

    Nodes are matched by name. An observation that lacks a node, or is NaN there, is left out of
    those tests only. All tests are two-sided. :ref:`statistics` says when epochs may serve as
    observations.

    Parameters
    ----------
    *groups : EpochConnectivity | xarray.DataArray | list
        Two or more. A group is one result or graph metric, whose epochs are the observations, or
        a list of them, where each subject's mean over epochs is one.
    test : "permutation" | "ttest" | "wilcoxon" | "kruskal"
        ``"permutation"`` relabels the observations, with Student's t or, for more than two
        groups, F. ``"wilcoxon"`` is the rank-sum test (Mann-Whitney), or the signed-rank test if
        paired.
    paired : bool
        Whether two groups hold the same subjects, in the same order.
    %(correction)s
    n_permutations : int
        For the permutation test, and for ``"max"`` and ``"nbs"`` with any test. If two groups
        have no more relabellings than this, all are used. A p-value cannot fall below
        ``1 / (n_permutations + 1)``, which limits what FDR can find among many tests.
    %(nbs_threshold)s
    random_state : int | numpy.random.Generator | None
        Seeds the permutations.
    %(verbose)s

    Returns
    -------
    %(tested)s
        The statistic is SciPy's t, F, U, W or H. The effect size is Cohen's d for t (of the
        differences, if paired), the rank-biserial correlation for U and W, and eta squared for F
        and H. A positive one means that the first group is larger.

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
    _check_design(test, len(groups), checks.flag("paired", paired))
    correction, threshold = check_correction(correction, threshold)
    n_permutations, rng = (
        checks.integer("n_permutations", n_permutations, 1),
        generator(random_state),
    )
    samples, layout = _tabulate(groups, paired)
    statistic, effect, pvalues = classical_test(test, samples, paired)
    mirrored = (
        classical_test(test, [-s for s in samples], paired) if layout.sign < 0 else [None] * 2
    )
    approximate, corrected = pvalues, None
    if test == "permutation" or correction in ("max", "nbs"):
        design = Design(samples, paired, ranks=test in ("wilcoxon", "kruskal"))
        null, critical = (
            design.null(n_permutations, rng),
            design.critical(threshold) if correction == "nbs" else None,
        )
        permuted, corrected = resampled_pvalues(
            design.statistic()[0], null, layout, correction, critical
        )
        pvalues = permuted if test == "permutation" else pvalues
    if corrected is None:
        corrected = adjust(pvalues, correction)
    if test == "permutation" and correction == "fdr":
        warn_if_too_few_draws(corrected, approximate, "n_permutations, or the sample,")
    columns = {
        "statistic": layout.spread(statistic, mirrored[0]),
        "effect_size": layout.spread(effect, mirrored[1]),
        "pvalue": layout.spread(pvalues),
        "pvalue_corrected": layout.spread(corrected),
    }
    sizes = [len(sample) for sample in samples]
    return layout.dataset(
        columns,
        test=test,
        paired=int(paired),
        correction=correction or "none",
        n_observations=sizes,
    )


def _check_design(test: Any, n_groups: int, paired: bool) -> None:
    checks.option("test", test, ["permutation", "ttest", "wilcoxon", "kruskal"])
    if n_groups < 2:
        raise ValueError(
            f"compare needs two or more groups, got {n_groups}. Split a result with stats.select, "
            "or test it against chance with stats.surrogate_test."
        )
    if paired and (n_groups > 2 or test == "kruskal"):
        raise ValueError("paired=True takes two groups, and 'permutation', 'ttest' or 'wilcoxon'.")
    if n_groups > 2 and test in ("ttest", "wilcoxon"):
        raise ValueError(
            f"test={test!r} takes two groups. For {n_groups}, use 'permutation' or 'kruskal'."
        )


def _tabulate(groups: tuple[Any, ...], paired: bool) -> tuple[list[np.ndarray], Layout]:
    """Return each group as (observations, tests)."""
    arrays, template = gather(groups)
    tables = [array.reshape(len(array), -1) for array in arrays]
    if paired and len(tables[0]) != len(tables[1]):
        raise ValueError(
            f"paired=True needs groups of one size, got {len(tables[0])} and {len(tables[1])}."
        )
    for table in tables:
        table[np.isinf(table)] = np.nan
    counted = [tables[0] - tables[1]] if paired else tables
    usable = np.all([np.count_nonzero(~np.isnan(table), axis=0) >= 2 for table in counted], axis=0)
    layout = Layout(template, np.concatenate(tables), usable)
    return [table[:, layout.cells] for table in tables], layout
