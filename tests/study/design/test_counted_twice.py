"""People who may be counted twice cast doubt on every finding."""

import itertools

from mne_fastfc.study._compute.recordings.finding import find_recordings
from mne_fastfc.study._design.planning import make_plan


def test_one_name_in_several_subfolders_undermines_all_methods(source):
    for parts in itertools.product(["AD", "Old"], ["shut", "open"], ["P1.edf", "P2.edf"]):
        path = source.joinpath(*parts)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    options = {"formula": "folder", "term": None, "correction": "fdr"}
    (doubt,) = make_plan(find_recordings(source), None, None, "", [], **options).doubts
    assert "each counts as another person" in doubt.note.cause
    assert doubt.undermines is True and len(doubt.about) == 8
