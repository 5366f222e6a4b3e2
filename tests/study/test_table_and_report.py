"""The table as people save it, and their text in the report."""

import re
import shutil
import subprocess
import warnings

import mne
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import mne_fastfc as fc
from mne_fastfc._core.methods import OFFERED
from mne_fastfc.study._design import join
from mne_fastfc.study._finding import find_recordings
from mne_fastfc.study._report.terms import MEANINGS

EVIL = "=1+1<img src=x onerror=\"document.title='hacked'\">$x_$"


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
    ],
)
def test_ways_of_saving_give_the_same_design(folder, save):
    recordings, path = find_recordings(folder), folder.parent / "saved.csv"
    path = save(pd.read_csv(folder / "table.csv"), path) or path
    assert_frame_equal(join(path, recordings).rows, join(folder / "table.csv", recordings).rows)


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
        join(folder / "table.csv", find_recordings(folder))


@pytest.fixture
def summary(folder):
    table = pd.read_csv(folder / "table.csv").replace("patient", EVIL)
    table["subject"], table.loc[0, "age"] = [f"={n}<b>" for n in range(10)], None
    options = {
        "methods": "plv",
        "bands": {"$a_$": (8, 13)},
        "formula": "group + age",
        "term": "group",
    }
    with pytest.warns(RuntimeWarning, match="no value for 'age'.*=0<b>"):
        return fc.study.run(folder, folder.parent / "out", table=table, **options)


def test_text_stays_text(summary):
    page, out = summary.report.read_text("utf-8"), summary.report.parent
    assert "&lt;img src=x" in page
    assert "<img src=x" not in page and "0<b>" not in page and "could not be drawn" not in page
    assert not re.search(r"<(script|link|img)[^>]+(src|href)=.https?:", page)
    for name in "recordings", "metrics":
        assert pd.read_csv(out / f"{name}.tsv", sep="\t").subject[0] == "'=0<b>"
    assert fc.study.read(out).table.group[0] == EVIL


def test_the_report_loads_in_a_browser(summary, tmp_path):
    if not (browser := next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)):
        pytest.skip("there is no Chromium")
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    page = subprocess.run(
        [browser, *flags, "--dump-dom", summary.report.as_uri()], capture_output=True, timeout=120
    ).stdout.decode()
    assert "<title>Functional connectivity</title>" in page
    titles = [
        "What was found",
        "What to doubt",
        "What the words mean",
        "Quality of the",
        "Mean networks",
        "Volume conduction",
        "Tests",
        "Methods",
    ]
    assert sorted(titles, key=page.index) == titles


def test_the_report_can_explain_every_method():
    assert set(OFFERED) == set(MEANINGS)


@pytest.mark.parametrize("delay", [0, 3])
def test_the_summary_says_if_volume_conduction_explains_a_finding(folder, make_raw, delay):
    for seed in range(1, 10, 2):
        raw = make_raw(seed)
        x = raw.get_data()
        x[1] += 2 * np.roll(x[0], delay)
        mne.io.RawArray(x, raw.info).save(folder / f"p{seed}_raw.fif", overwrite=True)
    options = {"methods": "plv", "bands": "alpha", "formula": "group", "correction": "max"}
    with warnings.catch_warnings(action="ignore"):
        summary = fc.study.run(folder, folder.parent / "out", table=folder / "table.csv", **options)
    page = summary.report.read_text("utf-8")
    assert re.search(r"\d of 15 tests shows? an effect of group", page)
    assert ("Volume conduction can explain this, so" in page) == (delay == 0)
