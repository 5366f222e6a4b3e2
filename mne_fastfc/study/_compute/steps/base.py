"""What every step offers, and what it works on."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Self

import pandas as pd

from ...._core.contacts import IMPLANTED
from ..._notes import Tell
from ..._record import AsRead, Facts
from ..recordings.recording import Recording

_ELECTRODES = "eeg", *IMPLANTED


@dataclass
class Signals:
    """A recording on its way through the steps."""

    data: Any  # a loaded Raw, and from the cutting on Epochs
    recording: Recording
    tell: Tell
    picks: list[str] = field(default_factory=list)  # the channels to use
    candidates: list[str] = field(default_factory=list)  # with the bad ones, and the reference
    reference: list[str] = field(default_factory=list)  # the channels that are named as that
    excluded: list[str] = field(default_factory=list)
    types_as_read: dict[str, str] = field(default_factory=dict)  # of all channels
    events: pd.DataFrame | None = None  # those of the conditions
    recorded: Any = None  # the signals before any was changed, until their faults are known
    first_samp: int = 0  # of the Raw from which the epochs are cut
    n_dropped: int = 0  # epochs
    is_cut: bool = False  # whether a step has made its epochs
    length_option: str = "--duration"  # by which the user can change the epochs' length
    facts: Facts = field(default_factory=Facts)  # that the steps keep for the report

    def drop(self, epochs: Any, reason: str) -> None:
        """Drop some epochs, by their numbers."""
        self.n_dropped += len(epochs)
        self.data.drop(epochs, reason, verbose="error")

    def changeable(self) -> Any:
        """Return the data, for a step that changes it in place. What was recorded stays."""
        if self.data is self.recorded:
            self.data = self.data.copy()
        return self.data

    def electrodes(self) -> list[str]:
        """List the picks that measure a voltage from the brain."""
        kinds = dict(zip(self.data.ch_names, self.data.get_channel_types(), strict=True))
        return [name for name in self.picks if kinds[name] in _ELECTRODES]


@dataclass(frozen=True)
class Step(ABC):
    """One change to the signals. Its fields are the options of ``study.run`` that it takes."""

    name: ClassVar[str]  # in the keys of stored results, so it never changes
    revision: ClassVar[int] = 1  # raise it when the step is mended, and its results are made again
    changes_signals: ClassVar[bool] = True  # one that only looks is in no key

    @classmethod
    def option_names(cls) -> list[str]:
        """List the options of ``study.run`` that it takes."""
        return [entry.name for entry in fields(cls) if entry.metadata.get("option", True)]

    def options(self) -> dict[str, Any]:
        """Return its fields, but not those that it has worked out itself."""
        return {name: getattr(self, name) for name in self.option_names()}

    def key(self) -> dict[str, Any]:
        """Return the options that are not at their defaults, so that a new one outdates nothing."""
        defaults = {each.name: each.default for each in fields(self)}
        return {name: value for name, value in self.options().items() if value != defaults[name]}

    def key_for(self, recording: Recording) -> dict[str, Any]:
        """Return the key, with whatever else of a recording this step depends on."""
        return self.key()

    @property
    def is_on(self) -> bool:
        """Whether it is applied. A step that is off is in no key."""
        return bool(self.key())

    @abstractmethod
    def apply(self, signals: Signals) -> None:
        """Change the signals."""

    def settled(self, surveys: Callable[[], dict[str, AsRead]]) -> Self:
        """Return the step with what it has to learn from all recordings as they are read."""
        return self

    def require(self, known: list[Facts], recordings: Iterator[Signals]) -> None:  # noqa: B027
        """Refuse the study before it computes, from stored facts or by opening some recordings."""
