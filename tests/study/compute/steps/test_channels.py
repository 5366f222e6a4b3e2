"""The channels, and the bands that a recording can hold."""

import mne
import numpy as np
import pytest
from studies import NAMES, heard, small_raw, write

from mne_fastfc._core.places import places_on_head
from mne_fastfc._regions.lobes import lobes_of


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


def test_eye_channels_are_known_by_their_labels(source, out):
    eyes = ["HEO", "VEO", "VEOU", "HEOGL", "LO1", "IO2", "LEye"]
    write(source / "a.fif", small_raw(0, names=["FZ", "CZ", "PO1", *eyes]))
    assert heard(source, out)[0].recordings.channels_dropped[0] == ", ".join(eyes)


@pytest.mark.parametrize("radius", [0.001, 1, 85])
def test_electrodes_on_a_sphere_of_any_size_lie_in_their_lobes(radius):
    montage = mne.channels.make_standard_montage("easycap-M1")
    names = ["Fpz", "F3", "Cz", "T7", "T8", "Pz", "Oz"]
    info = mne.create_info(len(names), 100.0, "eeg")
    for channel, name in zip(info["chs"], names, strict=True):
        place = montage.get_positions()["ch_pos"][name]
        channel["loc"][:3] = radius * place / np.linalg.norm(place)
    lobes = lobes_of(info.ch_names, places_on_head(info), ())
    assert list(lobes.values()) == [["0", "1"], ["2"], ["3", "4"], ["5"], ["6"]]
