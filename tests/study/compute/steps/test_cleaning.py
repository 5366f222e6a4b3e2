"""Cleaning in a study."""

import mne
import numpy as np
import pytest
from artefacts import blinks, plus
from numpy.testing import assert_allclose
from studies import heard, links, prepared, write

import mne_fastfc as fc
from mne_fastfc.study._compute.steps.cleaning import _largest_change


@pytest.mark.page
def test_cleaning_is_applied_told_and_doubted(source, out, rng):
    for seed in range(12):
        raw = fc.datasets.simulated_eeg(duration=24, random_state=seed)
        if seed % 2:
            raw = plus(raw, blinks(raw, rng))
            raw.info["bads"] = ["C3"]
        write(source / f"{'ab'[seed % 2]}/s{seed:02}.fif", raw)
    options = {"clean": True, "methods": "plv", "formula": "folder"}
    summary, said = heard(source, out, **options)
    assert summary.recordings.components_removed.tolist() == [0] * 6 + [1] * 6
    assert summary.recordings.channels_interpolated.tolist() == [""] * 6 + ["C3"] * 6
    cleaned = fc.preprocessing.clean(mne.io.read_raw(source / "b/s11.fif", verbose="error"))[0]
    epochs = mne.make_fixed_length_epochs(cleaned, 4)
    expected = fc.phase_synchronization(epochs, fmin=13, fmax=30, decim="auto", average=True)
    assert_allclose(links(out, "plv")[-1, ..., 0], expected.get_data("dense"), atol=1e-7)
    page = summary.report.read_text("utf-8")
    assert "Before and after cleaning" in page and "removed (0 to 1 in a recording)" in page
    assert "could not be drawn" not in page and "All components that were removed" in page
    assert "number of independent signals" in said
    assert "independent signals" not in heard(source, out, **options | {"methods": "pli"})[1]
    assert "those of the eyes were told" in page and "heart" not in page.split("Methods")[-1]


def test_a_trace_does_not_turn_hum_into_a_rhythm():
    raw = fc.datasets.simulated_eeg(duration=16, random_state=0).resample(128)
    trace = _largest_change(plus(raw, 1e-4 * np.sin(2 * np.pi * 50 * raw.times)), raw)
    assert len(trace.before) == 8 * 64
    assert_allclose(trace.before[20:-20], trace.after[20:-20], atol=1)  # of 100 microvolts


def test_a_removed_blink_is_kept_for_the_report_as_it_was(rng):
    raw = fc.datasets.simulated_eeg(duration=24, random_state=0)
    (blink,) = prepared(plus(raw, blinks(raw, rng)), clean=True).facts.cleaning.removed
    assert (blink.source, blink.unit, blink.seconds) == ("eyes", "µV", 8)
    assert blink.channel in ("Fp1", "Fp2") and 80 < max(blink.course) < 300
    assert blink.places[np.argmax(blink.pattern)][1] > 0.8  # at the front
