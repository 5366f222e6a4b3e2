"""Confidence intervals of differences and coefficients."""

import numpy as np
import scipy.special
import xarray as xr

from .layout import Layout

NOTE = {"interval": "95 %, two-sided, not corrected for the number of tests"}


def interval(
    estimate: np.ndarray, error: np.ndarray, df: np.ndarray, layout: Layout
) -> dict[str, xr.DataArray]:
    """Return the ends of each test's t interval."""
    degrees, which = np.unique(df, return_inverse=True)
    reach = np.where(error > 0, scipy.special.stdtrit(degrees, 0.975)[which] * error, 0)
    return {
        name: layout.spread(estimate + side, layout.sign * estimate + side).assign_attrs(NOTE)
        for name, side in (("ci_low", -reach), ("ci_high", reach))
    }


def difference(
    samples: list[np.ndarray], paired: bool, own_variances: bool, layout: Layout
) -> dict[str, xr.DataArray]:
    """Return the first group's mean less the second's, with its interval."""
    samples = [samples[0] - samples[1]] if paired else samples
    n = np.array([np.count_nonzero(~np.isnan(each), axis=0) for each in samples])
    means = np.array([np.nansum(each, axis=0) for each in samples]) / n
    deviations = (sample - mean for sample, mean in zip(samples, means, strict=True))
    squares = np.array([np.nansum(deviation**2, axis=0) for deviation in deviations])
    if own_variances and not paired:
        parts = squares / (n * (n - 1))
        variance = parts.sum(axis=0)
        with np.errstate(invalid="ignore"):
            df = 1 / np.sum((parts / variance) ** 2 / (n - 1), axis=0)
    else:
        df = np.sum(n - 1, axis=0)
        variance = squares.sum(axis=0) / df * np.sum(1 / n, axis=0)
    estimate = means[0] if paired else means[0] - means[1]
    ends = interval(estimate, np.sqrt(variance), df, layout)
    return {"difference": layout.spread_signed(estimate), **ends}
