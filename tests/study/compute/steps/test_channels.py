"""The channels, and the bands that a recording can hold."""

import pytest
from studies import NAMES, heard, small_raw, write


@pytest.mark.parametrize("option", [{"reference": "Oz"}, {"picks": NAMES}])
def test_a_bad_channel_is_not_used_in_silence(source, out, option):
    (raw := small_raw(0)).info["bads"] = ["Oz"]
    write(source / "a.fif", raw)
    assert f"because --{next(iter(option))} names it: Oz" in heard(source, out, **option)[1]


def test_a_channel_is_found_in_any_spelling(source, out):
    write(source / "a.fif")
    write(source / "b.fif", small_raw(1).rename_channels(lambda name: f"EEG {name.upper()}"))
    write(source / "c.fif", small_raw(2).drop_channels("Oz"))
    summary, said = heard(source, out, exclude="Oz", reference="Cz")
    assert (summary.recordings.channels_used.tolist(), said) == ([4, 4, 4], "")
    assert "'Zo', which no recording has" in heard(source, out, exclude="Zo,Oz")[1]


def test_a_band_that_was_never_recorded(source, out):
    write(source / "slow.fif")
    write(source / "filtered.fif", small_raw(1, sfreq=250).filter(None, 40))
    rows = heard(source, out, resample=250, bands="60-80")[0].recordings.set_index("path")
    assert "only up to 50 Hz" in rows.cause["slow.fif"]
    assert "outside 0-40 Hz" in rows.warnings["filtered.fif"]
