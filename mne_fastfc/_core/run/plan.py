"""How a measure describes its work on one band."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..pairs import Pairs
from .job import Job
from .zero_lag import Sample

TASK_BYTES = 4 << 20  # of the samples that go into one task, and of the values that come out


class Part(NamedTuple):
    """One task: ``compute`` takes these samples of some epochs, as (epochs, signals, times)."""

    compute: Callable[..., "np.ndarray | Noted"]
    samples: range
    prepare: Callable[[np.ndarray], Any] | None = None  # runs first, once for parts that share it


class Noted(NamedTuple):
    """What a task may return instead of its values: those, and a note for the plan's listener."""

    values: Any
    note: Any


class Block(NamedTuple):
    """Parts whose sum ``finish`` turns into (methods, epochs, pairs, [delays,] [times])."""

    parts: Sequence[Part]
    finish: Callable[[np.ndarray], np.ndarray] | None = None
    pairs: slice = slice(None)
    times: slice = slice(None)


@dataclass
class Plan:
    """The blocks that cover one epoch, and what their values mean."""

    methods: Sequence[str]
    job: Job
    pairs: Pairs
    blocks: Iterable[Block]  # drawn once, after the size of the result has been accepted
    seconds: float  # a rough cost of one epoch on one core
    attrs: dict[str, Any]
    axes: Mapping[str, np.ndarray] = field(default_factory=dict)  # "delays" and "times"
    dtype: type = np.float64
    listener: Any = None  # its ``take(epochs, note)`` gets the notes
    shows_bad: bool = False  # its parts' ``compute`` also takes ``bad``, as (epochs, signals)
    pooled: bool = False  # a task takes all epochs, and gives values as if of one; needs average
    fills: bool = False  # its parts' ``compute`` may get ``out``: a call that gives their place
    place_of: Callable[[range, Block], np.ndarray] | None = None  # in the result, once that exists
    uses_blas: bool = False  # whose own threads would get in the way of ours
    sample: Sample | None = None  # gathers what tells of volume conduction
    ways_out: str = "Use average=True, or fewer pairs (picks, indices)."

    @property
    def cells(self) -> tuple[int, ...]:
        """The shape of one pair's values in one epoch."""
        return tuple(len(axis) for axis in self.axes.values())


def pair_blocks(
    job: Job,
    pairs: Pairs,
    seconds: float,
    prepare: Any,
    sums: Any,
    finish: Callable[..., Any] | None = None,
    most: int | None = None,
) -> list[Block]:
    """Cut work on whole epochs into runs of at most so many pairs, which ``sums`` takes."""
    blocks = []
    for run in job.split(range(len(pairs.seeds)), seconds, most):
        chosen = slice(run.start, run.stop)
        listed = partial(sums, seeds=pairs.seeds[chosen], targets=pairs.targets[chosen])
        blocks.append(Block([Part(listed, range(job.n_times), prepare)], finish, chosen))
    return blocks
