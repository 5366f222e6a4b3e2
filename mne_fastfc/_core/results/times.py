"""Results over time."""

from typing import Any

import mne
import xarray as xr

from ...exceptions import DataWarning
from ..attrs import Attrs
from ..messages import warn
from ..methods import traits


def how_to_get_times(data: Any) -> str:
    """Say how to make a result over time, in place of this one that is not."""
    if "times" in data.coords:
        return "Keep the axis of times, from which one time was chosen."
    attrs = Attrs.of(data)
    if attrs.method is None:
        return "Start from a measure that was computed with window."
    if attrs.is_ours and not traits(data).pooled and attrs.method != "synchronization_entropy":
        return "Compute the measure with window."
    return (
        f"{attrs.method} is not computed in windows. Use a measure that takes window, such as "
        "synchronization_likelihood or transfer_entropy."
    )


def require_times(data: Any, name: str) -> None:
    """Refuse a result, a metric or a test that has no axis of times."""
    if "times" not in data.dims:
        raise ValueError(f"{name} has no times. {how_to_get_times(data)}")


def _start_in(raw: mne.io.BaseRaw, attrs: Attrs) -> float:
    """Return where the result's times begin. It may be of a crop of this Raw, or of a copy."""
    is_as_long = attrs.tmax is not None and abs(attrs.tmax - raw.times[-1]) < 1 / raw.info["sfreq"]
    return float(raw.first_time if attrs.raw_start is None or is_as_long else attrs.raw_start)


def on_time_axis(annotations: Any, array: xr.DataArray) -> mne.Annotations | None:
    """Check the annotations, and count their onsets as the array counts its times."""
    if annotations is None:
        return None
    if not isinstance(annotations, mne.Annotations | mne.io.BaseRaw):
        raise TypeError(
            "annotations must be an mne.Annotations, or the Raw that has them, got "
            f"{type(annotations).__name__}."
        )
    if "times" not in array.dims:
        raise ValueError("The plot is not over time, so it has no place for annotations.")
    if not Attrs.of(array).in_seconds:
        raise ValueError(
            "The times are counted in samples, but annotations are in seconds. Compute the measure "
            "with sfreq."
        )
    if isinstance(annotations, mne.io.BaseRaw):
        own = annotations.annotations
        onsets = own.onset - _start_in(annotations, Attrs.of(array))
        return mne.Annotations(onsets, own.duration, own.description)
    start = Attrs.of(array).raw_start
    is_dated = annotations.orig_time is not None
    if is_dated and start is not None:
        onsets = annotations.onset - start
        return mne.Annotations(onsets, annotations.duration, annotations.description)
    if (is_dated or start) and len(annotations):
        warn(
            DataWarning,
            "The annotations may count from the start of the measurement. They then lie too "
            "late if the recording was cropped, or if its first_samp is not 0.",
            "Pass the Raw itself as annotations, so that they count from its first sample.",
        )
    return annotations
