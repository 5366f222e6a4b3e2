"""A study as a whole."""

import subprocess
import sys

import mne
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from studies import snapshot, with_model

import mne_fastfc as fc
from mne_fastfc._cli import main


@pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.MixingWarning")
def test_the_numbers_are_those_of_a_script(folder):
    before = snapshot(folder)
    summary = with_model(
        folder, methods="sl,pli", reference="average", chance="zero_lag", correction="max"
    )
    assert snapshot(folder) == before
    cons, table = [], pd.read_csv(folder / "table.csv")
    for name in table.file:
        epochs = mne.make_fixed_length_epochs(
            mne.io.read_raw(folder / name, preload=True).set_eeg_reference(), 4
        )
        options = {"fmin": [8, 20], "fmax": [13, 30], "decim": "auto", "average": True}
        cons.append(
            fc.stats.above_chance(
                fc.synchronization_likelihood, epochs, surrogates="zero_lag", **options
            )
        )
    expected = fc.to_table(
        fc.stats.glm(cons, table, "group", term="group", correction="max", random_state=0)
    )
    found = pd.read_csv(folder.parent / "out/tests.tsv", sep="\t").query("method == 'sl'")
    assert_allclose(
        found[["statistic", "pvalue_corrected"]], expected[["statistic", "pvalue_corrected"]]
    )
    assert found.band[:2].tolist() == ["alpha", "20-30"]
    means = summary.metrics.query("method == 'sl'").mean_weight
    assert_allclose(means, fc.graph.mean_weight(cons, negative="keep").values.ravel())
    rows, results = fc.study.read(folder.parent / "out")
    assert (rows.group.tolist(), rows.age.tolist()) == (table.group.tolist(), table.age.tolist())
    assert_allclose(
        [con.get_data() for con in results["sl"]], [con.get_data() for con in cons], atol=1e-12
    )
    assert "Compared with 'control', the value for 'patient' is higher" in summary.findings[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formula": "group + age"}, "several terms"),
        ({"formula": "grop"}, "grop.*'group'"),
        ({"bands": "alfa"}, "one of delta"),
        ({"methods": "plv,xyz"}, "method must be one of"),
        ({"chance": "reversed"}, "measures of direction"),
        ({"estimator": "gaussian"}, "is for --method mi"),
    ],
)
def test_mistakes_are_refused_before_any_work(folder, options, message):
    with pytest.raises(ValueError, match=message):
        with_model(folder, **options)
    assert not (folder.parent / "out").exists()


@pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.FastFCWarning")
@pytest.mark.page
def test_every_kind_of_method_gets_through(folder):
    summary = with_model(
        folder,
        methods="mte,dpte,imcoh,cross_sampen,correlation,l",
        bands="beta",
        chance="zero_lag",
        estimator="gaussian",
    )
    assert summary.complete
    assert "could not be drawn" not in summary.report.read_text("utf-8")


def test_the_demo_finds_its_effect(tmp_path, capsys):
    assert main(["--demo-study", "--out", str(tmp_path)]) == 0
    tests = pd.read_csv(tmp_path / "results/tests.tsv", sep="\t").query("pvalue_corrected <= 0.05")
    assert set(tests.band) == {"alpha"}
    assert set(tests.query("seed == 'F4' and target == 'P3'").method) == {"sl", "pli"}


def test_help_and_version_import_nothing_heavy():
    code = (
        "import sys; from mne_fastfc._cli import main\n"
        "try: main([sys.argv[1]])\n"
        "except SystemExit: assert not {'numpy', 'mne'} & set(sys.modules)"
    )
    for flag, words in ("--help", "--demo-study"), ("--version", fc.__version__):
        assert words in subprocess.check_output([sys.executable, "-c", code, flag], text=True)
