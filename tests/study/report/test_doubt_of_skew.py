"""Sampling skew can explain the findings of the measures that trust in lags."""

import numpy as np
from artefacts import delayed, plus, with_wave
from studies import heard, write

import mne_fastfc as fc


def test_skew_makes_the_findings_of_pli_doubtful_but_not_those_of_plv(source, out):
    for seed in range(10):
        raw = fc.datasets.simulated_eeg(duration=12, random_state=seed).resample(125)
        common = 2e-5 if seed % 2 else 2e-6  # so that PLV has a finding too
        raw = plus(raw, common * np.random.default_rng(seed).standard_normal(raw.n_times))
        delays = np.linspace(-0.003, 0.003, 19) * (seed % 2)
        write(source / f"{'ab'[seed % 2]}/s{seed}.fif", delayed(raw, delays))
    summary, said = heard(source, out, formula="folder", methods="pli,plv")
    assert "Pass --align." in said
    rows = summary.verdicts
    blames_skew = rows.reason.str.contains("delayed against each other")
    assert set(rows.method) == {"pli", "plv"}
    assert blames_skew.tolist() == (rows.method == "pli").tolist()
    assert set(rows.verdict[blames_skew]) == {"doubtful"}


def test_one_skewed_recording_among_many_is_named_but_explains_no_finding(source, out):
    for seed in range(12):
        raw = fc.datasets.simulated_eeg(duration=12, random_state=seed).resample(125)
        raw = with_wave(raw, np.random.default_rng(seed)) if seed % 2 else raw
        raw = delayed(raw, np.linspace(-0.003, 0.003, 19) * (seed == 0))
        write(source / f"{'ab'[seed % 2]}/s{seed}.fif", raw)
    summary, said = heard(source, out, formula="folder", bands="alpha")
    assert "Pass --align." in said and len(summary.verdicts)
    assert not summary.verdicts.reason.str.contains("delayed against each other").any()
