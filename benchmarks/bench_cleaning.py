"""Cleaning."""

import sys
from functools import partial

import cleaning_script
import numpy as np
from harness import HERE, seconds, versus

import mne_fastfc as fc


def rows():
    sys.path.append(str(HERE.parent / "validation"))
    from artefacts import person, spoilt

    times = []
    for subject in range(8):
        raw = spoilt(person(subject), np.random.default_rng(subject))
        raw.rename_channels(lambda name: name.removeprefix("EEG ")).rename_channels(
            {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
        )
        raw.set_montage("easycap-M1")
        calls = partial(fc.preprocessing.clean, raw), partial(cleaning_script.clean, raw)
        times.append(seconds(*calls, repeats=2))
    case = "Cleaning 19 channels × 60 s at 500 Hz, mean of 8 people"
    yield versus(case, *np.mean(times, axis=0), "a script of MNE's steps")
