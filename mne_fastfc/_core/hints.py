"""The types of the shared arguments."""

from collections.abc import Sequence
from typing import Any, Literal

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
