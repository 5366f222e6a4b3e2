"""Clocks that start again in the middle of a recording."""

import pandas as pd
from studies import prepared


def test_a_clock_of_minutes_and_seconds_passes_the_hour_without_a_gap(source, rng):
    stamps = pd.date_range("2020-01-01 09:59:54", periods=1200, freq="10ms")
    table = pd.DataFrame(rng.normal(0, 30, (1200, 3)), columns=["Fz", "Cz", "Pz"])
    table.assign(time=stamps.strftime("%M:%S.%f")).to_csv(source / "a.csv", index=False)
    epochs = prepared(source / "a.csv", sfreq=100).data
    assert (epochs.ch_names, epochs.events[:, 0].tolist()) == (list(table), [0, 400, 800])
