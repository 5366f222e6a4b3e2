"""Remove the delays of an amplifier that reads its channels in turn."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ...._core import checks
from ....preprocessing import align
from ....preprocessing._skew import Skew, pooled
from ..._record import AsRead
from ..recordings.recording import Recording
from .base import Signals, Step


@dataclass(frozen=True)
class Aligning(Step):
    """Applies ``preprocessing.align``, with the delays that one amplifier's recordings share."""

    name = "aligning"
    revision = 2  # an excluded channel took part
    align: bool = False
    pools: dict[str, Skew] = field(default_factory=dict, metadata={"option": False})

    def __post_init__(self) -> None:
        checks.flag("align", self.align)

    def settled(self, surveys: Callable[[], dict[str, AsRead]]) -> Self:
        skews = {name: as_read.skew for name, as_read in surveys().items()}
        return replace(self, pools=pooled(skews))

    def key_for(self, recording: Recording) -> dict[str, Any]:
        return self.key() | {"delays": _delays(self.pools.get(recording.name, Skew({})))}

    def apply(self, signals: Signals) -> None:
        skew = self.pools.get(signals.recording.name) or signals.facts.as_read.skew
        delays = {name: d for name, d in _delays(skew).items() if name in signals.data.ch_names}
        signals.facts.aligned_ms = round(1000 * skew.range, 1) if delays else 0
        if delays:
            signals.data = align(signals.data, delays)
        signals.tell(f"Aligned channels that were up to {signals.facts.aligned_ms:g} ms apart")


def _delays(skew: Skew) -> dict[str, float]:
    return {name: round(d, 5) for name, d in skew.delays.items()} if skew.explains else {}
