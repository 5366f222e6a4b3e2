"""The methods section tells how the p-values were really found."""

import pytest
from studies import heard

import mne_fastfc.study._run
from mne_fastfc.study._report.methods import methods_text


def methods_alone(report):
    paragraphs, _ = methods_text(report.study)
    return " ".join(paragraphs).encode()


@pytest.mark.parametrize("equal_var", [True, False])
def test_unequal_variances_are_tested_by_flips_of_signs(folder, out, monkeypatch, equal_var):
    monkeypatch.setattr(mne_fastfc.study._run, "as_page", methods_alone)  # figures take time
    options = {"table": folder / "table.csv", "formula": "group", "equal_var": equal_var}
    text = heard(folder, out, **options)[0].report.read_text("utf-8")
    assert ("permutations of the residuals" in text) == equal_var
    assert ("flips of the signs" in text) != equal_var
    assert ("The variances were not assumed to be equal." in text) != equal_var
