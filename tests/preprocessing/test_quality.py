import mne
import numpy as np
import pytest
from artefacts import blinks, hum, muscle, person, plus
from numpy.testing import assert_allclose
from studies import small_raw

from mne_fastfc.preprocessing import quality


def test_the_figures_of_known_signals():
    raw = small_raw(0, sfreq=250)
    found = quality(plus(raw, hum(raw, 10)))
    # The Hann window spreads a line over 1.5 Hz; the noise has 100 µV² in 125 Hz.
    assert_allclose(found["mains"], 10 * np.log10(1 + 50 / 1.5 / 0.8), atol=0.5)
    assert_allclose(found["amplitude"], 1e-6 * np.sqrt(150), rtol=0.02)
    assert (found["seconds"], found["rank"], found["blinks"], found["sfreq"]) == (24, 6, 0, 250)
    assert_allclose(found["common"], 1 / 6, atol=0.02)
    averaged = quality(raw.set_eeg_reference())
    assert (found["average_reference"], averaged["average_reference"], averaged["rank"]) == (
        False,
        True,
        5,
    )


def test_each_artefact_raises_its_own_figure(study, rng):
    before = quality(raw := person(3))
    for name, x, rise in (
        ("blinks", blinks(raw, rng), 14),
        ("mains", hum(raw), 15),
        ("muscle_bursts", muscle(raw, rng), 2),
    ):
        after = quality(plus(raw, x))
        assert after[name] > before[name] + rise
        assert all(after[n] < before[n] + 1 for n in {"blinks", "mains", "muscle_bursts"} - {name})


def test_real_blinks_are_counted(recording):
    found = quality(recording("test_edf_overlapping_annotations.edf"))
    assert_allclose(found["blinks"] * found["seconds"] / 60, 87, rtol=0.1)
    assert found["date"] == "2009-08-12 16:15:00"


def test_bad_spans_gaps_and_meg(recording):
    raw = small_raw(0).apply_function(lambda x: np.where(np.arange(len(x)) < 1500, 100 * x, x))
    raw.set_annotations(mne.Annotations(0, 15, "BAD_noise"))[2, 2000] = np.nan
    assert_allclose(quality(raw)["amplitude"], 1e-5, rtol=0.05)
    assert np.isnan(quality(raw.apply_function(lambda x: 0 * x))["muscle"])
    meg = quality(recording("141027_cropped_90Hz_raw.fif"))
    assert meg["rank"] == 204 and np.isnan(meg["mains"])
    with pytest.raises(TypeError, match="Raw or Epochs"):
        quality(np.zeros((2, 100)))


@pytest.mark.parametrize(("sfreq", "line"), [(125, 60), (104, 50)])
def test_hum_is_seen_just_below_half_the_rate(rng, sfreq, line):
    x = 1e-5 * rng.standard_normal((4, 60 * sfreq))
    hum = 2e-5 * np.sin(2 * np.pi * line * np.arange(60 * sfreq) / sfreq)
    info = mne.create_info(4, sfreq, "eeg")
    assert abs(quality(mne.io.RawArray(x, info))["mains"]) < 1
    assert quality(mne.io.RawArray(x + hum, info))["mains"] > 15


@pytest.mark.parametrize(("n_mag", "rank", "size"), [(9, 9, 1e-12), (3, 3, 1e-5), (2, 3, 1e-5)])
def test_the_commonest_type_is_described(rng, n_mag, rank, size):
    scales = np.repeat([1e-12, 1e-5], [n_mag, 3])[:, None]
    info = mne.create_info(n_mag + 3, 100.0, ["mag"] * n_mag + ["eeg"] * 3)
    figures = quality(mne.io.RawArray(scales * rng.standard_normal((n_mag + 3, 2000)), info))
    assert (figures["rank"], figures["amplitude"] / size) == (rank, pytest.approx(1, 0.05))
