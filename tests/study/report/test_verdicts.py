"""What is said of each finding. Most of these studies are small arrays."""

import re
from types import SimpleNamespace

import mne
import numpy as np
import pandas as pd
import pytest
from samples import links_around, sample_of, two_groups
from studies import heard, small_raw, write

from mne_fastfc._cli import main
from mne_fastfc.study._analysis import batches
from mne_fastfc.study._analysis.checking import analyse
from mne_fastfc.study._notes import Doubt, Note, each_once
from mne_fastfc.study._report import html
from mne_fastfc.study._report.confounds import audit_table, confound_notes
from mne_fastfc.study._report.phrases import number, pvalue
from mne_fastfc.study._report.verdicts import verdicts_table

IN_B = np.repeat([0.0, 1], 15)
WOBBLE = 0.003 * np.resize([1, -1, 0], 30)


def study_of(links, table=None, *model, **options):
    sample = sample_of(links, two_groups(15) if table is None else table, *model, **options)
    plan, settings = SimpleNamespace(model=sample.model), SimpleNamespace(conditions=[])
    return SimpleNamespace(sample=sample, analysis=analyse(sample), plan=plan, settings=settings)


def head_row(study, doubts=()):
    return verdicts_table(study, doubts).query("level == 'head' and band == 'alpha'").iloc[0]


