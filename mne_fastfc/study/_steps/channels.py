"""Choose the channels of a recording, and say which."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import mne

from ..._core.input.selection import default_channels
from ..._core.messages import listing
from .._phrases import span
from .base import Facts, Signals, Step


@dataclass(frozen=True)
class Channels(Step):
    """Takes the good channels that record the brain, or those that are named."""

    picks: Sequence[str] | None = None
    exclude: Sequence[str] = ()
    is_on = True

    def __post_init__(self) -> None:
        for name, words in vars(self).items():
            if words is not None:
                object.__setattr__(self, name, (words,) if isinstance(words, str) else tuple(words))

    def apply(self, signals: Signals) -> None:
        signals.picks = self.choose(signals.data.info)
        signals.tell(_describe(signals.data.info, signals.picks))

    def choose(self, info: mne.Info) -> list[str]:
        """Return the names of the channels to use."""
        default = [info.ch_names[channel] for channel in default_channels(info)]
        chosen = default if self.picks is None else resolve(info, self.picks, "--picks")
        dropped = set(resolve(info, self.exclude, "--exclude"))
        chosen = [name for name in chosen if name not in dropped]
        if len(chosen) < 2:
            raise ValueError(
                f"{len(chosen)} of the channels {listing(info.ch_names)} would be used, but "
                "connectivity needs two. Name them with --picks."
            )
        return chosen

    def sentence(self, facts: list[Facts]) -> str:
        return f"Of each recording, {span([len(f['channels']) for f in facts])} channels were used."


def resolve(info: mne.Info, words: Sequence[str], flag: str) -> list[str]:
    """Look up names, and types without their bad channels. Commas separate too."""
    types, found = dict(zip(info.ch_names, info.get_channel_types(), strict=True)), []
    for word in (w for each in words for w in ([each] if each in types else each.split(","))):
        kinds = {"mag", "grad"} if word.lower() == "meg" else {word.lower()}
        named = [word] if word in types else [name for name in types if types[name] in kinds]
        if not named:
            raise ValueError(
                f"{flag} names {word!r}, which is no channel and no type here. The types are "
                f"{listing(sorted(set(types.values())))}; the channels {listing(info.ch_names)}."
            )
        found += [name for name in named if name == word or name not in info["bads"]]
    return list(dict.fromkeys(found))


def _describe(info: mne.Info, used: list[str]) -> str:
    left = defaultdict(list)
    for name, kind in zip(info.ch_names, info.get_channel_types(), strict=True):
        if name not in used:
            left["bad" if name in info["bads"] else kind].append(name)
    others = "; ".join(f"{listing(names)} ({reason})" for reason, names in left.items())
    return f"Using {len(used)} channels: {listing(used)}" + f"\nLeft out: {others}" * bool(left)
