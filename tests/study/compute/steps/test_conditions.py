"""Conditions from events."""

import mne
import mne_connectivity
import numpy as np
import pytest
from numpy.testing import assert_allclose
from studies import NAMES, heard, links, small_raw, tsv, write

import mne_fastfc as fc
from mne_fastfc._cli import main

EVENTS = np.column_stack([400 * np.arange(6), [0] * 6, [1, 2] * 3])
PLI = {"method": "pli", "fmin": 13, "fmax": 30, "decim": "auto", "average": True}


def in_a_task(seed, names=("T1", "T2"), linked=True, sizes=(3, 3)):
    """Return blocks of 4 s. In the second condition, Fz drives Cz."""
    rng = np.random.default_rng(seed)
    order = np.tile([0, 1], 3) if sizes == (3, 3) else rng.permutation(np.repeat([0, 1], sizes))
    x = rng.standard_normal((6, 400 * len(order)))
    x[1] += 2 * linked * np.repeat(order, 400) * np.roll(x[0], 1)
    raw = mne.io.RawArray(1e-5 * x, mne.create_info(NAMES, 100.0, "eeg"), first_samp=300)
    return raw.set_annotations(mne.Annotations(4 * np.arange(len(order)), 4, np.take(names, order)))


def coherence(epochs, *, fmin, fmax):
    return mne_connectivity.spectral_connectivity_epochs(
        epochs, method="coh", fmin=fmin, fmax=fmax, verbose="error"
    )


@pytest.mark.parametrize(
    "given_by", ["annotations", "BrainVision", "events.tsv", "trigger", "epochs"]
)
@pytest.mark.parametrize("window", [{}, {"tmin": 0.5, "tmax": 3.5}])
def test_each_kind_of_event_gives_the_numbers_of_a_script(source, out, given_by, window):
    raw, conditions = in_a_task(0), {"b": "T2", "a": ["T1"]}
    if given_by == "trigger" and not window:
        window = {"tmax": 3.99}
    times = {"tmin": 0, "tmax": 3.99} | window
    events = EVENTS + np.array([300, 0, 0])
    if given_by == "epochs":
        write(source / "a-epo.fif", mne.Epochs(raw, events, {"x/T1": 1, "T2": 2}, 0, 3.99, None))
    elif given_by == "events.tsv":
        write(source / "sub-1_eeg.fif", raw.copy().set_annotations(None))
        tsv(
            source / "sub-1_events.tsv",
            "onset duration trial_type" + "".join(f",{4 * n} 4 T{1 + n % 2}" for n in range(6)),
        )
    elif given_by == "trigger":
        trigger = mne.io.RawArray(
            [np.repeat(EVENTS[:, 2], 400)], mne.create_info(["STI"], 100.0, "stim"), 300
        )
        write(source / "a.fif", raw.copy().set_annotations(None).add_channels([trigger]))
        conditions = {"b": 2, "a": 1}
    else:
        plain = mne.io.RawArray(raw.get_data(), raw.info).set_annotations(
            mne.Annotations(4 * np.arange(6), 4, ["T1", "T2"] * 3)
        )
        write(
            source / ("a.fif" if given_by == "annotations" else "a.vhdr"),
            raw if given_by == "annotations" else plain,
        )
    summary, said = heard(source, out, conditions=conditions, **window)
    expected = [
        fc.phase_synchronization(mne.Epochs(raw, events, code, baseline=None, **times), **PLI)
        for code in (2, 1)
    ]
    assert_allclose(links(out)[..., 0], [con.get_data("dense") for con in expected], atol=1e-7)
    assert (
        fc.study.read(out).table.condition.tolist(),
        summary.metrics.condition.tolist(),
        said,
    ) == (["b", "a"], ["b", "a"], "")
    assert summary.recordings[["epochs_used", "epochs_b"]].to_numpy().tolist() == [[6, 3]]


def test_a_link_of_one_condition_is_found(source, out):
    for seed in range(8):
        write(source / f"s{seed}.fif", in_a_task(seed, sizes=(9, 3)))
    write(source / "lacking.fif", in_a_task(9, names=("T1", "other")))
    options = {"methods": ["pli", {"coh": coherence}], "formula": "condition", "correction": "max"}
    summary, said = heard(source, out, conditions=["T1", "T2"], **options)
    found = summary.tests.query("pvalue_corrected <= 0.05 and statistic > 0")
    assert found.method.tolist() == ["pli", "coh"]
    assert all({*pair} == {"Fz", "Cz"} for pair in found[["seed", "target"]].to_numpy())
    assert summary.complete and "too few epochs of 'T2'" in said and "lacking.fif" in said
    table, results = fc.study.read(out)
    assert (len(table), [con.attrs["n_epochs_used"] for con in results["coh"]]) == (17, [3] * 17)
    assert heard(source, out, conditions=["T1", "T2"], **options)[0].n_computed == 0


def test_a_condition_that_the_formula_omits_is_doubted(source, out):
    for seed in range(6):
        write(source / f"{'ab'[seed % 2]}/s{seed}.fif", in_a_task(seed))
    assert "--conditions T1." in heard(source, out, conditions="T1,T2", formula="folder")[1]
    assert heard(source, out, conditions="T1", formula="folder")[1] == ""


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"conditions": "T1,T3"}, "'T3', which no recording has. Their events are: 'T1', 'T2'"),
        ({"conditions": "T1", "tmin": 1}, "needs --tmax"),
        ({"conditions": "T1", "tmin": 2, "tmax": 1}, "above 2"),
        ({"conditions": "T1,T1"}, "different names"),
        ({"tmax": 1}, "no --conditions"),
    ],
)
def test_mistakes_are_refused_before_any_result(source, out, options, message):
    write(source / "a.fif", in_a_task(0))
    with pytest.raises(ValueError, match=message):
        heard(source, out, **options)
    assert not list(out.glob("*.nc"))


def test_events_without_a_span_name_the_remedy(source, out):
    write(
        source / "a.fif", small_raw(0).set_annotations(mne.Annotations([2, 9], 0, ["../a", "A/b"]))
    )
    assert "Pass --tmin and --tmax" in heard(source, out, conditions=["../a"])[1]
    flags = [
        "--method",
        "pli",
        "--chance",
        "none",
        "--bands",
        "beta",
        "--tmin",
        "-1",
        "--tmax",
        "2",
    ]
    assert main([str(source), "--out", str(out), "--conditions", "../a,x=A+b", *flags]) == 0
    assert len(list(out.glob("*.nc"))) == 2
