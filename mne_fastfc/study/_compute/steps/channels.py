"""Choose the channels of a recording, and say which."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import mne

from ...._core.contacts import implanted_in
from ...._core.input.selection import default_channels
from ...._core.messages import listing, warn
from ...._core.results.names import spelled_as_in
from ....exceptions import DataWarning
from .base import Signals, Step


@dataclass(frozen=True)
class Channels(Step):
    """Takes the good channels that record the brain, or those that are named."""

    name = "channels"
    picks: Sequence[str] | None = None
    exclude: Sequence[str] = ()
    is_on = True

    def __post_init__(self) -> None:
        for name, words in vars(self).items():
            if words is not None:
                object.__setattr__(self, name, (words,) if isinstance(words, str) else tuple(words))

    def apply(self, signals: Signals) -> None:
        info = signals.data.info
        signals.picks = self.choose(info)
        signals.facts.not_excluded = _look_up(info, self.exclude)[1]
        signals.tell(_describe(info, signals.picks))

    def choose(self, info: mne.Info) -> list[str]:
        """Return the names of the channels to use."""
        default = [info.ch_names[channel] for channel in default_channels(info)]
        chosen = default if self.picks is None else resolve(info, self.picks, "--picks")
        dropped = set(_look_up(info, self.exclude)[0])
        chosen = [name for name in chosen if name not in dropped]
        if len(chosen) < 2:
            raise ValueError(
                f"{len(chosen)} of the channels {listing(info.ch_names)} would be used, but "
                "connectivity needs two. Name them with --picks."
            )
        warn_of_bad(info, chosen, "--picks")
        return chosen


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


def _describe(info: mne.Info, used: list[str]) -> str:
    left = defaultdict(list)
    for name, kind in zip(info.ch_names, info.get_channel_types(), strict=True):
        if name not in used:
            left["bad" if name in info["bads"] else kind].append(name)
    others = "; ".join(f"{listing(names)} ({reason})" for reason, names in left.items())
    return f"Using {len(used)} channels: {listing(used)}" + (
        f"\nLeft out: {others}" if left else ""
    )
