"""The report, and users' text in it."""

import re
import shutil
import subprocess
import warnings

import mne
import numpy as np
import pandas as pd
import pytest

import mne_fastfc as fc
from mne_fastfc._core.methods import OFFERED
from mne_fastfc.study._report.terms import MEANINGS

pytestmark = pytest.mark.page

EVIL = "=1+1<img src=x onerror=\"document.title='hacked'\">$x_$"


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
        "Tests",
        "Reliability",
        "Quality of the",
        "Volume conduction",
        "Mean networks",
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
