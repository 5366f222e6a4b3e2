"""What cleaning makes of the frequencies above 100 Hz, at which MEG shows muscles."""

import mne
import numpy as np
import pytest

from mne_fastfc.preprocessing import clean

TIMES = np.arange(12 * 500) / 500


def muscle_spans(rng, added):
    x = 1e-13 * (rng.standard_normal((4, len(TIMES))) + added)
    raw = mne.io.RawArray(x, mne.create_info(4, 500.0, "mag"))
    notes = clean(raw, eyes=None)[0].annotations
    notes = notes[notes.description == "BAD_muscle"]
    return list(zip(notes.onset, notes.duration, strict=True))


def burst(hertz, size):
    return size * np.sin(2 * np.pi * hertz * TIMES) * np.exp(-0.5 * ((TIMES - 5.25) / 0.06) ** 2)


@pytest.mark.parametrize(("hertz", "expected"), [(125, [(5, 0.5)]), (35, [])])
def test_muscle_in_meg_is_faster_than_in_eeg(rng, hertz, expected):
    assert muscle_spans(rng, burst(hertz, 10)) == expected


def test_twice_the_frequency_of_the_mains_hides_no_muscle(rng):
    hum = 10 * (np.sin(2 * np.pi * 60 * TIMES) + np.sin(2 * np.pi * 120 * TIMES))
    assert muscle_spans(rng, burst(130, 10) + hum) == [(5, 0.5)]
