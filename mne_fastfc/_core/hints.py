"""The types of the shared arguments."""

from collections.abc import Sequence
from typing import Any, Literal, TypedDict

import numpy as np

Data = Any  # Epochs, Raw, Evoked, arrays, SourceEstimates, or iterables of the last two
Channels = Sequence[str] | Sequence[int] | np.ndarray
Picks = str | slice | Channels | None
Indices = tuple[Channels, Channels] | None
Names = Sequence[str] | None
Edges = float | Sequence[float] | np.ndarray | None
Decim = int | Literal["auto"] | None
Jobs = int | Literal["cuda"] | None
Verbose = bool | str | int | None
Seed = int | np.random.Generator | np.random.RandomState | None


class SharedButWindow(TypedDict, total=False):
    """The keywords of a measure that has a ``window`` of its own."""

    hop: float | None
    across: Literal["time", "epochs"]
    reject_by_annotation: bool
    picks: Picks
    indices: Indices
    names: Names
    sfreq: float | None
    tmin: float | None
    tmax: float | None
    fmin: Edges
    fmax: Edges
    filtered: bool
    decim: Decim
    faverage: Literal[True]
    average: bool
    n_jobs: Jobs
    verbose: Verbose


class Shared(SharedButWindow, total=False):
    """The keywords of every measure. ``start_call`` has their defaults."""

    window: float | None
