"""The types of channels, by their labels."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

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


def infer_types(data: Any, told: bool) -> None:
    """Retype the EEG channels whose labels name another signal.

    Converters write EEG for every channel into a channels.tsv too. So where one has ``told`` the
    types, only labels that could be anything, such as DC, are taken for EEG.
    """
    found = {
        name: kind
        for name, old in zip(data.ch_names, data.get_channel_types(), strict=True)
        if old == "eeg" and (kind := _type_in(name, told))
    }
    projected = {name for each in data.info["projs"] for name in each["data"]["col_names"]}
    data.set_channel_types({n: k for n, k in found.items() if n not in projected}, verbose="error")


def of_the_brain(names: Sequence[str], channels: np.ndarray) -> np.ndarray:
    """Leave out the channels whose labels name another signal, whatever their type."""
    return np.array([c for c in channels if not _type_in(names[c], told=True)], int)


@lru_cache(maxsize=4096)
def _type_in(name: str, told: bool) -> str | None:
    for kind, words in _LABELS.items():
        if not (told and kind == "misc") and re.search(
            rf"(?<![a-z])({words})(?![a-z])", name.lower()
        ):
            return kind
    return None
