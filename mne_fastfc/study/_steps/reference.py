"""Change the reference of the electrodes."""

from dataclasses import dataclass

from .base import Facts, Signals, Step
from .channels import resolve, warn_of_bad
from .faults import dead_channels


@dataclass(frozen=True)
class Reference(Step):
    """Subtracts the mean of the live electrodes that are used, or of some named ones."""

    reference: str | None = None

    @property
    def is_on(self) -> bool:
        return bool(self.reference)

    def apply(self, signals: Signals) -> None:
        epochs = signals.data.load_data()
        if dead := dead_channels(epochs, signals.picks):
            signals.tell(f"Left out: {', '.join(dead)} (flat, and so no part of the reference)")
        signals.picks = [name for name in signals.picks if name not in dead]
        if not (electrodes := signals.electrodes()):
            raise ValueError("--reference is for EEG, but no live electrode is used. Leave it out.")
        average = self.reference == "average"
        named = [] if average else resolve(epochs.info, [str(self.reference)], "--reference")
        warn_of_bad(epochs.info, named, "--reference")
        mean = epochs.get_data(electrodes if average else named).mean(axis=1, keepdims=True)
        epochs.apply_function(lambda x: x - mean, electrodes, channel_wise=False)
        signals.picks = [name for name in signals.picks if name not in named]

    def sentence(self, facts: list[Facts]) -> str:
        to = "the average of the electrodes" if self.reference == "average" else self.reference
        return f"The signals were referenced to {to}." if to else "The reference was not changed."
