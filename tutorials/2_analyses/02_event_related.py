"""
Coupling around an event
========================

Does coupling come and go around an event? It can be measured *within* each trial, in short windows,
or *across* the trials at each moment. The two ask different questions, as a textbook's example
shows. In a real task, the second finds a change that the first misses.

The first data is from Kramer and Eden, Case Studies in Neural Data Analysis. The second is EEGLAB's
sample recording.
"""

# %%
import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_fastfc as fc
from mne_fastfc import graph, stats, viz

mne.set_log_level("warning")

# %%
# Two questions
# -------------
# Two electrodes on the brain were recorded in 100 trials of a second. The phase-locking value (PLV)
# within a trial asks whether their difference in phase *stays the same through that trial*. With
# ``across="epochs"``, it asks whether that difference is *the same in all trials*.
#
# The trials are too short for MNE's usual filter in such narrow bands, so we filter them ourselves.
# The surrogates pair each electrode with the other's *other* trials, which gives the chance level.

trials = fc.datasets.ecog_trials()
fig, axes = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True, layout="constrained")
for ax, (low, high) in zip(axes, [(7, 9), (23, 25)], strict=True):
    filtered = trials.copy().filter(low, high, method="iir")
    band = {"fmin": low, "fmax": high, "filtered": True}
    ways = {"Within trials": {"window": 0.2}, "Across trials": {"across": "epochs", "hop": 0.02}}
    for name, way in ways.items():
        tested = stats.surrogate_test(
            fc.phase_synchronization, filtered, correction="max", rng=0, **band, **way
        ).sel(seed="E1", target="E2")
        (line,) = ax.plot(tested.times, tested.statistic, label=name)
        ax.plot(tested.times, tested.chance, "--", color=line.get_color())
        print(f"{low}-{high} Hz, {name.lower()}: smallest p = {tested.pvalue_corrected.min():.2f}")
    ax.set(title=f"{low}-{high} Hz", xlabel="Time (s)", ylim=(0, 1.05))
axes[0].set_ylabel("PLV (dashed: its chance level)")
legend = axes[0].legend(loc="center")

# %%
# At 8 Hz, PLV is nearly 1 within the trials, and low across them. Each electrode has a steady
# rhythm of its own, and any two steady rhythms of one frequency keep their difference in phase. At
# 24 Hz, PLV is high across the trials too.
#
# But every curve lies on its chance level. The rhythm at 24 Hz is as well locked between
# *different* trials, so both electrodes follow the start of the trial. That needs no link between
# them. **A high PLV is no finding until it exceeds the surrogates.**
#
# A real task
# -----------
# A square appears every three seconds, and a person presses a button about 0.4 s later. At the
# scalp, PLV is mostly volume conduction, so we take the phase lag index (PLI). We subtract its
# chance level, which includes the evoked response, and average all links.

raw = mne.io.read_raw(fc.datasets.data_path("test_raw.set"), preload=True).set_eeg_reference()
epochs = mne.Epochs(raw, event_id="square", tmin=-1.25, tmax=1.75, baseline=None, preload=True)
epochs = epochs[1:]  # the first overlaps the second

alpha = {"method": "pli", "fmin": 8, "fmax": 13, "tmin": -0.75, "tmax": 1.25}
ways = {
    "Within trials": {"window": 0.25},
    "Across trials": {"across": "epochs", "window": 0.125, "hop": 0.0625},
}
results = {
    name: stats.above_chance(fc.phase_synchronization, epochs, **alpha, **way)
    for name, way in ways.items()
}

fig, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for name, con in results.items():
    viz.plot_time_course(graph.mean_weight(con, negative="keep"), label=name, ax=left, show=False)
left.axvline(0, color="k", linewidth=0.8)
left.set(title="The mean of all links, 8-13 Hz", ylabel="PLI above chance")
strength = graph.strength(results["Across trials"], negative="keep")
fig = viz.plot_node_time(strength, title="Each channel's sum, across trials", ax=right)
# sphinx_gallery_thumbnail_number = 2

# %%
# A quarter of a second holds under three cycles, in which any two signals keep their lag. So within
# the trials, the chance level is high and leaves little room above it. Across the trials, the lags
# become much more consistent about half a second after the square. Only the first curve has a
# shaded confidence interval, as only it has a value for each trial.
#
# Is it a change?
# ---------------
# Across trials there is only one value for each time. With several people, you would subtract each
# one's baseline and test over them. For one person, we split the trials into eight groups, and test
# over those.

groups = [epochs[np.arange(first, len(epochs), 8)] for first in range(8)]
across = alpha | ways["Across trials"] | {"verbose": "error"}  # it warns of so few trials
cons = [stats.above_chance(fc.phase_synchronization, group, **across) for group in groups]
change = stats.apply_baseline(graph.mean_weight(cons, negative="keep"), (None, 0))
after = change.sel(times=slice(0, None))
tested = stats.glm(after, None, "1", term="Intercept", correction="cluster", threshold=0.05, rng=0)
fig = viz.plot_time_course(change, test=tested, title="The change from the baseline")
print(f"The smallest corrected p-value is {tested.pvalue_corrected.min():.3f}")

# %%
# The shading is the 95 % confidence interval, and the bar marks a significant cluster. The finding
# holds for this recording only. And PLI rises with the clarity of a rhythm, so a stronger alpha
# rhythm after the response could explain it too. :doc:`10_trials_within_people` shows how to allow
# for the power.
