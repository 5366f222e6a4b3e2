"""Choose the channels of a recording, and say which."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np

from ...._core.contacts import implanted_in
from ...._core.input.selection import default_channels
from ...._core.messages import listing, warn
from ...._core.projectors import projected_in
from ...._core.results.names import spelled_as_in
from ....exceptions import DataWarning
from .base import Signals, Step


@dataclass(frozen=True)
class Channels(Step):
    """Chooses the channels, and blanks the excluded ones before they can affect any other."""

    name = "channels"
    picks: Sequence[str] | None = None
    exclude: Sequence[str] = ()
    reference: str | None = None  # whose electrodes are needed, even if they are not measured
    is_on = True

    def __post_init__(self) -> None:
        for name in "picks", "exclude":
            if (words := getattr(self, name)) is not None:
                object.__setattr__(self, name, (words,) if isinstance(words, str) else tuple(words))

    def key(self) -> dict[str, Any]:
        return {name: value for name, value in super().key().items() if name != "reference"}

    def apply(self, signals: Signals) -> None:
        data = signals.data
        types = dict(zip(data.ch_names, data.get_channel_types(), strict=True))
        as_if_good = data.info.copy()
        as_if_good["bads"] = []
        excluded, signals.facts.not_excluded = _look_up(as_if_good, self.exclude)
        reference = _look_up(as_if_good, [self.reference] if self.reference else [])[0]
        signals.candidates = [*self.choose(as_if_good), *reference]
        signals.reference = reference
        signals.excluded = excluded
        signals.types_as_read = types
        removed = [name for name in excluded if name not in reference and types[name] != "stim"]
        projected = projected_in(data.info)
        signals.facts.excluded_from_projector = not projected.isdisjoint(removed)
        if removed:  # they keep their places, on which the draws of surrogates depend
            data.apply_function(lambda x: np.zeros_like(x), removed)
            data.info["bads"] = list(dict.fromkeys(data.info["bads"] + removed))

    def choose(self, info: mne.Info) -> list[str]:
        """Return the names of the channels to use."""
        default = [info.ch_names[channel] for channel in default_channels(info)]
        chosen = default if self.picks is None else resolve(info, self.picks, "--picks")
        dropped = set(_look_up(info, self.exclude)[0])
        chosen = [name for name in chosen if name not in dropped]
        _require_two(chosen, info.ch_names)
        return chosen


@dataclass(frozen=True)
class GoodChannels(Step):
    """Takes those of the chosen channels that are good, or that are named, and says which."""

    name = "good channels"
    picks: Sequence[str] | None = None
    is_on = True
    changes_signals = False

    def apply(self, signals: Signals) -> None:
        info = signals.data.info
        words = [self.picks] if isinstance(self.picks, str) else self.picks
        default = [info.ch_names[channel] for channel in default_channels(info)]
        good = default if words is None else _look_up(info, words)[0]
        signals.picks = [name for name in good if name not in signals.excluded]
        _require_two(signals.picks, list(signals.types_as_read))
        warn_of_bad(info, signals.picks, "--picks")
        bads = [name for name in info["bads"] if name not in signals.excluded]
        signals.tell(_describe(signals.types_as_read, bads, signals.picks))


def _require_two(chosen: list[str], names: list[str]) -> None:
    if len(chosen) < 2:
        raise ValueError(
            f"{len(chosen)} of the channels {listing(names)} would be used, but connectivity "
            "needs two. Name them with --picks."
        )


def resolve(info: mne.Info, words: Sequence[str], flag: str) -> list[str]:
    """Look up names, and types without their bad channels. Commas separate too."""
    names, unknown = _look_up(info, words)
    if unknown:
        raise ValueError(
            f"{flag} names {unknown[0]!r}, which is no channel and no type here. The types are "
            f"{listing(sorted(set(info.get_channel_types())))}; the channels "
            f"{listing(info.ch_names)}."
        )
    return names


def _look_up(info: mne.Info, words: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return the channels, in any usual spelling, and the words that name none."""
    types = dict(zip(info.ch_names, info.get_channel_types(), strict=True))
    implanted = implanted_in(info)
    names: list[str] = []
    unknown: list[str] = []
    for word in (w for each in words for w in ([each] if each in types else each.split(","))):
        kinds = {"mag", "grad"} if word.lower() == "meg" else {word.lower()}
        typed = [] if word in types else [name for name in types if types[name] in kinds]
        name = word if word in types else spelled_as_in(info.ch_names, [word], implanted)[0]
        if typed:
            names += [each for each in typed if each not in info["bads"]]
        else:
            (names if name in types else unknown).append(name)
    return list(dict.fromkeys(names)), unknown


def warn_of_bad(info: mne.Info, names: list[str], flag: str) -> None:
    """Warn if a flag has named channels that are marked as bad."""
    if bad := [name for name in names if name in info["bads"]]:
        warn(
            DataWarning,
            f"A channel that is marked as bad is used, because {flag} names it: {listing(bad)}.",
            f"Interpolate it first, or pass another {flag}.",
        )


def _describe(types: dict[str, str], bads: list[str], used: list[str]) -> str:
    left = defaultdict(list)
    for name, kind in types.items():
        if name not in used:
            left["bad" if name in bads else kind].append(name)
    others = "; ".join(f"{listing(names)} ({reason})" for reason, names in left.items())
    return f"Using {len(used)} channels: {listing(used)}" + (
        f"\nLeft out: {others}" if left else ""
    )
