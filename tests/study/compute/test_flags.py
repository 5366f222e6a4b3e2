"""The pattern, the channels' names, the notch, the crop, unequal variances and cleaned copies."""

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from studies import NAMES, heard, links, small_raw, tsv, write

import mne_fastfc as fc
from mne_fastfc._cli import arguments
from mne_fastfc._core.methods import OFFERED
from mne_fastfc.study._compute.recordings.channel_names import parse_channels, renamed
from mne_fastfc.study._compute.recordings.finding import find_recordings
from mne_fastfc.study._compute.steps import Crop, Notch
from mne_fastfc.study._compute.steps.base import Signals
from mne_fastfc.study._design.planning import make_plan


def plan_of(source, paths, formula, pattern=None):
    for path in paths:
        (source / path).parent.mkdir(parents=True, exist_ok=True)
        (source / path).touch()
    found = find_recordings(source, pattern=pattern)
    return make_plan(found, None, None, "", [], formula=formula, term=None, correction="fdr")


NESTED = [f"{g}/{s}/P{n}.edf" for g in ("AD", "Old") for s in ("shut", "open") for n in (1, 2, 3)]


def test_the_pattern_that_a_warning_gives_counts_the_people_right(source):
    (doubt,) = plan_of(source, NESTED, "folder").doubts
    assert "P1" in doubt.note.cause and "--pattern '{group}/{state}/{subject}'" in doubt.note.remedy
    plan = plan_of(source, [], "group", "{group}/{state}/{subject}")
    rows = plan.design.by_recording()
    assert rows.loc["Old/open/P2.edf", ["subject", "group", "state"]].tolist() == [
        "Old/P2",
        "Old",
        "open",
    ]
    assert set(rows.subject.value_counts()) == {2} and not any(d.undermines for d in plan.doubts)


def test_a_part_whose_name_tells_nothing_is_doubted(source):
    plan = plan_of(source, NESTED, "state", "{kind}/{state}/{subject}")
    assert any("differ in kind have the same label" in doubt.note.cause for doubt in plan.doubts)


@pytest.mark.parametrize("pattern", ["{subject}_{visit}_*", "{id}_{visit}_*.edf"])
def test_a_pattern_splits_names_and_skips_what_does_not_fit(source, pattern):
    paths = [f"s{n}_{visit}_x_{n}.edf" for n in range(3) for visit in ("pre", "post")]
    plan = plan_of(source, [*paths, "stray.edf"], "visit", pattern)
    assert plan.design.by_recording().loc["s1_pre_x_1.edf", ["subject", "visit"]].tolist() == [
        "s1",
        "pre",
    ]
    assert [file.recording.name for file in plan.found.skipped] == ["stray.edf"]


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("{subject}", "fits no recording, such as AD/open/P1.edf"),
        ("a/b", "needs names"),
        ("{a b}/{c", "cannot have"),
    ],
)
def test_a_wrong_pattern_is_refused(source, pattern, words):
    with pytest.raises(ValueError, match=words):
        plan_of(source, NESTED, None, pattern)


@pytest.mark.parametrize(
    "text", ["Fz\nEEG Cz\n\n", "Fz, EEG Cz,", "x\tName\n1\tFz\n2\tEEG Cz", '"Fz";"EEG Cz"']
)
def test_a_file_of_names_may_have_any_usual_form(tmp_path, text):
    (tmp_path / "names.txt").write_text(text)
    assert parse_channels(tmp_path / "names.txt") == parse_channels("Fz,EEG Cz") == ("Fz", "EEG Cz")


def test_names_that_contradict_the_matrix_are_refused():
    assert renamed(["0", "ch2"], ["Fz", "Cz"]) == ["Fz", "Cz"]
    for own, words in (["cz", "Fz"], "header has Fz as channel 2"), (list("012"), "3 channels"):
        with pytest.raises(ValueError, match=words):
            renamed(own, ["Fz", "Cz"])


def test_names_give_numbered_channels_their_flow(source, out):
    for seed in range(8):
        (source / "ab"[seed % 2]).mkdir(exist_ok=True)
        np.save(source / "ab"[seed % 2] / f"s{seed}.npy", small_raw(seed, seed % 2).get_data())
    options = {"methods": "dpte", "formula": "folder", "sfreq": 100}
    assert "flow from back to front was not tested" in heard(source, out, **options)[1]
    summary, said = heard(source, out, channels=NAMES, **options)
    assert "was not tested" not in said and summary.n_computed == 8
    assert fc.study.read(out).results["dpte"][0].names == NAMES
    means = summary.metrics.groupby("folder").back_to_front.mean()
    assert_allclose(summary.groups["mean"], means, atol=1e-7)


