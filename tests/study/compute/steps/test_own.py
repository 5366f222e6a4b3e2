"""The user's own steps and measures."""

import subprocess
import sys
import warnings
from functools import partial

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from studies import NAMES, heard, links, small_raw, write

import mne_fastfc as fc
from mne_fastfc.study._compute.fingerprint import Fingerprint
from mne_fastfc.study._compute.user import UserFunction

MODULE = """
import mne_connectivity
import numpy as np

SHIFT = 1
CALLS = []

def shifted(x):
    return np.roll(x, SHIFT)

def prepare(data, recording):
    CALLS.append(recording.subject)
    return data.apply_function(shifted, "Cz")

def covariance(epochs, *, fmin, fmax):
    values = np.array([np.corrcoef(x).ravel() for x in epochs.filter(fmin, fmax).get_data()])
    return mne_connectivity.EpochConnectivity(values, n_nodes=6, method="mine")
"""


def defined(code=MODULE):
    exec(code, names := {"__name__": "__main__"})
    return names


def test_the_numbers_are_those_of_the_functions(source, out):
    write(source / "sub-7_task-a_eeg.fif")
    own, rows = defined(), []

    def prepare(data, recording):
        rows.append(recording)
        return own["prepare"](data, recording)

    heard(source, out, prepare=prepare, methods={"mine": own["covariance"]})
    assert (rows[0].path, rows[0].subject, rows[0]["task"]) == (
        source / "sub-7_task-a_eeg.fif",
        "7",
        "a",
    )
    epochs = mne.make_fixed_length_epochs(own["prepare"](small_raw(0), rows[0]), 4, preload=True)
    expected = own["covariance"](epochs, fmin=13, fmax=30).get_data("dense").mean(axis=0)
    assert_allclose(links(out, "mine")[0, ..., 0], expected * (1 - np.eye(6)), atol=1e-6)
    assert fc.study.read(out).results["mine"][0].names == NAMES


@pytest.mark.parametrize(
    ("old", "new", "outdated"),
    [
        ("SHIFT = 1", "SHIFT = 2", {"pli", "mine"}),
        ("roll(x, SHIFT)", "roll(x, -SHIFT)", {"pli", "mine"}),
        ("corrcoef", "cov", {"mine"}),
        ("CALLS = []", "# A comment.\n\nCALLS = [0]\nUNUSED = 3", set()),
    ],
)
def test_a_change_of_code_outdates_what_it_made(source, out, old, new, outdated):
    write(source / "a.fif")
    written = []
    for own in defined(), defined(MODULE.replace(old, new)):
        heard(source, out, prepare=own["prepare"], methods=["pli", {"mine": own["covariance"]}])
        written.append({m: next(out.glob(f"*{m}*.nc")).stat().st_mtime_ns for m in ("pli", "mine")})
    assert {name for name in written[0] if written[0][name] != written[1][name]} == outdated


def test_closures_partials_and_objects_count_by_their_values():
    class Scale:
        def __init__(self, by):
            self.by = by

        def __call__(self, x):
            return x * self.by

    for make in (lambda by: lambda x: x * by), (lambda by: partial(np.multiply, by)), Scale:
        codes = [Fingerprint(make(by)).value for by in (np.ones(2), np.ones(2), np.zeros(2))]
        assert codes[0] == codes[1] != codes[2]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"prepare": lambda data, row: 1 / 0}, "<lambda> failed in line"),
        ({"prepare": lambda data, row: None}, "must return Raw or Epochs"),
        ({"methods": {"x": lambda epochs: 1}}, "unexpected keyword argument 'fmin'"),
        ({"methods": {"x": lambda epochs, **band: 1}}, "must return one mne-connectivity object"),
    ],
)
def test_an_error_names_the_function_and_the_recording(source, out, options, said):
    write(source / "a.fif")
    summary, warned = heard(source, out, **options)
    assert not summary.complete and said in warned and "This concerns a.fif" in warned


