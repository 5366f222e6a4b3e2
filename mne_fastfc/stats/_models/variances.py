"""Warn of findings that a difference in spread, and not in the mean, may have caused.

Reordering observations assumes that all vary alike. If they do not, the extremes among many tests
are too large, even in groups of one size. Flipping the residuals' signs keeps each one's variance.
"""

from typing import NamedTuple

import numpy as np
import scipy.special
import scipy.stats

from ..._core.messages import warn
from ...exceptions import DesignWarning
from .._inference.corrections import LEVEL
from .._inference.layout import Layout
from .._inference.resampling import Resampling
from .least_squares import Model, TermTest

_MOST_TESTS = 2000  # from which the spread is judged
_WIDER = 1.15  # the ratio of SDs below which no test errs by much
_LUCK = 1.5  # the factor by which two runs of 1000 draws rarely differ at p = 0.05
_OPPOSED = -0.5  # the correlation of an effect with the spread, on the side of the long tail
_LOPSIDED = 1.5  # the ratio of valid observations at which groups of one size no longer are
_MATTERS = 1.5  # the factor by which pooling understates the variance of a difference
_TOO_NARROW = 1.2  # the ratio of standard errors at which 90 % of the intervals are right
_SKEWED = 0.3
_INDEPENDENT_TESTS = 10  # at most, as links vary together
_SURE, _MANY = 0.01, 0.1  # the p-value of unequal variances, and the share of tests that have it


class Findings(NamedTuple):
    """A test between independent observations, and its outcome."""

    model: Model
    values: np.ndarray  # (observations, tests)
    layout: Layout
    resampling: Resampling
    corrected: np.ndarray


def differ_in_size(samples: list[np.ndarray]) -> bool:
    """Tell whether the groups do, as a whole or in a test from which many are missing."""
    counts = np.array([np.count_nonzero(~np.isnan(sample), axis=0) for sample in samples])
    lopsided = counts.max(axis=0) > _LOPSIDED * counts.min(axis=0)
    return len({len(sample) for sample in samples}) > 1 or bool(lopsided.any())


def check_variances(
    findings: Findings,
    flips: str | None,
    unequal_groups: list[np.ndarray] | None = None,
    welch: str | None = None,
) -> None:
    """Give at most one warning. ``flips`` and ``welch`` ask for what the test has not done."""
    if unequal_groups and _smallest_varies_more(unequal_groups):
        if welch:
            return warn(
                DesignWarning,
                "The smaller group has the larger variance, so this test finds too many "
                "differences.",
                f"Pass {welch}.",
            )
        with np.errstate(invalid="ignore", divide="ignore"):
            scores = [(each - np.nanmean(each, 0)) / np.nanstd(each, 0) for each in unequal_groups]
        if _skew_sign(np.concatenate(scores)):
            return _warn_of_skew()
    _check_findings(findings, flips)


def check_intervals(model: Model, values: np.ndarray) -> None:
    """Warn if the people's effects vary so unequally that the usual intervals are too narrow."""
    values = _some_of(values)
    test = TermTest(model, values)
    usual, robust = test.standard_errors(equal_var=True), test.standard_errors(equal_var=False)
    if not usual.any():
        return
    if np.median(robust[usual > 0] / usual[usual > 0]) < _TOO_NARROW:
        return
    if _fitted_scale(model, _standardized_residuals(model, values)) is not None:
        warn(
            DesignWarning,
            "The effects vary more among some people than among others, as when one group has "
            "fewer trials. That hardly harms the p-values, but the intervals are too narrow.",
            "Pass equal_var=False.",
        )


def _warn_of_skew() -> None:
    warn(
        DesignWarning,
        "The values are skewed and their variances differ, so a finding may reflect the spread "
        "and not the mean.",
        "Test a symmetric form of them, such as their logarithm.",
    )


def _check_findings(findings: Findings, remedy: str | None) -> None:
    model, values, _, _, corrected = findings
    found = np.flatnonzero(corrected <= LEVEL)
    if not len(found):
        return
    scores = _standardized_residuals(model, _some_of(values))
    scale = _fitted_scale(model, scores)
    if scale is None:
        return
    if _opposes_skew(model, _some_of(values[:, found]), scale, _skew_sign(scores / scale[:, None])):
        _warn_of_skew()
    elif remedy and (n_lost := _count_lost(findings, found)) > LEVEL * len(found):
        warn(
            DesignWarning,
            f"The variances differ, and {n_lost} of the {len(found)} finding(s) at {LEVEL} do not "
            f"hold in a test that allows for that.",
            f"Pass {remedy}.",
        )


