"""Arrays from outside MNE: use the labels that they have, and doubt the ones without."""

from collections.abc import Callable, Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd
import xarray as xr

from ...exceptions import DataWarning
from ..messages import warn

_SPECTRA = tuple(getattr(mne.time_frequency, name) for name in (
    "Spectrum", "EpochsSpectrum", "BaseTFR", "CrossSpectralDensity"
))  # fmt: skip
_VECTORS = (mne.VectorSourceEstimate, mne.VolVectorSourceEstimate, mne.MixedVectorSourceEstimate)
_TIME = {"time", "times", "sample", "samples"}
_FREQUENCY = {"freq", "freqs", "frequency", "frequencies"}
_EPOCH = {"epoch", "epochs", "trial", "trials"}
_LOPSIDED = 5  # times more signals than samples
_SMOOTH = 0.5  # a correlation between neighbours
_MOST_LOOKED_AT = 64  # entries of each axis


def refuse_other_than_time_series(data: Any) -> None:
    """Refuse what NumPy would turn into an array, but is no set of signals."""
    dims = {str(dim).lower() for dim in data.dims} if isinstance(data, xr.DataArray) else set()
    if isinstance(data, _SPECTRA) or dims & _FREQUENCY:
        raise TypeError(
            f"data holds spectra ({type(data).__name__}), but the measures need time series. Pass "
            "the Epochs or Raw that they were computed from, with fmin and fmax."
        )
    if isinstance(data, _VECTORS):
        raise TypeError(
            f"A {type(data).__name__} has three orientations per source, but the measures need one "
            "signal. Pass stc.project('pca', src)[0], or make the estimates with pick_ori='normal'."
        )


def by_labels(data: Any) -> tuple[Any, list[str]]:
    """Put a table's or a labelled array's times last; return it, and its signals' names if any."""
    labels: Any = []
    if isinstance(data, pd.DataFrame):
        if {"epoch", "time"} <= set(data.columns):
            raise TypeError(
                "data is a table of epochs. Pass the Epochs, not their to_data_frame()."
            )
        timed = "time" in data.columns or str(data.index.name).lower() in _TIME
        if timed or (_are_names(data.columns) and not _are_names(data.index) and _is_tall(data)):
            data = data.drop(columns="time", errors="ignore").T
        labels = data.index
    elif isinstance(data, xr.DataArray) and data.ndim > 1:
        first, last = ([d for d in data.dims if str(d).lower() in kind] for kind in (_EPOCH, _TIME))
        data = data.transpose(*first, ..., *last)
        labels = data.get_index(data.dims[-2])
    return data, list(labels) if _are_names(labels) else []


def _are_names(labels: Any) -> bool:
    return all(isinstance(label, str) for label in labels) and len(set(labels)) == len(labels)


def _is_tall(table: pd.DataFrame) -> bool:
    return bool(table.shape[0] > table.shape[1])


def warn_of_orientations(items: Sequence[Any]) -> None:
    """Warn of a list whose items look like (labels, orientations, times)."""
    if all(np.ndim(item) == 3 and np.shape(item)[1] == 3 for item in items):
        warn(
            DataWarning,
            f"data lists arrays of shape {np.shape(items[0])}, which are taken as (epochs, 3 "
            "signals, times).",
            "If the three are orientations, project them onto one first. If they "
            "are signals, pass np.concatenate(data).",
        )


def warn_of_turned_axes(shape: tuple[int, ...], read: Callable[..., np.ndarray]) -> None:
    """Warn if another axis than the last looks like time."""
    n_times = shape[2]
    epochs, signals, samples = (range(min(size, _MOST_LOOKED_AT)) for size in shape)
    for axis, name in (1, "signals"), (0, "epochs"):
        if shape[axis] > n_times:
            corner = read(epochs, np.array(signals), samples)
            smoother = _smoothness(corner, axis) > max(_SMOOTH, _smoothness(corner, 2))
            if smoother or (axis == 1 and shape[1] >= _LOPSIDED * n_times):
                return warn(
                    DataWarning,
                    f"data is taken as {shape[axis]} {name} of only {n_times} samples, but time "
                    "must be on the last axis.",
                    "Transpose it or, if it is right, pass names.",
                )


def _smoothness(x: np.ndarray, axis: int) -> float:
    """Return about the correlation of neighbours along an axis."""
    x = np.moveaxis(np.nan_to_num(x.astype(float), posinf=0, neginf=0), axis, 0)
    with np.errstate(all="ignore"):
        roughness = (np.diff(x, axis=0) ** 2).mean(axis=0) / (2 * x.var(axis=0))
    return float(1 - np.median(np.where(roughness > 0, roughness, 1)))  # copies are no trend
