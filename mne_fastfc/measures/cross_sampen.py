"""Cross-sample entropy."""

from typing import Any, Unpack

import numpy as np

from .._core.analysis import Analysis, measure, open_call
from .._core.hints import Data, Shared
from .._core.messages import Topic, warn
from .._core.results.containers import Result
from .._core.run.job import band_jobs
from .._cuda.arrays import library_of, ratio
from ..exceptions import DataWarning
from ._shared.entropy_plan import ANY_TWO_TIMES, entropy_planner


@measure
def cross_sample_entropy(
    data: Data, *, dim: int = 1, r: float = 0.2, **shared: Unpack[Shared]
) -> Analysis[Result]:
    r"""Compute cross-sample entropy (Cross-SampEn) between signals.

    Like :func:`cross_approximate_entropy` it is a **dissimilarity**, but it pools the matches of
    all templates, so it is symmetric and needs no bias rule. The diagonal leaves out
    self-matches, and is each channel's SampEn. A pair without any match is NaN, with a warning.

    Parameters
    ----------
    %(data)s
    %(templates)s
    %(shared)s

    Returns
    -------
    %(con)s
        ``con.attrs["dissimilarity"]`` is 1.

    Notes
    -----
    The value is :math:`-\ln(A / B)`, where :math:`B` pairs of templates match over ``dim`` samples
    and :math:`A` over one more. See :ref:`definitions`.

    %(cite richman2000)s

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal((2, 5000))
    >>> cross_sample_entropy(x).get_data()[0, 0, 1].round(1).item()
    2.2
    """
    call = open_call(data, shared, "entropy")
    call.timing.refuse_across_epochs(ANY_TWO_TIMES)
    planner = entropy_planner("cross_sampen", dim, r, _values, _warn_of_unmatched)
    return Analysis(band_jobs(call), planner)


def _values(sums: Any, *, n_templates: int, same: np.ndarray) -> Any:
    """Return the entropies, and which pairs have no match."""
    xp = library_of(sums)
    short, long = sums[:2] - xp.asarray(n_templates * same)
    return xp.log(ratio(short, long)), long == 0


def _warn_of_unmatched(share: float) -> None:
    if share:
        warn(
            DataWarning,
            f"No templates match in {100 * share:.3g} % of the pairs, whose Cross-SampEn is NaN.",
            "Raise r, lower dim, or use longer epochs.",
            Topic("unmatched"),
        )