def _some_of(values: np.ndarray) -> np.ndarray:
    """Return evenly spaced tests."""
    return values[:, :: -(-values.shape[1] // _MOST_TESTS)]


def _standardized_residuals(model: Model, values: np.ndarray) -> np.ndarray:
    """Return residuals that have one variance, of about 1, if the observations have one."""
    test = TermTest(model, values)
    freedom = 1 - np.sum(np.linalg.qr(model.columns)[0] ** 2, axis=1, keepdims=True)
    scores = (test.residuals - test.effects()) / np.sqrt(np.maximum(freedom, 1e-9))
    valid = ~np.isnan(values) & (freedom > 1e-9)
    with np.errstate(invalid="ignore", divide="ignore"):  # constant tests
        sds = np.sqrt(np.sum(scores**2, axis=0, where=valid) / valid.sum(axis=0))
        return np.where(valid, scores / sds, np.nan)


def _fitted_scale(model: Model, scores: np.ndarray) -> np.ndarray | None:
    """Return each observation's spread if it follows the design: Levene's test, over all tests."""
    known = ~np.isnan(scores).all(axis=1)
    sizes = np.nanmean(abs(scores[known]), axis=1)
    columns = np.column_stack([np.ones(len(scores)), model.columns])
    columns /= np.linalg.norm(columns, axis=0)
    slopes, _, rank, _ = np.linalg.lstsq(columns[known], sizes)
    fitted = columns[known] @ slopes
    if not 1 < rank < len(sizes) or fitted.max() <= _WIDER * fitted.min():
        return None
    df = rank - 1, len(sizes) - rank
    if fitted.var() / df[0] <= scipy.stats.f.isf(LEVEL, *df) * (sizes - fitted).var() / df[1]:
        return None
    return np.asarray(np.maximum(columns @ slopes, 0.1 * sizes.mean()))


def _opposes_skew(model: Model, values: np.ndarray, scale: np.ndarray, skew: int) -> bool:
    """Tell whether the wider observations are found to lie away from the long tail.

    A sample that misses the tail has both a shifted mean and a small SD, and so a large t.
    """
    effects, centred = TermTest(model, values).effects(), scale - scale.mean()
    lengths = np.linalg.norm(centred) * np.linalg.norm(effects, axis=0)
    return bool(np.mean(skew * centred @ effects < _OPPOSED * lengths) > LEVEL)


def _count_lost(findings: Findings, found: np.ndarray) -> int:
    model, values, layout, resampling, corrected = findings
    resampling = resampling._replace(rng=np.random.default_rng(0))  # leaves the user's alone
    again = resampling.pvalues(TermTest(model.flipping(), values), layout, np.ones(len(corrected)))
    return int(np.sum(again.pvalue_corrected[found] > np.maximum(_LUCK * corrected[found], LEVEL)))


def _smallest_varies_more(samples: list[np.ndarray]) -> bool:
    """Tell whether it does so in many tests, and by enough to mislead one that pools variances."""
    small, *others = sorted(samples, key=len)
    n, m = (sum(np.count_nonzero(~np.isnan(s), axis=0) for s in side) for side in ([small], others))
    own, df = np.nanvar(small, axis=0, ddof=1), m - len(others)
    rest = sum(np.nansum((each - np.nanmean(each, axis=0)) ** 2, axis=0) for each in others) / df
    pooled = ((n - 1) * own + df * rest) / (n - 1 + df) * (1 / n + 1 / m)
    with np.errstate(invalid="ignore", divide="ignore"):
        wider = scipy.special.fdtrc(n - 1, df, own / rest) < _SURE
    return bool(np.mean(wider & (own / n + rest / m > _MATTERS * pooled)) > _MANY)


def _skew_sign(scores: np.ndarray) -> int:
    """Return the side of the long tail of centred (observations, tests), or 0 if there is none."""
    scores = np.nan_to_num(scores)
    skewness = np.mean(scores**3) / max(np.mean(scores**2) ** 1.5, 1e-300)
    error = np.sqrt(6 / len(scores) / min(scores.shape[1], _INDEPENDENT_TESTS))
    return int(np.sign(skewness) * (abs(skewness) > _SKEWED + 2 * error))
