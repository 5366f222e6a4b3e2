"""The channels for which the name of a type stands."""

import mne
import pytest

from mne_fastfc.study._compute.steps.channels import resolve


@pytest.mark.parametrize(
    ("word", "expected"),
    [("meg", ["M1", "G1"]), ("MEG", ["M1", "G1"]), ("mag", ["M1"]), ("grad", ["G1"])],
)
def test_meg_stands_for_the_good_sensors_of_both_types(word, expected):
    info = mne.create_info(["M1", "G1", "G2", "Cz"], 100.0, ["mag", "grad", "grad", "eeg"])
    info["bads"] = ["G2"]
    assert resolve(info, [word], "--picks") == expected
