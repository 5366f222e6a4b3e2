"""Remove the delays of an amplifier that reads its channels in turn."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ..._core import checks
from ...preprocessing import align
from ...preprocessing._skew import Skew, pooled
from .._phrases import count, span
from .._recordings.recording import Recording
from .base import Facts, Signals, Step


@dataclass(frozen=True)
class Aligning(Step):
    """Applies ``preprocessing.align``, with the delays that one amplifier's recordings share."""

    align: bool = False
    pools: dict[str, Skew] = field(default_factory=dict, metadata={"option": False})

    def __post_init__(self) -> None:
        checks.flag("align", self.align)

    def settled(self, surveys: Callable[[], dict[str, Facts]]) -> Self:
        return replace(self, pools=pooled({n: Skew(*own["skew"]) for n, own in surveys().items()}))

    def key_for(self, recording: Recording) -> dict[str, Any]:
        return self.key() | {"delays": _delays(self.pools.get(recording.name, Skew({})))}

    def apply(self, signals: Signals) -> None:
        skew = self.pools.get(signals.recording.name) or Skew(*signals.facts["as_read"]["skew"])
        delays = {name: d for name, d in _delays(skew).items() if name in signals.data.ch_names}
        signals.facts["aligned_ms"] = round(1000 * skew.range, 1) if delays else 0
        if delays:
            signals.data = align(signals.data, delays)
        signals.tell(f"Aligned channels that were up to {signals.facts['aligned_ms']:g} ms apart")

    def sentence(self, facts: list[Facts]) -> str:
        if not self.is_on:
            return ""
        if not (ranges := [each["aligned_ms"] for each in facts if each["aligned_ms"]]):
            return "Delays between the channels were looked for, and none were found."
        return (
            f"In {count(len(ranges), 'recording')}, the amplifier's delays between the channels "
            f"({span(ranges)} ms at most) were removed. They were estimated from the phases of the "
            "cross-spectra at 20 to 45 Hz, as the median over the recordings."
        )


def _delays(skew: Skew) -> dict[str, float]:
    return {name: round(d, 5) for name, d in skew.delays.items()} if skew.explains else {}