def test_volume_conduction_is_doubted_in_an_own_measure(source, out):
    for seed in range(10):
        x = small_raw(seed).get_data()
        write(
            source / f"{'ab'[seed % 2]}/s{seed}.fif",
            mne.io.RawArray(x + (1 + seed % 2) * x[0], small_raw(0).info),
        )
    options = {"methods": {"mine": defined()["covariance"]}, "formula": "folder"}
    assert "volume conduction" in heard(source, out, **options)[1]
    assert "volume conduction" not in heard(source, out, chance="zero_lag", **options)[1]


@pytest.mark.page
def test_the_command_line_sends_them_to_a_cluster_that_lacks_the_module(source, tmp_path):
    distributed = pytest.importorskip("distributed")
    write(source / "a.fif")
    (tmp_path / "mine.py").write_text(MODULE)
    flags = ["--prepare", "mine:prepare", "--method", "pli,x=mine.py:covariance", "--bands", "beta"]
    options = {"n_workers": 1, "dashboard_address": "127.0.0.1:0", "host": "127.0.0.1"}
    with warnings.catch_warnings(action="ignore"), distributed.LocalCluster(**options) as cluster:
        command = [sys.executable, "-m", "mne_fastfc", source, "--out", "out", *flags]
        subprocess.run(
            [*command, "--scheduler", cluster.scheduler_address], cwd=tmp_path, check=True
        )
    assert "Computed 0" in subprocess.check_output(command, cwd=tmp_path, text=True)
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "own function “prepare”" in page and "own function “covariance”" in page


STEP = "def step(raw, row): return "


@pytest.mark.parametrize(
    ("files", "changed", "old", "new"),
    [
        ({"mine.py": STEP + "raw.crop(tmin=8)"}, "mine.py", "tmin", "tmax"),
        (
            {"mine.py": "def step(raw, row):\n import aid\n return aid.N", "aid.py": "N = 1"},
            "aid.py",
            "1",
            "2",
        ),
        (
            {"mine.py": f"import lab.aid\n{STEP}lab.aid.N", "lab/aid.py": "N = 1"},
            "lab/aid.py",
            "1",
            "2",
        ),
        (
            {
                "mine.py": f"import aid\n{STEP}getattr(aid, 'N')",
                "aid.py": "from deep import N",
                "deep.py": "N = 1",
            },
            "deep.py",
            "1",
            "2",
        ),
        (
            {"mine.py": f"import functools\n@functools.cache\ndef f(): return 1\n{STEP}f()"},
            "mine.py",
            "1",
            "2",
        ),
    ],
)
def test_a_change_in_any_file_that_a_function_needs_counts(
    tmp_path, monkeypatch, files, changed, old, new
):
    def code_after(texts):
        for name, text in texts.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        return UserFunction(f"{tmp_path / 'mine.py'}:step", "--prepare").code

    monkeypatch.syspath_prepend(tmp_path)
    first = code_after(files)
    assert code_after({changed: "# A comment.\n" + files[changed]}) == first
    assert code_after({changed: files[changed].replace(old, new)}) != first


@pytest.mark.parametrize(
    "code",
    [
        "def step(raw): return raw.crop(tmin1=8)",
        "class A:\n _limit = 1\n def __call__(self): return self._limit\nstep = A()",
        "class A:\n @property\n def n(self): return 1\n def __call__(self): return self.n\nstep = "
        "A()",
        "BAD = [1]\ndef step(raw):\n BAD.append(0)\n return raw.drop(BAD)",
        "import functools\n@functools.cache\ndef f(): return 1\ndef step(): return f()",
    ],
)
def test_a_change_in_a_notebook_counts(code):
    codes = [
        Fingerprint(defined(text)["step"]).value for text in (code, code, code.replace("1", "2"))
    ]
    assert codes[0] == codes[1] != codes[2]


def test_files_of_one_name_are_not_mistaken_for_each_other(tmp_path):
    for version in 1, 2:
        (folder := tmp_path / str(version)).mkdir()
        (folder / "aid.py").write_text(f"N = {version}")
        (folder / "random.py").write_text("import aid\ndef step(): return aid.N")
        assert UserFunction(f"{folder / 'random.py'}:step", "--prepare")() == version
    assert hasattr(sys.modules["random"], "seed")
