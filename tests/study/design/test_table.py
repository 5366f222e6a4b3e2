"""The table as people save it."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mne_fastfc.study._compute.recordings.finding import find_recordings
from mne_fastfc.study._design.joining import join
from mne_fastfc.study._design.table import read_table


def as_excel(table, path):
    table.to_excel(path := path.with_suffix(".xlsx"), index=False, startrow=2, startcol=1)
    return path


@pytest.mark.parametrize(
    "save",
    [
        lambda t, p: t.to_csv(p, sep=";", decimal=",", index=False),
        lambda t, p: t.to_csv(p, sep="\t", encoding="utf-16", index=False),
        lambda t, p: t[::-1].to_csv(p, encoding="utf-8-sig", lineterminator="\r\n", index=False),
        lambda t, p: (
            p.write_text("My study\n\n" + t.to_csv(index=False).replace(",", " , ") + ",,\n")
            and None
        ),
        lambda t, p: p.write_text("sep=;\n" + t.to_csv(sep=";", index=False)) and None,
        as_excel,
        lambda t, p: t.to_csv(p),
        lambda t, p: t.to_csv(p, sep="\t", index_label=False),
        lambda t, p: pd.concat([t, t[:2]])[["file", "group", "file", "age"]].to_csv(p, index=False),
    ],
)
def test_ways_of_saving_give_the_same_design(folder, save):
    recordings, path = find_recordings(folder), folder.parent / "saved.csv"
    path = save(pd.read_csv(folder / "table.csv"), path) or path
    assert_frame_equal(
        join(read_table(path), recordings)[0].rows,
        join(read_table(folder / "table.csv"), recordings)[0].rows,
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file,age\np0_raw.fif,1\nP0_raw,2\n", "2 rows for p0_raw.fif"),
        ("who,age\nAnn,1\nBo,2\n", "No column of the table names the recordings"),
        ("file,age\np0_raw,1,5\np1_raw,2\np2_raw,3\n", "Row 2.*3 cells"),
        ("file,age,age\np0_raw,1,2\n", "several columns named 'age'"),
        ("", "no rows"),
    ],
)
def test_an_ambiguous_table_is_refused(folder, text, message):
    (folder / "table.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        join(read_table(folder / "table.csv"), find_recordings(folder))