def applied(step, data):
    signals = Signals(data.copy(), None, lambda line: None)
    step.apply(signals)
    return signals.data


@pytest.mark.parametrize("as_epochs", [False, True])
@pytest.mark.parametrize(("sfreq", "line"), [(250, 50), (256, 60)])
def test_the_notch_removes_hum_and_its_multiples_and_nothing_else(as_epochs, sfreq, line):
    clean = small_raw(0, sfreq=sfreq).filter(None, 35, h_trans_bandwidth=3)
    hum = 1e-4 * (
        np.sin(2 * np.pi * line * clean.times + 1) + np.sin(4 * np.pi * line * clean.times)
    )
    pair = clean, mne.io.RawArray(clean.get_data() + hum, clean.info)
    clean, noisy = (
        mne.make_fixed_length_epochs(r, 4, preload=True) if as_epochs else r for r in pair
    )
    error = applied(Notch(line), noisy).get_data() - clean.get_data()
    assert error.std() < 0.05 * clean.get_data().std()


def test_the_notch_leaves_faults_as_they_are():
    x = small_raw(0, sfreq=250).get_data()
    x[0, 1000:1300], x[1, 77], x[2] = 0, np.nan, 1e-5
    y = applied(Notch(50), mne.io.RawArray(x, small_raw(0, sfreq=250).info)).get_data()
    assert_array_equal(np.isnan(y), np.isnan(x))
    assert not y[0, 1001:1299].any() and np.ptp(y[2]) == 0
    with pytest.raises(ValueError, match="only up to 50 Hz"):
        applied(Notch(50), small_raw(0))


def test_a_crop_keeps_the_start():
    raw = small_raw(0)
    assert_array_equal(applied(Crop(10), raw).get_data(), raw.get_data(stop=1000))
    assert len(applied(Crop(11), mne.make_fixed_length_epochs(raw, 4, preload=True))) == 2
    with pytest.warns(fc.exceptions.DataWarning, match="lasts 24 s"):
        assert applied(Crop(30), raw).n_times == 2400


def test_unequal_variances_reach_the_test(folder, out):
    summary, _ = heard(folder, out, table=folder / "table.csv", formula="group", equal_var=False)
    table, results = fc.study.read(out)
    options = {"term": "group", "equal_var": False, "random_state": 0, "verbose": "error"}
    expected = fc.to_table(fc.stats.glm(results["pli"], table, "group", **options))
    assert_allclose(summary.tests[["pvalue", "ci_low"]], expected[["pvalue", "ci_low"]])


@pytest.mark.parametrize("name", ["{group}/p{n}.edf", "sub-{n}/eeg/sub-{n}_task-a_eeg.edf"])
def test_a_study_of_the_cleaned_recordings_gives_the_same(source, out, name):
    table = pd.DataFrame({"n": range(4), "group": list("abab")})
    paths = [name.format(**row) for row in table.to_dict("records")]
    for seed, path in enumerate(paths):
        write(source / path, small_raw(seed, sfreq=128))
    tsv(source / "participants.tsv", "participant_id group,sub-0 a,sub-1 b,sub-2 a,sub-3 b")
    model = {"formula": "group"} | ({} if "sub" in name else {"table": table.assign(file=paths)})
    steps = {"clean": True, "notch": 50, "crop": 20}
    first, _ = heard(source, out, **model, **steps)
    assert heard(source, out, save_clean=True, **model, **steps)[0].n_computed == 0
    second, _ = heard(out / "cleaned", out / "again", **model)
    assert_allclose(links(out / "again"), links(out))
    assert_allclose(second.tests.statistic, first.tests.statistic)
    times = [file.stat().st_mtime_ns for file in sorted(out.glob("cleaned/**/*.fif"))]
    heard(source, out, save_clean=True, **model, **steps)
    assert times == [file.stat().st_mtime_ns for file in sorted(out.glob("cleaned/**/*.fif"))]
    heard(source, out, save_clean=True, **model, **steps | {"crop": 16})
    assert mne.io.read_raw(next(out.glob("cleaned/**/*.fif")), verbose="error").n_times == 16 * 128
    with pytest.raises(ValueError, match="which is the source"):
        heard(out / "cleaned", out, save_clean=True)


def test_the_help_begins_with_two_examples_and_explains_each_method(capsys):
    with pytest.raises(SystemExit):
        arguments.parse(["--help"])
    start, _, rest = capsys.readouterr().out.partition("usage:")
    assert start.count("  mne-fastfc ") == 2 and "phase lag index" in rest
    assert set(", ".join(arguments._MEANINGS).split(", ")) == set(OFFERED)
    assert arguments.parse(["--n", "3", "--unequal-variances"]).n_surrogates == 3
