"""Tests of trials, of spans and of delays."""

from functools import partial

import mne
import numpy as np
import pandas as pd
import psutil
import xarray as xr
from harness import brain, duration, fresh, noise, once, peak_megabytes, race, seconds, versus

import mne_fastfc as fc

QUIET = {"verbose": "error"}


def people_with_trials():
    rng, info = np.random.default_rng(0), mne.create_info(64, 100.0, "eeg")
    people = {}
    for number in range(40):
        metadata = pd.DataFrame({"rt": rng.random(200)})
        epochs = mne.EpochsArray(rng.standard_normal((200, 64, 50)), info, metadata=metadata)
        people[number] = fc.correlation(epochs)
    return people, pd.DataFrame({"subject": range(40), "group": ["a", "b"] * 20})


def trial_test(term):
    """Return the time, the memory beyond the results, and that of the whole process."""
    people, table = people_with_trials()
    call, times = partial(fc.stats.glm, people, table, "center(rt) * group", term=term), []
    before = psutil.Process().memory_info().rss / 1e6
    memory = peak_megabytes(lambda: times.append(once(call)))
    return times[0], memory, before + memory


def cluster_row():
    montage = mne.channels.make_standard_montage("biosemi64")
    info = mne.create_info(montage.ch_names, 1.0, "eeg").set_montage(montage)
    matrix, x = mne.channels.find_ch_adjacency(info, "eeg")[0], noise(30, 100, 64)
    values = xr.DataArray(x, {"node": info.ch_names}, ["subject", "times", "node"])
    options = {"paired": True, "correction": "cluster", "adjacency": matrix}
    times = race(
        partial(fc.stats.compare, values, 0 * values, **options),
        partial(
            mne.stats.permutation_cluster_1samp_test, x, 2.756, 1000, adjacency=matrix, **QUIET
        ),
        rounds=3,
    )
    return versus("Clusters, 30 people × 64 sensors × 100 times", *times, "MNE")


def rows():
    for term in "rt", "group":
        time, memory, whole = fresh(trial_test, term)
        note = f"{memory:.0f} MB beyond the results; {whole:.0f} MB in all"
        yield f"``glm`` of ``{term}``, 40 people × 200 trials × 64 channels", duration(time), note
    yield cluster_row()
    course = fc.correlation(noise(64, 90_000), sfreq=25, window=4)
    spans = partial(fc.stats.compare_spans, course, (1000, 1200), None)
    yield "``compare_spans``, 64 channels × 900 windows", duration(seconds(spans)), ""
    beta = {"sfreq": 250, "fmin": 13, "fmax": 30, "decim": "auto", "max_delay": 0.05}
    maps = partial(fc.time_shifted_sl, brain(30, 32, 1000, 250), **beta)
    estimating, measuring = seconds(partial(fc.shifted.estimate_delay, maps()), maps, repeats=3)
    note = f"the maps take {duration(measuring)}"
    yield "``estimate_delay``, 30 epochs × 32 channels × 13 delays", duration(estimating), note
