"""Files of regions, as people and spreadsheets save them."""

import pytest

from mne_fastfc.exceptions import DesignWarning
from mne_fastfc.study._design.regions import parse_regions


@pytest.mark.parametrize(
    "text",
    [
        "region,channel\nLeft,F3\nLeft,C3\nRight,F4\n",
        "Channels;Regions\r\nF3;Left\r\n;\r\nC3; left\r\n\r\nF4;Right\r\n",
        'region,channel\nLeft,"F3, C3"\nRight,F4\n',
    ],
)
def test_each_way_of_saving_gives_the_regions(tmp_path, text):
    (path := tmp_path / "regions.csv").write_text(text)
    assert parse_regions(path) == {"Left": ["F3", "C3"], "Right": ["F4"]}


def test_channels_without_a_region_are_named(tmp_path):
    (path := tmp_path / "regions.csv").write_text("region,channel\nL,F3\n,C3\nR,F4\nNA,C4\n")
    with pytest.warns(DesignWarning, match="no region for C3, C4"):
        assert parse_regions(path) == {"L": ["F3"], "R": ["F4"]}
