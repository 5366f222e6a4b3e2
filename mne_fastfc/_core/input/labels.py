"""The types of channels, by their labels."""

import re
from collections import Counter
from functools import lru_cache
from typing import Any

import mne
import numpy as np

from ..contacts import contacts_of, implanted_in
from ..projectors import projected_in

#: Words in a label that tell its type. Most formats call every channel EEG. With a number, some
#: abbreviations are the contacts of implanted electrodes instead.
_LABELS = {
    "ecg": "ecg|ekg",
    "eog": "[hvlr]?eog[hvlrud]?|[hv]eo[lrud]?|[lr]?eye|^[ils]o[12]$|[lr]oc(?! ?\\d)"
    "|^e[12](?=[-:/ ]+(m[12]|a[12]|fpz)$)",
    "emg": "emg|chin|[lr]?legs?|[lr]?tib|^[lr]at(?! ?\\d)|^[lr]at[12][-:/ ]+[lr]at[12]$|submental",
    "resp": "resp|respiration|airflow|flow|thor|thorax|chest|abd|abdo|abdomen|snore|nasal"
    "|ptaf|therm|thermistor|thermocouple|cannula|cpap|[cp]flow|nasalpressure|snoring|effort",
    "bio": "sao2|spo2|osat|pleth?|pulse|[hp]r(?! ?\\d)|bpm|ibi|co2|etco2|gsr|eda|temp",
    "stim": "trig|trigger|status|marker|events?|photic",
    "misc": "dc|erg|aux|acc[ _]?[xyz]|accel(erometer)?|gyro(scope|[xyz])?|light|sound|position|misc"
    "|bursts|suppr|battery|(raw)?cq|interpolated|validation|^epoch$|^other",
}
#: Of those words, these come in numbered rows that are no shafts, as DC01 to DC16 do.
_NEVER_A_SHAFT = re.compile(
    "ecg|ekg|eog|[hv]eo|eye|emg|chin|leg|resp|flow|thor|chest|abd|snor|therm|gsr|trig|status"
    "|marker|event|(?<![a-z])(dc|erg|aux)(?![a-z])|acc[ _]?[xyz]|accel|gyro|light|sound|position"
    "|misc|spo2|co2|other"
)
_FEWEST_CONTACTS = 3  # of a shaft


def infer_types(data: Any, told: bool) -> None:
    """Retype the EEG channels whose labels name another signal.

    Converters write EEG for every channel into a channels.tsv too. So where one has ``told`` the
    types, only labels that could be anything, such as DC, are taken for EEG.
    """
    contacts = _on_shafts(tuple(data.ch_names))
    found = {
        name: kind
        for name, old in zip(data.ch_names, data.get_channel_types(), strict=True)
        if old == "eeg" and name not in contacts and (kind := _type_in(name, told))
    }
    projected = projected_in(data.info)
    data.set_channel_types({n: k for n, k in found.items() if n not in projected}, verbose="error")


def names_another_signal(name: str) -> bool:
    """Tell whether a label by itself says that its channel is no EEG."""
    return _type_in(name, False) is not None


def of_the_brain(info: mne.Info, channels: np.ndarray, told: bool = True) -> np.ndarray:
    """Leave out the channels whose labels name another signal, unless they are implanted."""
    names = info.ch_names
    contacts = {*implanted_in(info), *_on_shafts(tuple(names))}
    kept = [c for c in channels if names[c] in contacts or not _type_in(names[c], told)]
    return np.array(kept, int)


@lru_cache(maxsize=8)
def _on_shafts(names: tuple[str, ...]) -> frozenset[str]:
    """Return the labels that would name another signal, were they not one of a numbered row."""
    shafts = {name: min(contacts).shaft for name in names if (contacts := contacts_of(name))}
    sizes = Counter(shafts.values())
    return frozenset(
        name
        for name, shaft in shafts.items()
        if sizes[shaft] >= _FEWEST_CONTACTS and not _NEVER_A_SHAFT.search(shaft)
    )


@lru_cache(maxsize=4096)
def _type_in(name: str, told: bool) -> str | None:
    for kind, words in _LABELS.items():
        if not (told and kind == "misc") and re.search(
            rf"(?<![a-z])({words})(?![a-z])", name.lower()
        ):
            return kind
    return None
