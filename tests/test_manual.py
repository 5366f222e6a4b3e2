"""Every block of code in the manual runs."""

import re
import shlex
import textwrap
import warnings
from functools import partial
from pathlib import Path

import mne
import mne_connectivity
import numpy as np
import pandas as pd
import pytest

import mne_fastfc as fc
from mne_fastfc._cli import main

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^\.\. code-block:: (python|bash)\n((?:\n|    .*\n)+)", re.MULTILINE)
PAGES = [ROOT / "README.rst", *sorted((ROOT / "doc").glob("*.rst"))]
PAGES = [p for p in PAGES if p.stem != "contributing" and BLOCK.search(p.read_text("utf-8"))]


@pytest.fixture
def names(tmp_path, monkeypatch):
    """What the pages take as given: some files, and some variables."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("mne_fastfc.study._run.as_page", lambda report: b"")  # see test_page.py
    stand_in = partial(fc.datasets.simulated_eeg, duration=30)  # as no test downloads anything
    monkeypatch.setattr(fc.datasets, "seizure_eeg", stand_in)
    Path("recordings").mkdir()
    table = pd.DataFrame({"subject": [f"sub-{n}" for n in range(8)], "group": ["a", "b"] * 4})
    table = table.assign(
        sex=["f", "f", "m", "m"] * 2, age=np.arange(8.0) ** 2 + 20, score=np.cos(range(8))
    )
    table.to_csv("participants.tsv", sep="\t", index=False)
    recordings, events = {}, np.column_stack([400 * np.arange(12), [0] * 12, [1, 2] * 6])
    for seed, name in enumerate(table.subject):
        raw = fc.datasets.simulated_eeg(duration=48, random_state=seed).pick(
            ["Fz", "Cz", "P3", "F4"]
        )
        raw.save(f"recordings/{name}_eeg.fif")
        trials = {
            "event_id": {"task": 1, "rest": 2},
            "metadata": pd.DataFrame({"rt": np.cos(range(12))}),
        }
        recordings[name] = mne.Epochs(raw, events, tmin=0, tmax=3.99, baseline=None, **trials)
    raw.save("recording_raw.fif")
    cons = [fc.correlation(each) for each in recordings.values()]
    visits = table.assign(subject=np.arange(8) // 2, group=list("aaaabbbb"), time=["a", "b"] * 4)
    halves = dict(
        zip(["patients", "controls", "before", "after"], [cons[:4], cons[4:]] * 2, strict=True)
    )
    implant = mne.create_info([f"{side}A{n}" for side in "LR" for n in range(1, 5)], 100.0, "seeg")
    for number, channel in enumerate(implant["chs"]):
        channel["loc"][:3] = 0.005 * number, 0.01, 0.01
    implant = mne.io.RawArray(np.random.default_rng(0).standard_normal((8, 1200)), implant)
    strengths = dict(
        zip(recordings, map(partial(fc.graph.strength, negative="abs"), cons), strict=True)
    )
    patients = {"implant": implant, "strengths": strengths, "marks": dict.fromkeys(strengths, "Cz")}
    given = {"recordings": recordings, "epochs": recordings[name], "table": table, "con": cons[0]}
    return (
        given
        | halves
        | patients
        | {
            "cons": cons,
            "twice": cons,
            "visits": visits,
            "fc": fc,
            "mne_connectivity": mne_connectivity,
        }
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_code_of_a_page(page, names):
    if page.stem == "scaling":
        pytest.importorskip("distributed")
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        with warnings.catch_warnings(action="ignore"):
            if language == "python":
                exec(textwrap.dedent(code), names)
                continue
            program, *arguments = shlex.split(code.replace("\\\n", ""))
            # The lines that make a virtual environment are what .ci/run does.
            assert program == "python3" or (program == "mne-fastfc" and main(arguments) == 0)


def test_the_citation_has_the_version():
    assert f"\nversion: {fc.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_sys_info_lists_what_is_installed(capsys):
    fc.sys_info()
    assert re.search(rf"^mne +{mne.__version__}$", capsys.readouterr().out, re.MULTILINE)


WRITTEN = {*ROOT.glob("*.rst"), *ROOT.glob("doc/*.rst")} - {ROOT / "doc/sg_execution_times.rst"}


@pytest.mark.parametrize("path", sorted(WRITTEN), ids=lambda path: path.stem)
def test_a_page_is_wrapped_at_100_columns(path):
    lines = path.read_text("utf-8").splitlines()
    assert [line for line in lines if len(line) > 100 and ".venv" not in line] == []
