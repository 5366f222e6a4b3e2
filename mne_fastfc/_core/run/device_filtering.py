"""The front end on the GPU: upload some epochs once, and filter them there for every band."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ..._cuda.device import Device
from ..._cuda.fir import Piece, filter_rows
from ..._cuda.resident import Resident, Store
from ..input.bands import NO_BAND, filter_taps
from ..input.sources import Source
from .filtering import Request
from .job import Job, as_slice
from .schedule import Once

_UNFILTERED = np.ones(1)  # the taps of a segment that MNE's filter skips


def samples_to_upload(source: Source, requests: Sequence[Request]) -> range:
    """Return the crop, with the margins that the longest filter needs."""
    jobs = dict(requests)
    margin = max(len(_taps(job)) // 2 for job in jobs)
    crop = requests[0][0].call.crop
    return range(max(crop.start - margin, 0), min(crop.stop + margin, source.shape[2]))


def filter_on_device(
    device: Device, source: Source, epochs: range, requests: Sequence[Request]
) -> Iterator[partial[Resident]]:
    """Yield each request's load. A disk is read here, and anything else by the first load."""
    samples, channels = samples_to_upload(source, requests), requests[0][0].channels
    uploaded = Once(lambda: Resident.of(device, source.read(epochs, channels, samples)))
    if source.on_disk:  # which one thread reads in order
        uploaded()
    for job, positions in requests:
        kept = job.samples[as_slice(positions)]
        yield partial(_filtered, uploaded, source, job, kept, samples.start)


def _taps(job: Job) -> np.ndarray:
    return _UNFILTERED if job.passband == NO_BAND else filter_taps(job.source.rate, job.passband)


def _filtered(uploaded: Once, source: Source, job: Job, kept: range, origin: int) -> Resident:
    x: Resident = uploaded()
    if job.passband == NO_BAND:
        return x.from_times(kept.start - origin, len(kept), kept.step)
    pieces = []
    for segment, is_filtered in source.segments:
        first, stop = (
            len(range(kept.start, end, kept.step)) for end in (segment.start, segment.stop)
        )
        if own := kept[first:stop]:
            taps = _taps(job) if is_filtered else _UNFILTERED
            pieces.append(Piece(_counted_from(origin, segment), _counted_from(origin, own), taps))
    make = partial(filter_rows, x.device, x.stores[0], pieces, source.pad != "edge")
    return Resident.of_store(Store(x.device, make), (*x.shape[:2], len(kept)))


def _counted_from(origin: int, samples: range) -> range:
    return range(samples.start - origin, samples.stop - origin, samples.step)
