"""Estimated delays, with their intervals."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._core import checks
from .._core.attrs import Attrs
from .._core.decorators import public
from .._core.messages import listing
from .._core.results.tables import to_table
from ..shifted import estimate_delay
from ._common import finish, get_axes
from ._rows import name_rows

_MOST_PAIRS = 30
_SIGNIFICANT, _DOUBTFUL = "#1f77b4", "0.55"


@public
def plot_delay_estimate(
    estimate: Any,
    *,
    picks: Any = None,
    alpha: float = 0.05,
    title: str | None = None,
    ax: Axes | None = None,
    show: bool = True,
) -> Figure:
    """Plot each pair's delay with its 95 % interval.

    A filled dot marks a significant direction, and a hollow one a peak that may be noise. An arrow
    shows that the interval goes on beyond the delays that were searched.

    .. versionadded:: 0.4.0

    Parameters
    ----------
    estimate : xarray.Dataset | instance of Connectivity
        What :func:`~mne_fastfc.shifted.estimate_delay` returns, or what it takes.
    picks : list | None
        The pairs to draw, as ``(seed, target)``. By default each pair is drawn once, with its
        leader first. Of more than 30, only those with the smallest p-values are drawn.
    %(alpha)s
    %(axes)s

    Returns
    -------
    %(figure)s
    """
    alpha = checks.number("alpha", alpha, above=0, below=1)
    estimate = estimate if isinstance(estimate, xr.Dataset) else estimate_delay(estimate)
    if Attrs.of(estimate).test != "delay":
        raise TypeError("estimate must be the Dataset of shifted.estimate_delay.")
    rows, note = _rows(to_table(estimate).dropna(subset="delay"), picks)
    in_seconds = Attrs.of(estimate).in_seconds
    values = rows[["delay", "ci_low", "ci_high"]].to_numpy() * (1000 if in_seconds else 1)
    finite = np.append(values[np.isfinite(values)], 0)
    limits = np.array([finite.min(), finite.max()]) + np.array([-0.12, 0.12]) * (
        np.ptp(finite) or 1
    )

    ax = get_axes(ax, (6.4, 1.9 + 0.19 * len(rows)))
    ax.axvline(0, color="0.6", linewidth=0.8, linestyle="--")
    significant = rows.pvalue_corrected.to_numpy() <= alpha
    for chosen, label in (
        (significant, f"p ≤ {alpha:g}"),
        (~significant, "Direction not significant"),
    ):
        if chosen.any():
            _draw(ax, np.flatnonzero(chosen), values[chosen], limits, label, chosen is significant)
    unit = "ms" if in_seconds else "samples"
    ax.set(xlim=limits, ylim=(len(rows) - 0.4, -0.6))
    ax.set_xlabel(f"Delay of the target, with its 95 % interval ({unit})")
    name_rows(ax, [f"{row.seed} → {row.target}" for row in rows.itertuples()], [])
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize="small")
    return finish(ax, show, estimate.delay, note if title is None else title, pad=26)


def _rows(table: pd.DataFrame, picks: Any) -> tuple[pd.DataFrame, str]:
    """Choose the pairs, and say if some are left out."""
    known: list[Any] = list(zip(table.seed, table.target, strict=True))
    if not known:
        raise ValueError("No pair has a delay, as all profiles are flat or NaN. Check the signals.")
    if picks is not None:
        wanted = [tuple(map(str, pair)) for pair in np.reshape(picks, (-1, 2))]
        if unknown := [pair for pair in wanted if pair not in known]:
            raise ValueError(f"picks names {listing(unknown)}, but the pairs are {listing(known)}.")
        return table.iloc[[known.index(pair) for pair in wanted]], ""
    table = table.assign(ends=list(map(frozenset, known)), lead=table.statistic.fillna(table.delay))
    table = table.sort_values("lead", ascending=False, kind="stable").drop_duplicates("ends")
    shown = table.sort_values("pvalue_corrected", kind="stable")[:_MOST_PAIRS].sort_values("delay")
    note = f"{len(shown)} of {len(table)} pairs; choose others with picks"
    return shown, note if len(shown) < len(table) else ""


def _draw(
    ax: Axes, rows: np.ndarray, values: np.ndarray, limits: np.ndarray, label: str, sure: bool
) -> None:
    colour = _SIGNIFICANT if sure else _DOUBTFUL
    delay, low, high = values.T
    ax.hlines(rows, low.clip(*limits), high.clip(*limits), color=colour, linewidth=1.5)
    ax.plot(delay, rows, "o", color=colour, mfc=colour if sure else "white", ms=5, label=label)
    for ends, limit, marker in (low, limits[0], "<"), (high, limits[1], ">"):
        endless = rows[np.isinf(ends)]
        ax.plot([limit] * len(endless), endless, marker, color=colour, ms=5, clip_on=False)
