"""The default arguments of a user's function decide its results, as its code does."""

import pytest

from mne_fastfc.study._compute.fingerprint import Fingerprint


@pytest.mark.parametrize("parameters", ["x, by={}", "x, *, by={}"])
def test_another_default_gives_another_fingerprint(parameters):
    codes = []
    for by in 2, 2, 3:
        exec(
            f"def scale({parameters.format(by)}): return x * by", names := {"__name__": "__main__"}
        )
        codes.append(Fingerprint(names["scale"]).value)
    assert codes[0] == codes[1] != codes[2]
