"""What a task takes along, and what it does on its thread or in another process."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..._cuda.arrays import library_of
from ..._cuda.device import Device
from ..._cuda.resident import Resident
from .device_reducers import void
from .filtering import Load
from .plan import Probe, WithNotes
from .schedule import Once


class Chunk(Once):
    """Signals that the first task to need them loads and prepares, for all that share them."""

    def __init__(self, load: Load, *how: Any) -> None:
        super().__init__(partial(_prepared, load, *how))

    def __reduce__(self) -> tuple[Any, ...]:
        """Travel to another process loaded, and be prepared there."""
        load, *how = self.make.args
        return Chunk, (partial(np.array, load()), *how)


def _prepared(
    load: Load,
    bad: np.ndarray,
    pooled: bool,
    prepare: Callable[[np.ndarray], Any] | None,
    probes: Mapping[type, Probe],
    device: Device | None = None,
) -> WithNotes:
    x: Any = load()
    x = x if isinstance(x, Resident) else np.require(x, np.float64, "C")
    notes = {observer: probe(x, bad) for observer, probe in probes.items()}
    x = x if device is None else Resident.of(device, x)
    if bad.any():  # kernels see harmless noise, and their results become NaN
        noise = np.random.default_rng(0).standard_normal(x.shape[-1])
        if isinstance(x, Resident):
            x = x.replacing(bad, noise)
        else:
            x = x.copy()
            x[bad] = np.nan if pooled else noise
    return WithNotes(prepare(x) if prepare else x, notes)


def run_part(
    compute: Callable[[Any], Any], chunk: Chunk, finish: Callable[[Any], Any] | None, is_first: bool
) -> WithNotes:
    """Compute one part. The first of a chunk also hands back what the probes have taken."""
    signals, probed = chunk()
    computed = compute(signals)
    values, notes = computed if isinstance(computed, WithNotes) else (computed, {})
    return WithNotes(
        finish(values) if finish else values, {**probed, **notes} if is_first else notes
    )


def run_on_device(device: Device, compute: Any, chunk: Chunk, *more: Any) -> WithNotes:
    """Do the same on the GPU. The host reads the chunk first, while another thread has its turn."""
    chunk()
    with device.selected():
        values, notes = run_part(compute, chunk, *more)
    if callable(values):  # what is left for the host to do, which needs no turn
        values = values()
    return WithNotes(values, notes)


def conclude(
    finish: Any, n_axes: int, lost: np.ndarray, gaps: np.ndarray | None, summary: Any, total: Any
) -> Any:
    """Turn the sum of a block's parts into its values, and those into what the reducer keeps."""
    values = finish(total) if finish else total
    values = values.reshape(values.shape[: 3 + n_axes])  # a lone window is no axis
    if (xp := library_of(values)) is not np:
        if lost.any() or gaps is not None:
            values = xp.where(void(values, lost, gaps), np.nan, values)
    else:
        if lost.any():
            values[:, lost] = np.nan
        if gaps is not None:
            np.moveaxis(values, -1, 3)[:, gaps] = np.nan
    return summary(values, lost) if summary else values
