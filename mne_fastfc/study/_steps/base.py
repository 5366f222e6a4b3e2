"""What every step offers, and what it works on."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Self

from matplotlib.figure import Figure

from ..._core.contacts import IMPLANTED
from .._notes import Note, Tell
from .._recordings.recording import Recording

#: What is kept of a recording's signals, as JSON.
Facts = dict[str, Any]
_ELECTRODES = "eeg", *IMPLANTED


def implanted_by(facts: Iterable[Facts]) -> list[str]:
    """List the channels that any of some recordings used, and has as an implanted type."""
    typed = (pair for each in facts for pair in zip(each["channels"], each["types"], strict=True))
    return list(dict.fromkeys(name for name, kind in typed if kind in IMPLANTED))


@dataclass
class Signals:
    """A recording on its way through the steps."""

    data: Any  # a loaded Raw, and from the cutting on Epochs
    recording: Recording
    tell: Tell
    picks: list[str] = field(default_factory=list)  # the channels to use
    n_dropped: int = 0  # epochs
    is_cut: bool = False  # whether a step has made its epochs
    facts: Facts = field(default_factory=dict)  # that the steps keep for the report

    def drop(self, epochs: Any, reason: str) -> None:
        """Drop some epochs, by their numbers."""
        self.n_dropped += len(epochs)
        self.data.drop(epochs, reason, verbose="error")

    def electrodes(self) -> list[str]:
        """List the picks that measure a voltage from the brain."""
        kinds = dict(zip(self.data.ch_names, self.data.get_channel_types(), strict=True))
        return [name for name in self.picks if kinds[name] in _ELECTRODES]


@dataclass(frozen=True)
class Step(ABC):
    """One change to the signals. Its fields are the options of ``study.run`` that it takes."""

    changes_signals: ClassVar[bool] = True  # one that only looks is in no key

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> Self:
        """Take this step's own from all options."""
        names = [each.name for each in fields(cls)]
        return cls(**{name: options[name] for name in names if name in options})

    def options(self) -> dict[str, Any]:
        """Return its fields, but not those that it has worked out itself."""
        own = (each.name for each in fields(self) if each.metadata.get("option", True))
        return {name: getattr(self, name) for name in own}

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

    @abstractmethod
    def sentence(self, facts: list[Facts]) -> str:
        """Say for a methods section what was done to these recordings, also if it is off."""

    def settled(self, surveys: Callable[[], dict[str, Facts]]) -> Self:
        """Return the step with what it has to learn from all recordings as they are read."""
        return self

    def require(self, known: list[Facts], recordings: Iterator[Any]) -> None:  # noqa: B027
        """Refuse the study before it computes, from stored facts or by opening some recordings."""

    def columns(self, facts: Facts) -> dict[str, Any]:
        """Return its cells in a recording's row of recordings.tsv."""
        return {}

    def picture(self, facts: dict[str, Facts]) -> tuple[str, Figure, str] | None:
        """Show what it did to the recordings, with a title and a caption."""
        return None

    def doubts(self, facts: list[Facts]) -> list[Note]:
        """Return the warnings that need a look at all recordings."""
        return []
