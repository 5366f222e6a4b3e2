"""The events on a trigger line."""

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mne_fastfc.study._compute.steps.triggers import events_on, whole_codes


def events(*runs, sfreq=250, wanted=()):
    """Return the (sample, code) of a line that is given as (code, length)."""
    line = np.repeat(*np.transpose(runs))
    found = events_on(line, sfreq, wanted)
    return sorted(zip(found.starts.tolist(), found.codes.tolist(), strict=True))


PULSES = [(0, 10), (1, 5), (0, 5), (2, 5), (0, 5), (3, 5), (0, 5)]
THEIR_EVENTS = [(10, 1), (20, 2), (30, 3)]


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ([(1, 1), (3, 5), (2, 1), (0, 5)], [(40, 3)]),  # bits that switch one after the other
        ([(1, 1), (3, 1), (7, 5), (0, 5)], [(40, 7)]),
        ([(1, 5), (3, 1), (2, 5), (0, 5)], [(40, 1), (45, 2)]),
        ([(2, 1), (0, 5)], []),  # a spike in a pause
        ([(64, 1), (0, 5)], []),
        ([(2, 3), (6, 1), (2, 3), (0, 5)], [(40, 2)]),  # and in a pulse
        ([(2, 5), (0, 5), (2, 2), (0, 1), (2, 3), (0, 5)], [(40, 2), (50, 2)]),  # a dropout
        ([(2, 5), (0, 1), (2, 5), (0, 5)], [(40, 2), (46, 2)]),  # two whole pulses
        ([(9, 1), (0, 4)] * 3, [(40, 9), (45, 9), (50, 9)]),  # a code that is always short
        ([(2, 5), (258, 5), (2, 5), (0, 5)], [(40, 2), (45, 256), (45, 258)]),  # a button
        ([(2, 5), (258, 5), (256, 5), (0, 5)], [(40, 2), (45, 256), (45, 258)]),
        ([(32, 5), (33, 5), (1, 5), (0, 5)], [(40, 32), (45, 1), (45, 33)]),
        ([(1, 5), (3, 5), (0, 5)], [(40, 1), (45, 3)]),  # one code after another
        ([(3, 5), (1, 5), (0, 5)], [(40, 3), (45, 1)]),
        ([(3, 20), (1, 2), (0, 5)], [(40, 3)]),
        ([(5, 5), (0, 5), (2, 5), (7, 5), (2, 5), (0, 5)], [(40, 5), (50, 2), (55, 5), (55, 7)]),
        ([(2, 5), (1, 5), (0, 5)], [(40, 2), (45, 1)]),
    ],
)
def test_glitches_and_buttons(more, expected):
    assert events(*PULSES, *more) == THEIR_EVENTS + expected


@pytest.mark.parametrize("codes", [[1, 2, 3] * 3, [1, 3] * 3, [2, 1, 3, 1, 2, 3, 2, 1]])
def test_a_line_that_steps_from_code_to_code_has_an_event_at_each_step(codes):
    found = events(*[(code, 50) for code in codes])
    assert found == [(50 * n, code) for n, code in enumerate(codes)]


def test_markers_of_one_sample_are_events():
    assert events((1, 1), (0, 9), (2, 1), (0, 9), (3, 1)) == [(0, 1), (10, 2), (20, 3)]


def test_at_a_high_rate_bits_may_switch_some_samples_apart():
    assert events((0, 9), (1, 3), (3, 50), (0, 9), sfreq=5000) == [(9, 3)]


@pytest.mark.parametrize("scale", [1, 0.9999, 1e-3, 1e-6])
def test_codes_survive_the_scales_of_readers(scale):
    assert whole_codes(scale * np.array([0, 1, np.nan, 2, 13])).tolist() == [0, 1, 0, 2, 13]


@given(st.lists(st.tuples(st.integers(1, 255), st.integers(3, 9), st.integers(2, 9)), min_size=1))
def test_a_clean_line_gives_the_events_of_mne(pulses):
    runs = [(0, 3), *(run for code, on, off in pulses for run in [(code, on), (0, off)])]
    raw = mne.io.RawArray([np.repeat(*np.transpose(runs))], mne.create_info(1, 250.0, "stim"))
    assert events(*runs) == list(map(tuple, mne.find_events(raw, "0")[:, ::2].tolist()))


def test_a_code_that_is_asked_for_is_no_overlap_of_two_others():
    runs = (0, 9), (1, 9), (3, 9), (2, 9), (0, 9)
    assert events(*runs, wanted=[1, 2, 3]) == [(9, 1), (18, 3), (27, 2)]
    assert events(*runs, wanted=[1, 2]) == [(9, 1), (18, 2), (18, 3)]


def test_a_noisy_voltage_keeps_its_code(rng):
    line = np.repeat([0, 5, 0], 50)
    assert whole_codes(line + rng.normal(0, 0.03, 150)).tolist() == line.tolist()
