"""Choose the channels of a recording, and say which."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import mne

from .._core.input.selection import default_channels
from .._core.messages import listing

#: Words in a label that tell its type. Most formats call every channel EEG. With a number, some
#: abbreviations are the contacts of implanted electrodes instead.
_LABELS = {
    "ecg": "ecg|ekg",
    "eog": "[hvlr]?eog[hvlr]?|[lr]oc(?! ?\\d)|^e[12](?=[-:/ ]+(m[12]|a[12]|fpz)$)",
    "emg": "emg|chin|[lr]?legs?|[lr]?tib|^[lr]at(?! ?\\d)|^[lr]at[12][-:/ ]+[lr]at[12]$|submental",
    "resp": "resp|respiration|airflow|flow|thor|thorax|chest|abd|abdo|abdomen|snore|nasal"
    "|ptaf|therm|thermistor|thermocouple|cannula|cpap|[cp]flow|nasalpressure|snoring|effort",
    "bio": "sao2|spo2|osat|pleth?|pulse|[hp]r(?! ?\\d)|bpm|ibi|co2|etco2|gsr|eda|temp",
    "stim": "trig|trigger|status|marker|events?|photic",
    "misc": "dc|erg|aux|acc[ _]?[xyz]|accel|gyro|light|sound|position|misc|bursts|suppr",
}


def infer_types(data: Any, known: Collection[str] = ()) -> None:
    """Retype the EEG channels whose labels name another signal. Those ``known`` stay."""
    found = {
        name: kind
        for name, old in zip(data.ch_names, data.get_channel_types(), strict=True)
        for kind, words in reversed(_LABELS.items())
        if old == "eeg"
        and name not in known
        and re.search(rf"(?<![a-z])({words})(?![a-z])", name.lower())
    }
    projected = {name for each in data.info["projs"] for name in each["data"]["col_names"]}
    data.set_channel_types({n: k for n, k in found.items() if n not in projected}, verbose="error")


def choose(info: mne.Info, picks: Sequence[str] | None, exclude: Sequence[str]) -> list[str]:
    """Return the names of the channels to use."""
    default = [info.ch_names[channel] for channel in default_channels(info)]
    chosen = default if picks is None else resolve(info, picks, "--picks")
    dropped = set(resolve(info, exclude, "--exclude"))
    chosen = [name for name in chosen if name not in dropped]
    if len(chosen) < 2:
        raise ValueError(
            f"{len(chosen)} of the channels {listing(info.ch_names)} would be used, but "
            "connectivity needs two. Name them with --picks."
        )
    return chosen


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


def describe(info: mne.Info, used: list[str]) -> str:
    """Say which channels are used, and which are left out."""
    left = defaultdict(list)
    for name, kind in zip(info.ch_names, info.get_channel_types(), strict=True):
        if name not in used:
            left["bad" if name in info["bads"] else kind].append(name)
    others = "; ".join(f"{listing(names)} ({reason})" for reason, names in left.items())
    return f"Using {len(used)} channels: {listing(used)}" + f"\nLeft out: {others}" * bool(left)
