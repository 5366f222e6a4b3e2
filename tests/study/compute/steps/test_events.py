"""Which events make a condition."""

import mne
import numpy as np
import pandas as pd
import pytest
from studies import heard, prepared, small_raw, with_channels, write

import mne_fastfc as fc
from mne_fastfc.exceptions import DataWarning
from mne_fastfc.study._compute.steps import Conditions


def with_events(names, lengths=0, onsets=None):
    onsets = 1 + np.arange(len(names)) if onsets is None else onsets
    return small_raw(0).set_annotations(mne.Annotations(onsets, lengths, names))


def seconds_of(signals):
    """Return when the epochs of each condition begin."""
    epochs = signals.data
    starts = epochs.events[:, 0] / epochs.info["sfreq"]
    return {name: starts[epochs.events[:, 2] == n].tolist() for name, n in epochs.event_id.items()}


def pulses(by_second):
    line = np.zeros(2400)
    for second, code in by_second.items():
        line[100 * second : 100 * second + 5] = code
    return line


CUES = ["left/right", "right/left", "left/left", "left", "visual/left"]


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        (["left/right", "right/left"], [[1], [2]]),
        (["left/right"], [[1]]),
        (["left/left"], [[3]]),
        (["left"], [[1, 2, 3, 4, 5]]),
        (["left", "visual/left"], [[1, 2, 3, 4], [5]]),
        (["left/visual"], [[5]]),
    ],
)
def test_a_name_that_is_given_exactly_keeps_its_events(conditions, expected):
    found = seconds_of(prepared(with_events(CUES), conditions=conditions, tmax=0.5))
    assert list(found.values()) == expected


def test_a_missing_name_is_not_filled_by_its_tags_in_another_order():
    found = prepared(with_events(CUES[1:2]), conditions=CUES[:2], tmax=0.5)
    assert seconds_of(found) == {"right/left": [1]}


def test_an_event_of_two_conditions_is_refused():
    with pytest.raises(ValueError, match="'visual' and 'left' share events"):
        prepared(with_events(CUES), conditions="visual,left", tmax=0.5)


def test_a_wanted_event_is_no_bad_span():
    raw = with_events(["good", "bad_outcome", "good", "BAD/good", "edge"], 0.2, [1, 2, 5, 5.1, 8])
    found = prepared(raw, conditions="good,bad_outcome,edge", tmax=1.5)
    assert seconds_of(found) == {"good": [1], "bad_outcome": [2], "edge": [8]}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("CS+,CS-", {"CS+": ["CS+"], "CS-": ["CS-"]}),
        ("shock=CS+", {"shock": ["CS+"]}),
        ("all=CS++CS-+US", {"all": ["CS+", "CS-", "US"]}),
        ("a=CS+/paired++1", {"a": ["CS+/paired+", "1"]}),
        (r"n\=1,x=A\+B+c\,d", {"n=1": ["n=1"], "x": ["A+B", "c,d"]}),
    ],
)
def test_any_name_can_be_written(text, expected):
    assert Conditions(text).conditions == expected


@pytest.mark.page
@pytest.mark.parametrize("names", [["CS+", "CS-"], ["a b]", "=1"], ["a", "a/b"], ["01", "1"]])
def test_any_name_gets_through_a_study(source, out, names):
    for seed in range(3):
        notes = mne.Annotations(4 * np.arange(6), 4, names * 3)
        write(source / f"s{seed}.fif", small_raw(seed).set_annotations(notes))
    summary, said = heard(source, out, conditions=names, formula="condition", regions=None)
    assert summary.complete and not said
    assert summary.recordings[[f"epochs_{name}" for name in names]].eq(3).all(axis=None)
    assert fc.study.read(out).table.condition.tolist() == names * 3
    assert sorted(summary.groups.group) == sorted(names)
    assert "could not be drawn" not in summary.report.read_text("utf-8")


@pytest.mark.parametrize(
    ("event_id", "conditions", "expected"),
    [
        ({"2": 1, "3": 2}, "1,3", {"3": [4]}),
        ({"S/2": 1, "S/3": 2}, "1,3", {"3": [4]}),
        ({"2": 1, "3": 2}, "1", None),
        ({"left": 1, "right": 2}, "1,right", {"1": [0], "right": [4]}),
    ],
)
def test_a_code_does_not_stand_in_for_a_name(event_id, conditions, expected):
    events = [[0, 0, 1], [400, 0, 2]]
    epochs = mne.Epochs(small_raw(0), events, event_id, 0, 2, None, preload=True)
    if expected is None:
        with pytest.raises(ValueError, match="none of the conditions"):
            prepared(epochs, conditions=conditions)
    else:
        assert seconds_of(prepared(epochs, conditions=conditions)) == expected


def test_every_trigger_channel_is_read():
    lines = {"Photic": pulses({3: 7}), "Trigger": pulses({5: 1}), "Response": pulses({6: 9})}
    found = prepared(with_channels(small_raw(0), lines, "stim"), conditions="1,9,7", tmax=1)
    assert seconds_of(found) == {"1": [5], "9": [6], "7": [3]}


