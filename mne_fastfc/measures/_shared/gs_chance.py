"""Warn when signals of different epochs, which cannot be coupled, have a high L or M."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ..._core.input.bands import read_pieces
from ..._core.messages import Topic, chance_matters, warn
from ..._core.run.chunks import filter_all
from ..._core.run.job import Job
from ..._cpu import cpu_kernels
from ..._definitions import Neighbourhood
from ...exceptions import ChanceWarning

_LIMIT = 0.15  # a strong rhythm gives 0.06 in epochs of 4 s, and 0.2 in those of 1 s
_FEWEST_EPOCHS, _MOST_EPOCHS = 6, 12  # as above_chance needs six to mend it
_INSTANTS = 32


def warn_of_high_chance(
    jobs: Sequence[Job], specs: Sequence[Neighbourhood], methods: Sequence[str]
) -> None:
    """Give one warning for all bands. M stands for all the indices of distances."""
    checked = sorted({"l" if name == "l" else "m" for name in methods}) if chance_matters() else []
    for (job, spec), method in product(zip(jobs, specs, strict=True), checked):
        if (level := _chance_level(job, spec, method)) > _LIMIT:
            return warn(
                ChanceWarning,
                f"The chance level of {method.upper()} is about {level:.2f} on this data, not 0: "
                "evoked responses, and rhythms in short epochs, raise all of S, H, N, M and L "
                "without any coupling.",
                "To remove it, use stats.above_chance.",
                Topic("chance"),
            )


def _chance_level(job: Job, spec: Neighbourhood, method: str) -> float:
    """Return the mean among one signal of each of some epochs."""
    size = min(job.n_epochs, _MOST_EPOCHS)
    spread = (np.linspace(0, n - 1, size).astype(int) for n in (job.n_epochs, job.n_channels))
    chosen = [at for at in zip(*spread, strict=True) if not job.call.faults.bad[at]]
    if len(chosen) < _FEWEST_EPOCHS:
        return 0.0
    x = np.concatenate([_read(job, *at) for at in chosen], axis=1)
    kernels, nodes, n = cpu_kernels("gs"), np.arange(len(chosen)), job.n_times - spec.span
    options = {"seeds": nodes, "spec": spec, "methods": [method]}
    signals, instants = kernels.prepare_signals(x, **options), range(0, n, -(-n // _INSTANTS))
    totals = kernels.index_sums(signals, targets=nodes, instants=instants, **options)
    sums, counts = totals[:, 0, 0][:, nodes[:, None] != nodes].sum(axis=1)
    return float(sums / max(counts, 1))


def _read(job: Job, epoch: int, signal: int) -> np.ndarray:
    epochs, channels = range(epoch, epoch + 1), job.call.nodes.channels[[signal]]
    return filter_all(read_pieces(job.source, epochs, channels, job.samples, job.passband))
