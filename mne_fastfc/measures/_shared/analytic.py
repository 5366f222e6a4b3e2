"""Analytic signals as the data of a measure of phases or envelopes."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import mne
import numpy as np
import scipy.fft
import scipy.signal

from ..._core.analysis import Analysis
from ..._core.input.bands import NO_BAND
from ..._core.input.call import Call
from ..._core.input.sources import drain
from ..._core.messages import warn
from ..._core.results.measured import Measured
from ..._core.run.filtering import Load, Request
from ..._core.run.job import Job, as_slice
from ..._core.run.reducers import Grouping
from ..._core.run.views import Recorded, View
from ...exceptions import DataWarning

_NEGATIVE_SHARE = 0.2  # of the power; an analytic signal has none below 0 Hz, but its cut ends leak
_SAME = 0.02  # the relative difference between two Hilbert transforms


def split_analytic(data: Any) -> tuple[Any, np.ndarray | None]:
    """Return the real signals in the form of the data, and any imaginary parts as an array."""
    data = drain(data)
    if isinstance(data, list | tuple):
        if not (len(data) and _is_complex(data[0])):
            return data, None
        real, imaginary = zip(*map(split_analytic, data), strict=True)
        return list(real), np.array(imaginary)
    if not _is_complex(data):
        return data, None
    is_recording = isinstance(data, mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked)
    values = (
        data.get_data() if is_recording else data if isinstance(data, np.ndarray) else data.data
    )
    _require_analytic(values)
    if is_recording:
        with warnings.catch_warnings(action="ignore", category=np.exceptions.ComplexWarning):
            real = data.copy().apply_function(lambda z: z.real, "all", np.float64, verbose="error")
    elif isinstance(data, np.ndarray):
        real = values.real
    else:
        real = data.copy()
        real.data = values.real
    return real, values.imag


def _is_complex(data: Any) -> bool:
    if isinstance(data, mne.io.BaseRaw):
        return bool(data.preload and np.iscomplexobj(data[0, :1][0]))
    if isinstance(data, mne.BaseEpochs):
        return bool(data.preload and len(data) and np.iscomplexobj(data.get_data(copy=False)))
    if isinstance(data, mne.Evoked | mne.SourceEstimate | mne.VolSourceEstimate):
        return np.iscomplexobj(data.data)
    return isinstance(data, np.ndarray) and np.iscomplexobj(data)


def _require_analytic(values: np.ndarray) -> None:
    first = np.nan_to_num(values[0] if values.ndim == 3 else values)
    first = first[first.imag.any(axis=-1)]  # MNE transforms only the channels of the brain
    power = abs(scipy.fft.fft(first)) ** 2
    if (
        not power.size
        or power[..., first.shape[-1] // 2 + 1 :].sum() > _NEGATIVE_SHARE * power.sum()
    ):
        raise TypeError(
            "data is complex, but no analytic signal such as apply_hilbert gives, or one that was "
            "decimated too far. Pass the real signals, with a band."
        )


def can_use_as_given(call: Call, imaginary: np.ndarray | None, is_plain: bool = True) -> bool:
    """Tell whether the imaginary parts serve. If not, warn where ours will differ from them."""
    if imaginary is None or not (call.filtered or call.bands == [NO_BAND]):
        return False
    if is_plain and not (call.timing.has_windows or call.timing.across_epochs):
        return True
    given = np.nan_to_num(imaginary.reshape(call.source.shape)[0, call.nodes.channels])
    x = call.source.read(range(1), call.nodes.channels, range(call.source.shape[2]))[0]
    ours = scipy.signal.hilbert(np.nan_to_num(x)).imag
    if np.linalg.norm(ours - given) > _SAME * np.linalg.norm(given):
        warn(
            DataWarning,
            "With these arguments, the analytic signals are computed again from their real parts. "
            "That gives other phases than yours near the ends of each epoch.",
            "Pass the real signals in longer epochs, and choose the times with tmin and tmax.",
        )
    return False


class _WithImaginaryParts(Recorded):
    """Each signal's real samples, and after them its imaginary ones."""

    def __init__(self, job: Job, imaginary: np.ndarray) -> None:
        super().__init__(job.source, job.call.faults)
        self._imaginary = imaginary.reshape(job.source.shape)

    def loads(self, epochs: range, requests: Sequence[Request]) -> Iterator[Load]:
        for load, (job, positions) in zip(super().loads(epochs, requests), requests, strict=True):
            kept = job.samples[as_slice(positions)]
            samples = slice(kept.start, kept.stop, kept.step)
            imaginary = self._imaginary[as_slice(epochs), :, samples][:, job.channels]
            yield partial(_joined, load, imaginary)


def _joined(load: Load, imaginary: np.ndarray) -> np.ndarray:
    return np.concatenate([load(), np.nan_to_num(imaginary, posinf=0, neginf=0)], axis=2)


@dataclass
class OfAnalyticSignals(Analysis[Any]):
    """Its plans take the kernels for analytic signals, which otherwise run across trials."""

    imaginary: Any = field(kw_only=True)

    def observe(self, grouping: Grouping | None, view: View | None = None) -> list[Measured]:
        return super().observe(grouping, _WithImaginaryParts(self.jobs[0], self.imaginary))