def test_the_bits_of_a_summed_channel_are_no_events_of_their_own():
    lines = {"STI001": pulses({3: 5}), "STI101": pulses({3: 1})}
    found = prepared(with_channels(small_raw(0), lines, "stim"), conditions="1,5", tmax=1)
    assert seconds_of(found) == {"1": [3]}


def test_a_code_on_two_channels_is_named_and_the_remedy_works():
    raw = with_channels(small_raw(0), {"Photic": pulses({3: 1}), "Trigger": pulses({5: 1})}, "stim")
    with pytest.warns(
        DataWarning, match="of Trigger are used, but the trigger channel Photic has 1"
    ):
        found = prepared(raw, verbose=True, conditions="1", tmax=1)
    assert seconds_of(found) == {"1": [5]}
    found = prepared(raw, verbose=True, conditions="1", tmax=1, exclude="Trigger")
    assert seconds_of(found) == {"1": [3]}
    assert seconds_of(prepared(raw, conditions="1", tmax=1, exclude="stim")) == {"1": [5]}


@pytest.mark.parametrize(
    ("onsets", "lengths", "expected"),
    [
        ([0, 8], [24, 8], {"rest": [0, 4, 16, 20], "fit": [8, 12]}),
        ([0, 0], [24, 6], {"rest": [8, 12, 16, 20], "fit": [0]}),
        ([0, 10], [14, 14], {"rest": [0, 4], "fit": [14, 18]}),
    ],
)
def test_overlapping_spans_share_no_time(onsets, lengths, expected):
    raw = with_events(["rest", "fit"], lengths, onsets)
    with pytest.warns(DataWarning, match="spans of .*'fit'.* overlap"):
        assert seconds_of(prepared(raw, verbose=True, conditions="rest,fit")) == expected


def test_spans_that_overlap_by_rounding_keep_their_epochs():
    raw = with_events(["a", "b"], 4.1, [0, 3.98])
    assert seconds_of(prepared(raw, verbose=True, conditions="a,b")) == {"a": [0], "b": [3.98]}


@pytest.mark.parametrize(("shift", "n_epochs"), [(0, 4), (0.01, 4), (-0.04, 4), (0.5, 7)])
def test_an_event_of_both_the_file_and_its_table_counts_once(source, out, shift, n_epochs):
    onsets = np.array([1, 5, 9, 13])
    write(source / "sub-1_eeg.fif", with_events(["Stimulus/A"] * 4, 0, onsets))
    table = pd.DataFrame({"onset": onsets[1:] + shift, "duration": 0, "trial_type": "A"})
    table.to_csv(source / "sub-1_events.tsv", sep="\t", index=False)
    assert heard(source, out, conditions="A", tmax=3)[0].recordings.epochs_used[0] == n_epochs


@pytest.mark.parametrize("is_cut", [False, True])
def test_short_epochs_get_a_remedy_that_can_be_followed(source, out, is_cut):
    raw = with_events(["a"] * 5, 0, 1 + 4 * np.arange(5))
    options = {"bands": "theta", "conditions": "a"}
    if is_cut:
        write(source / "a-epo.fif", mne.Epochs(raw, tmin=0, tmax=1, baseline=None))
        assert "longer epoch, by cutting" in heard(source, out, **options)[1]
        return
    write(source / "a.fif", raw)
    assert "longer window with --tmin and --tmax" in heard(source, out, tmax=1, **options)[1]
    assert heard(source, out, tmax=3, **options)[1] == ""


def test_triggers_that_annotations_hide_are_named():
    line = pulses(dict.fromkeys(range(3, 12), 5))
    with pytest.warns(DataWarning, match="the annotations are used, but .* STI has 9"):
        raw = with_channels(with_events(["5", "5"]), {"STI": line}, "stim")
        prepared(raw, verbose=True, conditions="5", tmax=1)


def test_many_pulses_that_are_taken_for_glitches_are_named():
    line = pulses(dict.fromkeys(range(3, 9), 1))
    line[[1000, 1200, 1400]] = 1
    with pytest.warns(DataWarning, match="code 1 .* passed over 3 times"):
        raw = with_channels(small_raw(0), {"STI": line}, "stim")
        assert len(prepared(raw, verbose=True, conditions="1", tmax=1).data) == 6


def test_large_codes_can_be_named_and_long_triggers_are_spans():
    raw = with_channels(small_raw(0), {"STI": np.repeat([100001, 65536], [800, 1600])}, "stim")
    found = seconds_of(prepared(raw, conditions="100001,65536"))
    assert found == {"100001": [0, 4], "65536": [8, 12, 16, 20]}


def test_an_event_of_a_table_may_be_called_na(source, out):
    write(source / "sub-1_eeg.fif")
    (source / "sub-1_events.tsv").write_text("onset\tduration\ttrial_type\n1\t8\tNA\n12\tNA\tn/a\n")
    assert heard(source, out, conditions="NA")[0].recordings.epochs_used[0] == 2
