"""What every step offers, and what it works on."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from .._notes import Note, Tell

#: What is kept of a recording's signals, as JSON.
Facts = dict[str, Any]
_ELECTRODES = "eeg", "seeg", "ecog", "dbs"


@dataclass
class Signals:
    """A recording on its way through the steps."""

    data: Any  # a loaded Raw, and from the cutting on Epochs
    name: str
    tell: Tell
    picks: list[str] = field(default_factory=list)  # the channels to use
    n_cut: int = 0  # the epochs, before any was dropped
    facts: Facts = field(default_factory=dict)  # that the steps keep for the report

    def electrodes(self) -> list[str]:
        """List the picks that measure a voltage from the brain."""
        kinds = dict(zip(self.data.ch_names, self.data.get_channel_types(), strict=True))
        return [name for name in self.picks if kinds[name] in _ELECTRODES]


@dataclass(frozen=True)
class Step(ABC):
    """One change to the signals. Its fields are the options of ``study.run`` that it takes."""

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> Self:
        """Take this step's own from all options."""
        return cls(
            **{each.name: options[each.name] for each in fields(cls) if each.name in options}
        )

    def key(self) -> dict[str, Any]:
        """Return the options that are not at their defaults, so that a new one outdates nothing."""
        given = ((each, getattr(self, each.name)) for each in fields(self))
        return {each.name: value for each, value in given if value != each.default}

    @property
    def is_on(self) -> bool:
        """Whether it is applied. A step that is off is in no key."""
        return bool(self.key())

    @abstractmethod
    def apply(self, signals: Signals) -> None:
        """Change the signals."""

    @abstractmethod
    def sentence(self, facts: list[Facts]) -> str:
        """Say for a methods section what was done to these recordings, also if it is off."""

    def doubts(self, facts: list[Facts]) -> list[Note]:
        """Return the warnings that need a look at all recordings."""
        return []
