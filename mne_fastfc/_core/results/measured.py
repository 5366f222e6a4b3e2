"""A measure's values, and the attrs with which they become a result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..attrs import STAMP, Attrs
from ..contacts import implanted_in
from ..input.bands import NO_BAND
from ..input.call import Call
from ..input.overlap import shared_part
from ..input.sources import rate_of_events
from ..methods import METHODS
from ..run.locking import EvokedSample
from ..run.plan import Plan
from ..run.zero_lag import ZeroLagSample
from .containers import Result, event_fields, wrap
from .mixing import link_means, thinned_in_time


@dataclass(eq=False)
class Measured:
    """One method's values on a view. Labels can cost more than the values, so they come later."""

    method: str
    plans: Sequence[Plan]  # of each band
    values: np.ndarray  # (epochs or groups, connections, bands, [delays,] [times])
    by_epoch: bool
    label: Callable[["Measured"], Any]

    @cached_property
    def result(self) -> Any:
        """The labelled values of each epoch, or of the first group."""
        return self.label(self)

    def copy(self) -> "Measured":
        """Return one whose result shares nothing with this one's."""
        return replace(self, label=lambda _: self.result.copy())


def build_result(measured: Measured) -> Result:
    """Wrap a measure's values."""
    job = measured.plans[0].job
    values = measured.values
    call = job.call
    axes = dict(measured.plans[0].axes)
    if call.has_band_axis:
        axes["freqs"] = band_centres(call)
    else:
        values = values[:, :, 0]
    return wrap(
        values if measured.by_epoch else values[0],
        call.nodes.names,
        measured.method,
        indices=call.nodes.indices,
        axes=axes,
        attrs=result_attrs(measured.plans),
        n_epochs=job.n_epochs,
        epochs=_epoch_fields(call) if measured.by_epoch else None,
    )


def band_centres(call: Call) -> np.ndarray:
    """Return the coordinates of the band axis."""
    return np.mean([band.edges(call.source.rate) for band in call.bands], axis=1)


def result_attrs(plans: Sequence[Plan]) -> dict[str, Any]:
    """Return the parameters really used; one that differs between bands is a list."""
    call = plans[0].job.call
    attrs = Attrs()
    by_band = [plan.attrs | Attrs(decim=plan.job.decim).data for plan in plans]
    for name, first in by_band[0].items():
        values = [each[name] for each in by_band]
        attrs[name] = first if all(value == first for value in values) else values
    if call.bands != [NO_BAND]:
        edges = np.transpose([band.edges(call.source.rate) for band in call.bands])
        attrs.fmin, attrs.fmax = (edges if len(call.bands) > 1 else edges[:, 0]).tolist()
        attrs.filtered = int(call.filtered)
    if call.source.sfreq is not None:
        attrs.sfreq = call.source.sfreq
    if call.source.epochs and (rate := rate_of_events(call.source.epochs)) != call.source.sfreq:
        attrs.event_sfreq = rate
    attrs.tmin, attrs.tmax = call.source.times([call.crop[0], call.crop[-1]]).tolist()
    attrs.n_times = len(call.crop)
    if call.timing.has_windows and call.source.raw_start is not None:
        attrs.raw_start = call.source.raw_start
    if implanted := implanted_in(call.source.info, call.nodes.channels):
        attrs.implanted = implanted
    return attrs.data | STAMP


def note_doubts(by_method: Sequence[Measured]) -> None:
    """Record how much the epochs overlap or share a response, and what zero lag explains."""
    call = by_method[0].plans[0].job.call
    overlap = by_method[0].by_epoch and shared_part(call.source, call.nodes.channels, call.crop)
    for measured in by_method:
        if overlap:
            Attrs.of(measured.result).overlap = overlap
        observers = [observer for plan in measured.plans for observer in plan.observers]
        for sample in (each for each in observers if isinstance(each, EvokedSample)):
            Attrs.of(measured.result).evoked = int(sample.has_response)
        samples = [observer for observer in observers if isinstance(observer, ZeroLagSample)]
        if samples and METHODS[measured.method].mixing:
            values = thinned_in_time(measured.values if measured.by_epoch else measured.values[:1])
            shares = [
                sample.share(link_means(values[:, sample.connections, band]))
                for band, sample in enumerate(samples)
            ]
            Attrs.of(measured.result).zero_lag_share = shares if len(shares) > 1 else shares[0]


def _epoch_fields(call: Call) -> dict[str, Any]:
    epochs = call.source.epochs
    if epochs is None:
        return {}
    return event_fields(epochs.events, epochs.event_id, epochs.metadata)
