"""Who leads, and by how much."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from .._core import checks
from .._core.attrs import Attrs
from .._core.decorators import public
from .._core.hints import Seed, Verbose
from .._core.input.overlap import warn_of_overlap
from .._core.messages import listing, warn
from .._core.results.descriptions import warn_of_pooled_people
from .._core.results.labelled import unstack_pairs
from .._version import __version__
from ..exceptions import DesignWarning
from ..stats._inference.corrections import LEVEL
from ..stats._inference.layout import Layout
from ..stats._inference.resampling import Resampling
from ..stats._models.least_squares import Model, TermTest
from . import _cautions
from ._peaks import bootstrap, find_peaks, mean_profiles
from ._profiles import STRETCHES, independent_profiles, on_both_sides

# How far, in steps of the grid, the peak of a profile without noise was found to lie off.
_RESOLVED = 0.2
_NARROW = 0.5  # a peak that is narrower than two steps
_SKEWED = 1.0  # TE's, which conditioning on the target's past makes lopsided


@public
def estimate_delay(
    con: Any, *, correction: str | None = "max", random_state: Seed = 0, verbose: Verbose = None
) -> xr.Dataset:
    """Tell for each pair which signal leads, and by how much.

    Unlike :func:`peak_delay`, it finds delays between the points of the grid, and says how sure
    they are. Noise has a peak too, so **believe a delay only where the corrected p-value is
    small**. See :ref:`delays`.

    .. versionadded:: 0.4.0

    Parameters
    ----------
    con : instance of Connectivity | xarray.DataArray | list | dict
        Time-shifted maps, or transfer entropy or mutual information at several delays. The test
        and the interval are over the people of a list, a dict or a stack, and else over the
        epochs. Fewer than six epochs, or one long recording, are cut into stretches of time if they
        are long enough. A scan
        of only positive delays needs both directions of each pair.
    correction : "max" | "fdr" | None
        How to allow for the many pairs (see :ref:`corrections`).
    random_state : int | numpy.random.Generator | None
        Seeds the resampling.
    %(verbose)s

    Returns
    -------
    estimate : xarray.Dataset
        These variables, along (seed, target):

        - ``delay`` is the peak of the mean profile, in seconds. It is positive where the target
          follows the seed, and negative where it leads.
        - ``ci_low`` and ``ci_high`` are the ends of its 95 % interval, which allows for the grid.
          An end is infinite if the peak may lie beyond the delays that were searched.
        - ``statistic`` is a t that is positive if the profile is higher at positive delays than at
          negative ones. ``pvalue`` and ``pvalue_corrected`` test it, on both sides. Mixing cannot
          cause that difference, except in transfer entropy.
        - ``at_edge`` is True if the peak lies at an end of the delays, and so is only a bound.

    See Also
    --------
    mne_fastfc.viz.plot_delay_estimate

    Examples
    --------
    >>> from mne_fastfc import time_shifted_sl
    >>> source = np.random.default_rng(0).standard_normal((10, 2007))
    >>> x = np.stack([source[:, 7:], source[:, :-7]], axis=1)  # 14 ms late
    >>> band = {"sfreq": 500, "fmin": 13, "fmax": 30, "decim": "auto"}
    >>> con = time_shifted_sl(x, max_delay=0.05, indices=([0], [1]), **band)
    >>> round(1000 * estimate_delay(con).delay.item())  # from a grid of 10 ms
    14
    """
    correction = checks.option("correction", correction, ["max", "fdr", None])
    resampling = Resampling.check(correction, 0.01, None, random_state, 0)
    scanned, kind = independent_profiles(con)
    _require_enough(scanned, kind)
    scanned = scanned.where(scanned.seed != scanned.target)
    profiles = on_both_sides(scanned)
    if kind == "epochs":
        warn_of_overlap(Attrs.of(profiles).overlap)
        warn_of_pooled_people(con, "Pass a dict with one result for each person.")

    pointed = on_both_sides(_by_whole_past(scanned))
    delays, height = pointed.delays.to_numpy(), _height_of(pointed)
    peaks = find_peaks(height(mean_profiles(pointed.to_numpy())), delays)
    step = _step_at(scanned.delays.to_numpy(), peaks.delay)
    low, high = bootstrap(pointed.to_numpy(), delays, height, resampling.rng)
    allowance = _error_of_grid(profiles, step) * step
    columns = {
        "delay": peaks.delay,
        "ci_low": np.minimum(low - allowance, peaks.lowest),
        "ci_high": np.maximum(high + allowance, peaks.highest),
        **_test_direction(profiles, peaks.delay, kind, resampling),
    }
    _cautions.warn_of_edge(pointed, peaks.delay, peaks.at_edge)
    _cautions.warn_of_humps(profiles, np.diff(scanned.delays).min())
    _cautions.warn_of_mixed_delays(profiles, peaks.delay)
    if (found := columns["pvalue_corrected"] <= LEVEL).any() and kind != STRETCHES:
        _cautions.warn_of_evoked_lead(con, profiles, found)

    template = profiles.isel(profile=0, delays=0, drop=True).drop_attrs()
    variables = {name: unstack_pairs(template.copy(data=each)) for name, each in columns.items()}
    variables["at_edge"] = unstack_pairs(template.copy(data=peaks.at_edge.astype(float))) == 1
    own = Attrs(test="delay", correction=correction or "none", fastfc_version=__version__)
    own.n_observations = len(profiles)
    own.observations = kind
    return xr.Dataset(variables, attrs={**profiles.attrs, **own})


def _require_enough(profiles: xr.DataArray, kind: str) -> None:
    if profiles.sizes["delays"] < 3:
        raise ValueError(
            f"A peak needs three or more delays, but the result has {profiles.sizes['delays']}. "
            "Compute it with a larger max_delay, or with more values as delay."
        )
    if len(profiles) < 2:
        remedy = (
            "Compute it with average=False and several epochs, or with window on a long signal."
        )
        if Attrs.of(profiles).across == "epochs":
            remedy = "Pass one result for each person, or compute it within the trials."
        raise ValueError(
            "An interval needs several epochs, windows or people, but the result has only one "
            f"profile. {remedy}"
        )
    if not (profiles.seed != profiles.target).any():
        raise ValueError("The result has only signals with themselves. Compute it for a pair.")


def _by_whole_past(profiles: xr.DataArray) -> xr.DataArray:
    """Make a peak of TE's plateau, on which any of the seed's past samples is the cause."""
    attrs = Attrs.of(profiles)
    if attrs.method != "te" or (n_past := attrs.source_dim) == 1:
        return profiles
    sample = np.max(attrs.decim) * _cautions.sample_of(profiles)
    delays = np.round(profiles.delays.to_numpy() / sample).astype(int)
    covering = delays[:, None] - attrs.source_lag * np.arange(n_past)
    whole = np.isin(covering, delays).all(axis=1)
    if whole.sum() < 3:
        raise ValueError(
            f"With source_dim={n_past}, transfer entropy is as high at {n_past} delays as at the "
            "true one, and this scan cannot tell them apart. Compute it with source_dim=1."
        )
    values = profiles.to_numpy()[..., np.searchsorted(delays, covering[whole])].mean(axis=-1)
    return profiles.isel(delays=whole).copy(data=values)


def _height_of(profiles: xr.DataArray) -> Callable[[np.ndarray], np.ndarray]:
    """Turn information into the size of a correlation, whose peak is less of a spike."""
    attrs = Attrs.of(profiles)
    if attrs.method not in ("mi", "te") or attrs.baseline is not None:
        return np.asarray
    return lambda nats: np.sign(nats) * np.sqrt(-np.expm1(-2 * abs(nats)))


def _step_at(grid: np.ndarray, delay: np.ndarray) -> np.ndarray:
    """Return the larger of the two steps of a grid beside each delay."""
    steps = np.pad(np.diff(grid), 1, "edge")
    distances = abs(abs(delay[:, None]) - abs(grid))
    nearest = np.nan_to_num(distances).argmin(axis=1)
    return np.asarray(np.maximum(steps[nearest], steps[nearest + 1]))


def _error_of_grid(profiles: xr.DataArray, step: np.ndarray) -> np.ndarray:
    attrs = Attrs.of(profiles)
    if attrs.method == "te":
        return np.full(len(step), _SKEWED)
    sample = np.max(attrs.decim) * _cautions.sample_of(profiles)
    width = attrs.dim * attrs.lag * sample  # of the narrowest peak
    return np.where(step > max(width / 2, 1.5 * sample), _NARROW, _RESOLVED)


def _test_direction(
    profiles: xr.DataArray, delay: np.ndarray, kind: str, resampling: Resampling
) -> dict[str, np.ndarray]:
    """Test whether the profiles are higher on one side of 0, by mirroring some of them."""
    leads = _leads(profiles.to_numpy(), profiles.delays.to_numpy())
    usable = np.count_nonzero(~np.isnan(leads), axis=0) >= 2
    opposite = abs(np.nan_to_num(delay)[:, None] + profiles.delays.to_numpy()).argmin(axis=1)
    usable &= ~np.isnan(profiles.to_numpy()[:, range(len(delay)), opposite]).all(axis=0)
    has_values = profiles.notnull().any("delays").sum("profile").to_numpy() >= 2
    if one_sided := list(profiles.pair.to_numpy()[has_values & ~usable]):
        warn(
            DesignWarning,
            f"The direction of {listing(one_sided, 5)} cannot be tested, as the delays opposite "
            "to its peak were not computed.",
            "List both directions of each pair in indices.",
        )
    columns = {
        name: np.full(len(usable), np.nan) for name in ("statistic", "pvalue", "pvalue_corrected")
    }
    if not usable.any() or _cautions.mixing_fakes_direction(profiles):
        return columns
    model = Model(np.ones((len(leads), 1)), 1, None).flipping()
    resampling.check_floor(model.least_pvalue(two_sided=True), f"{len(leads)} {kind}")
    test = TermTest(model, leads[:, usable])
    layout = Layout(xr.DataArray(usable, dims="pair"), leads, usable)
    found = resampling.pvalues(test, layout, approximate=np.ones(usable.sum()))
    columns["statistic"][usable] = np.sign(test.coefficients()[0]) * np.sqrt(test.observed_f())
    columns["pvalue"][usable] = found.pvalue
    columns["pvalue_corrected"][usable] = found.pvalue_corrected
    return columns


def _leads(profiles: np.ndarray, delays: np.ndarray) -> np.ndarray:
    """Return by how much each profile is higher at the positive delays: (profiles, pairs).

    A delay counts by how far both of its sides together lie above the lowest ones. Mirroring a
    profile does not change those weights, so they do not bias the test.
    """
    opposite = np.isclose(delays[:, None], -delays, rtol=1e-6, atol=0) & (delays[:, None] > 0)
    later, earlier = (profiles[..., side] for side in np.nonzero(opposite))
    both = mean_profiles(later + earlier)
    weights = both - np.fmin.reduce(both, axis=1, initial=np.inf)[:, None]
    weights = np.where(np.nansum(weights, axis=1, keepdims=True) > 0, weights, 1)
    differences = (later - earlier) * weights
    return np.where(np.isnan(differences).all(axis=2), np.nan, np.nansum(differences, axis=2))
