"""Compare two spans of one recording."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import scipy.stats
import xarray as xr

from .._core import checks
from .._core.attrs import Attrs
from .._core.decorators import public
from .._core.hints import Verbose
from .._core.messages import warn
from .._core.results.cells import gather
from .._core.results.mixing import warn_of_mixed_findings
from .._core.results.observations import Group, labelled
from .._core.results.subjects import is_group, metric_of
from .._core.results.times import on_time_axis, require_times
from ..exceptions import DesignWarning
from ._inference.corrections import (
    LEVEL,
    Pvalues,
    check_correction,
    resampled_pvalues,
    stepwise_maximum,
    warn_of_floor,
)
from ._inference.intervals import NOTE
from ._inference.layout import Layout
from ._input.adjacency import join_sensors
from ._input.spans import mark_spans
from ._models.classical import classical_test
from ._models.rotations import Rotations

_BATCH = 64  # rotations
_DOUBTFUL = 1.5 * LEVEL  # two tests of one series often differ by less
_WIDER = 1.25  # the ratio of SDs from which false findings become about twice as common


@public
def compare_spans(
    con: Any,
    a: Any,
    b: Any,
    *,
    annotations: Any = None,
    equal_var: bool = True,
    tail: int = 0,
    correction: str | None = "max",
    adjacency: Any = None,
    threshold: float = 0.01,
    verbose: Verbose = None,
) -> xr.Dataset:
    """Test every link, or graph metric, for a difference between two spans of one recording.

    Windows that follow each other are alike, so a t-test of them finds far too much. This test
    slides the whole series along the spans instead, and lets its end wrap round. The p-value is the
    share of those rotations whose difference is as large as the real one. So **pass the whole
    recording, and choose the spans before you look at the result**. See :ref:`spans`.

    One lasting change cannot be told from a slow drift, and a warning says when that matters. A
    finding speaks only of this recording.

    .. versionadded:: 0.4.0

    Parameters
    ----------
    con : TemporalConnectivity | xarray.DataArray | xarray.Dataset
        One recording's result over time, or a metric of it.
    a, b : tuple of float | str | list
        Each is ``(tmin, tmax)`` in seconds, the description of some annotations, or a list of
        those. A window counts by its centre. None is the first or the last time, and ``b=None``
        is all times outside ``a``.
    annotations : Raw | mne.Annotations | None
        Where the descriptions are looked up. Pass the Raw that was measured.
    equal_var : bool
        False allows each span its own variance, as Welch's t does. That has less power. A warning
        tells when you need it.
    tail : 0 | 1 | -1
        0 tests for any difference, 1 only whether ``a`` is larger, and -1 whether it is smaller.
    %(correction)s
        ``"tfce"`` works as in :func:`compare`. Here ``"nbs"`` adds up the statistics of a set, and
        ``"max"`` compares each test with only itself and the weaker ones (step-down).
    %(adjacency)s
    %(nbs_threshold)s
    %(verbose)s

    Returns
    -------
    %(tested)s
        ``difference`` is the mean of ``a`` less that of ``b``. Its 95 % interval, ``ci_low`` to
        ``ci_high``, comes from the rotations too, and is infinite if they are too few. The
        statistic is Student's t of the windows, and the effect size Cohen's d. Those two only
        describe the difference: do not look t up in a table.

    Examples
    --------
    >>> values = np.random.default_rng(0).normal(size=100)
    >>> values[40:60] += 3
    >>> course = xr.DataArray(values, {"times": np.arange(100) + 0.5})
    >>> compare_spans(course, (40, 60), None).pvalue.item()
    0.01
    """
    equal_var = checks.flag("equal_var", equal_var)
    tail = checks.option("tail", tail, [0, 1, -1])
    correction, threshold = check_correction(correction, threshold)
    series, times = _over_time(con)
    (values,), template = gather([series])
    if correction == "cluster" and adjacency is None and "delays" not in template.dims:
        raise ValueError(
            "correction='cluster' has nothing to join here, as the times are the observations. "
            "Pass adjacency for a metric of nodes, or use correction='max'."
        )
    annotations = on_time_axis(annotations, template.expand_dims("times"))
    in_a, in_b = mark_spans(a, b, annotations, times, Attrs.of(template).window)

    known = ~np.isnan(values).all(axis=1)  # the series closes over its bad spans
    _require_windows({"a": in_a, "b": in_b}, known, times)
    values, in_a, in_b = values[known], in_a[known], in_b[known]
    counts = [np.count_nonzero(~np.isnan(values[span]), axis=0) for span in (in_a, in_b)]
    layout = Layout(template, values, np.minimum(*counts) >= 2, bool(tail))
    join_sensors(layout, adjacency, correction, [con])
    values = values[:, layout.cells]

    rotations = Rotations(values, in_a, in_b, equal_var)
    warn_of_floor(
        rotations.least_pvalue(not tail),
        f"these spans in {len(values)} windows",
        "Use a longer recording, or a shorter window. If the spans repeat at a fixed pace, cut "
        "them into epochs and use stats.compare.",
    )
    test = partial(_pvalues, layout=layout, correction=correction, threshold=threshold, tail=tail)
    found = test(rotations.scores)
    if (significant := found.pvalue_corrected <= LEVEL).any():
        _warn_of_drift(in_a, in_b)
        if equal_var and (wide := significant & _varies_more(values, in_a, in_b)).any():
            robust = test(Rotations(values, in_a, in_b, equal_var=False).scores)
            _warn_of_variances(wide & (robust.pvalue_corrected > _DOUBTFUL), significant)
    tested = layout.dataset(
        _describe(values[in_a], values[in_b], layout)
        | found.columns(layout)
        | _interval(rotations, layout),
        **Attrs(test="rotation", correction=correction or "none"),
        **Attrs(n_observations=[int(in_a.sum()), int(in_b.sum())]),
        n_rotations=len(values),
        equal_var=int(equal_var),
        tail=tail,
    )
    warn_of_mixed_findings(tested, LEVEL)
    return tested


def _over_time(con: Any) -> tuple[Group, np.ndarray]:
    """Return the times as observations, in their order."""
    if is_group(con) or "subject" in getattr(con, "dims", ()):
        raise ValueError(
            "compare_spans tests one recording. For several people, average each one's spans, and "
            "pass those means to stats.compare with paired=True."
        )
    metrics: dict[Any, Any] = {None: con}
    if isinstance(con, xr.Dataset):
        metrics = {name: metric_of([con], name)[0] for name in con}
    series = {}
    for name, metric in metrics.items():
        array = labelled(metric)
        require_times(array, "con")
        if array.sizes.get("epoch", 1) > 1:
            raise ValueError(
                f"con has {array.sizes['epoch']} epochs, but compare_spans tests one series. "
                "Compute the measure on the Raw. For two spans within each trial, use "
                "stats.apply_baseline and stats.glm."
            )
        array = array.isel(epoch=0, drop=True, missing_dims="ignore").sortby("times")
        times = array.times.to_numpy().astype(float)
        array = array.drop_vars("times", errors="ignore").rename(times="observation")
        series[name] = [array.transpose("observation", ...)]
    return Group(series, None), times


def _require_windows(spans: dict[str, np.ndarray], known: np.ndarray, times: np.ndarray) -> None:
    for name, span in spans.items():
        if (n_known := np.count_nonzero(span & known)) < 2:
            raise ValueError(
                f"{name} holds {span.sum()} of the result's times, and {n_known} with a value, but "
                f"the test needs two. The times run from {times[0]:g} to {times[-1]:g} s. Widen "
                "the span, or use a shorter window."
            )


def _pvalues(
    scores: np.ndarray, layout: Layout, correction: str | None, threshold: float, tail: int
) -> Pvalues:
    by_sign = correction == "cluster" and layout.adjacent is not None
    squares = scores**2
    if tail or by_sign or correction == "tfce":
        squares *= np.sign(scores) * (tail or 1)
    null = (squares[start : start + _BATCH] for start in range(1, len(squares), _BATCH))
    critical = scipy.stats.chi2.isf(min(threshold * (2 if tail else 1), 1), 1)
    # A strong effect shows in many rotations too. Its network is then as large, but weaker.
    found = resampled_pvalues(
        squares[0], null, layout, correction, critical, bool(tail), by_sign, by_mass=True
    )
    if correction == "max":  # and it would hide all weaker effects
        return found._replace(pvalue_corrected=stepwise_maximum(squares))
    return found


def _varies_more(values: np.ndarray, in_a: np.ndarray, in_b: np.ndarray) -> np.ndarray:
    """Mark the tests in which the shorter span varies so much more that it misleads the test."""
    short, long = sorted((values[in_a], values[in_b]), key=len)
    rest = values[~(in_a | in_b)]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # there may be no rest
        calm = np.fmin(
            np.nanstd(long, axis=0), np.nanstd(rest, axis=0) if len(rest) > 9 else np.nan
        )
    return np.asarray(np.nanstd(short, axis=0) > _WIDER * calm)


def _warn_of_variances(lost: np.ndarray, significant: np.ndarray) -> None:
    if lost.sum() > LEVEL * significant.sum():
        warn(
            DesignWarning,
            f"The values vary more within a span than elsewhere, and {lost.sum()} of the "
            f"{significant.sum()} finding(s) at {LEVEL} do not hold if that is allowed for.",
            "Pass equal_var=False.",
        )


def _warn_of_drift(in_a: np.ndarray, in_b: np.ndarray) -> None:
    """Warn if a steady rise, and nothing else, would be significant for these spans."""
    sizes = abs(Rotations(np.arange(len(in_a), dtype=float)[:, None], in_a, in_b).scores)
    if np.mean(sizes > sizes[0] * (1 + 1e-9)) < LEVEL:
        warn(
            DesignWarning,
            "One span comes early in the recording and the other late, so a slow drift, such as "
            "drowsiness or a drying electrode, would give a finding too. The test cannot tell one "
            "change from a drift.",
            "Include times after the change has passed, or spans that alternate. Look at the "
            "course with viz.plot_time_course.",
        )


def _describe(a: np.ndarray, b: np.ndarray, layout: Layout) -> dict[str, xr.DataArray]:
    t, cohens_d, _ = classical_test("ttest", [a, b], paired=False)
    return {
        "statistic": layout.spread_signed(t),
        "effect_size": layout.spread_signed(cohens_d),
        "difference": layout.spread_signed(np.nanmean(a, axis=0) - np.nanmean(b, axis=0)),
    }


def _interval(rotations: Rotations, layout: Layout) -> dict[str, xr.DataArray]:
    low, high = rotations.ci_low, rotations.ci_high
    mirrored = (low, high) if layout.sign > 0 else (-high, -low)
    return {
        "ci_low": layout.spread(low, mirrored[0]).assign_attrs(NOTE),
        "ci_high": layout.spread(high, mirrored[1]).assign_attrs(NOTE),
    }