@pytest.mark.parametrize(("sign", "high", "low"), [(1, "b", "a"), (-1, "a", "b")])
@pytest.mark.parametrize("order", [["a", "b"], ["b", "a"]])
def test_the_sentence_has_the_direction_and_the_means(rng, sign, high, low, order):
    table = two_groups(15).astype({"group": pd.CategoricalDtype(order)})
    row = head_row(study_of(links_around(sign * 0.05 * IN_B + WOBBLE, rng), table))
    assert row.sentence.startswith(
        f"In alpha (8-13 Hz), PLI, averaged over all links, is higher in '{high}' than in '{low}'"
    )
    assert "a: mean 0.5, SD 0.00254, n = 15" in row.sentence
    assert f"b: mean {0.5 + sign * 0.05:g}, SD 0.00254, n = 15" in row.sentence
    assert row.verdict == "holds"


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("age", "falls with age"),
        ("I(-age)", "rises with I(-age)"),
        ("old", "is higher in 'old 0' than in 'old 1'"),
        ("decade", "differs with decade"),
    ],
)
def test_each_kind_of_term_has_its_words(rng, formula, words):
    age = rng.permutation(np.arange(20, 50))
    table = two_groups(15).assign(age=age, old=1 * (age > 34), decade=(age // 10).astype(str))
    assert (
        words in head_row(study_of(links_around(WOBBLE - age / 300, rng), table, formula)).sentence
    )


def test_the_gravest_doubt_comes_first_and_names_the_batch(rng):
    means = WOBBLE.copy()
    means[19:25] += 0.05
    links = links_around(means, rng)
    links[..., 1] += 0.1 * IN_B[:, None, None] * ~np.eye(4, dtype=bool)
    rows = verdicts_table(study_of(links), [])
    assert rows.verdict.tolist() == sorted(rows.verdict)
    assert dict(rows.query("level == 'head'")[["band", "verdict"]].to_numpy()) == {
        "alpha": "doubtful",
        "beta": "holds",
    }
    assert "without the 6 people p19 to p24 of 'b'" in rows.reason[0] and rows.level[0] == "head"
    assert not rows.duplicated(["band", "level"]).any()


def test_a_finding_that_rests_on_one_person_names_that_person(rng):
    table = two_groups(15).assign(score=np.r_[np.linspace(0, 1, 29), 9])
    links = links_around(WOBBLE + 0.1 * (table.score > 1).to_numpy(), rng)
    row = head_row(study_of(links, table, "score", correction=None))
    assert row.verdict == "doubtful" and "without one person, p29" in row.reason


def test_a_warning_says_who_has_more_and_counts_what_is_left(rng):
    mains = 9 - 4 * IN_B + 1000 * WOBBLE * np.resize([1, 1, 1, -1, -1, -1], 30)
    means = mains / 100 + 0.001 * rng.standard_normal(30)
    study = study_of(links_around(means, rng, 0.001), quality=pd.DataFrame({"mains": mains}))
    (note,) = confound_notes(study, audit := audit_table(study))
    assert "mains hum differs with group: it is 9 dB in 'a' and 5 dB in 'b'" in note.cause
    assert audit.findings[0] == sum(len(test.significant) for test in study.analysis.tests) > 6
    assert f"0 of the {audit.findings[0]} findings" in note.cause and "--notch" in note.remedy
    assert head_row(study).verdict == "doubtful" and "mains hum" in head_row(study).reason


@pytest.mark.parametrize(
    ("undermines", "verdict"),
    [(True, "doubtful"), (["pli"], "doubtful"), (["sl"], "holds"), (False, "holds")],
)
def test_a_doubt_of_the_study_counts_for_its_methods(rng, undermines, verdict):
    doubt = Doubt(Note("DataWarning", "It is odd.", ""), [], undermines=undermines)
    assert head_row(study_of(links_around(0.05 * IN_B + WOBBLE, rng)), [doubt]).verdict == verdict


@pytest.fixture
def planted(source):
    for seed in range(16):
        write(source / f"{'ab'[seed % 2]}/s{seed}_raw.fif", small_raw(seed, linked=seed % 2))
    return source


def test_a_planted_link_holds_and_the_terminal_begins_with_it(planted, out, capsys):
    flags = ["--method", "pli", "--bands", "beta", "--formula", "folder", "--chance", "none"]
    assert main([str(planted), "--out", str(out), "--n-jobs", "1", *flags]) == 0
    lines = [line for line in capsys.readouterr().out.splitlines() if line]
    rows = pd.read_csv(out / "findings.tsv", sep="\t")
    assert set(rows.verdict) == {"holds"} and {"head", "links"} <= set(rows.level)
    assert lines[0] == "The study has 16 recordings of 16 people, 1 of each."
    assert lines[2].startswith("  a: 8 recordings of 8 people")
    assert lines[5].startswith(rows.sentence[0]) and "It holds." in lines[5]
    groups, metrics = (pd.read_csv(out / f"{name}.tsv", sep="\t") for name in ("groups", "metrics"))
    expected = metrics.groupby("folder").mean_weight.agg(["count", "mean", "std"])
    np.testing.assert_allclose(groups[["n", "mean", "sd"]], expected, rtol=1e-6)


@pytest.mark.page
def test_a_broken_check_is_said_and_the_study_is_not_complete(planted, out, monkeypatch):
    monkeypatch.setattr(batches, "most_different_run", lambda values: int("x"))
    summary, said = heard(planted, out, formula="folder")
    assert set(summary.verdicts.verdict) == {"unchecked"} and not summary.complete
    assert said.count("The search for batches of people could not be made: ValueError") == 1
    assert "No check has raised a doubt" not in summary.report.read_text("utf-8")


def test_a_test_against_0_without_a_chance_level_is_doubted(planted, out):
    summary, said = heard(planted, out, formula="1")
    assert set(summary.verdicts.verdict) == {"doubtful"} and "no chance level" in said


def test_only_warnings_that_differ_in_names_and_numbers_are_merged():
    causes = [
        "Flat signals give NaN: Fz (epoch 3).",
        "Flat signals give NaN: EEG Cz (all epochs), Fz (epoch 1, 2) and 3 more.",
        "Flat signals give NaN in the filter.",
    ]
    notes = [(f"s{n}", Note("DataWarning", cause, "")) for n, cause in enumerate(causes)]
    doubts = each_once(notes, ["Fz", "EEG Cz"])
    assert [(doubt.about, doubt.varies) for doubt in doubts] == [
        (["s0", "s1"], True),
        (["s2"], False),
    ]


def test_numbers_are_plain_and_cells_break_only_between_names():
    assert list(map(number, [1234.5, 0.000123456, -2.0, 1e-9])) == [
        "1230",
        "0.000123",
        "-2",
        "1e-09",
    ]
    assert list(map(pvalue, [0.0504, 0.04996, 1.0, 0.00002])) == ["0.0504", "0.05", "1", "0.00002"]
    path, names = (
        "a folder/with a very long name/sub-01_task-rest.edf",
        "EEG Fp1, EEG Fp2, EEG F3, EEG F4, <b>",
    )
    table = html.table(pd.DataFrame({"a": [path], "b": [names]}))
    assert f"<td>{path}</td>" in table and "<span>EEG F4,</span> <span>&lt;b&gt;</span>" in table


def test_a_large_figure_that_separates_the_groups_is_a_doubt_even_if_the_finding_remains(rng):
    quality = pd.DataFrame({"mains": 30 * IN_B + rng.normal(0, 5, 30)})
    row = head_row(study_of(links_around(0.3 * IN_B + WOBBLE, rng), quality=quality))
    assert row.verdict == "doubtful" and "large difference in the mains hum" in row.reason


def test_hum_in_a_band_makes_only_its_findings_doubtful(source, out):
    for seed in range(12):
        x = small_raw(seed, seed % 2, sfreq=200).get_data()
        x += 2e-5 * np.sin(np.pi / 2 * np.arange(4800) + np.arange(6)[:, None])
        write(
            source / f"{'ab'[seed % 2]}/s{seed}_raw.fif",
            mne.io.RawArray(x, small_raw(0, sfreq=200).info),
        )
    rows = heard(source, out, formula="folder", bands="beta,30-55")[0].verdicts
    assert set(rows.band) == {"beta", "30-55"}
    assert (rows.reason.str.contains("50 Hz") == (rows.band == "30-55")).all()


def test_a_model_without_an_intercept_is_doubted(rng):
    assert (
        head_row(study_of(links_around(WOBBLE, rng), None, "0 + group", "group")).verdict
        == "doubtful"
    )


def visits(n_people):
    table = two_groups(n_people // 2).loc[np.repeat(np.arange(n_people), 2)].reset_index(drop=True)
    return table.assign(visit=["first", "second"] * n_people)


def test_the_groups_of_a_trial_are_checked_beside_their_interaction(rng):
    table = visits(16)
    in_b = (table.group == "b").to_numpy()
    quality = pd.DataFrame({"mains": 1.5 * in_b + rng.standard_normal(32)})
    links = links_around(0.1 * in_b + 0.003 * rng.standard_normal(32), rng)
    row = head_row(study_of(links, table, "group * visit", "group", quality=quality))
    assert row.verdict == "holds" and "allows for each figure" in row.reason


def test_people_who_came_once_are_in_no_mean_and_no_batch(rng):
    table = visits(20).query("visit == 'first' or group == 'a'").reset_index(drop=True)
    means = (
        0.02 * (table.visit == "second")
        + 0.2 * (table.group == "b")
        + 0.002 * np.resize([1, 1, -1, -1], 30)
    )
    row = head_row(study_of(links_around(means.to_numpy() + WOBBLE / 9, rng), table, "visit"))
    assert "first: mean 0.5, " in row.sentence and row.sentence.count("n = 10") == 2
    assert row.verdict == "holds"


def test_a_lead_is_not_told_as_more_coupling(rng):
    links = 0.01 * rng.standard_normal((30, 4, 4, 2))
    links[:, 0, 1, 0] += 0.4 - 0.2 * IN_B
    study = study_of(links - links.swapaxes(1, 2), method="imcoh", correction="max")
    (sentence,) = verdicts_table(study, []).query("level == 'links'").sentence
    assert "from Cz to Fz, which is higher in 'b' than in 'a'" in sentence
    means = re.findall(r"mean (\S+),", sentence)
    assert list(map(float, means)) == pytest.approx([-0.4, -0.2], abs=0.01)
    assert "which side leads" in sentence
