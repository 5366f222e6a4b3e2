"""
Trials within people: is it only the power?
===========================================

In :doc:`the group study <01_group_study>`, alpha coupling beyond zero lag fell a little during
mental arithmetic. But alpha itself is weaker in the task, and a weaker rhythm gives less measurable
coupling. Is the fall more than that? Here each epoch's power is allowed for, and the effect of the
task disappears.

The data is that of Zyma et al. (2019), doi:10.3390/data4010014, under the licence ODC-By 1.0.
"""

# %%
from functools import partial

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd

import mne_fastfc as fc
from mne_fastfc import graph, stats, viz

mne.set_log_level("warning")
study = fc.datasets.arithmetic_eeg()

# %%
# A result for each epoch
# -----------------------
# This time we do not average. Each epoch of 4 s gets its state and the logarithm of its alpha power
# as metadata, which the result keeps. We silence the warning of bursts, which the group study has
# discussed.

newer_names = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
alpha = {"fmin": 8, "fmax": 13}
beyond = {"surrogates": "zero_lag", "n_surrogates": 5, "decim": "auto", "verbose": "error"}
results = {subject: [] for subject in study.subject}
for row in study.itertuples():
    raw = mne.io.read_raw(row.path).pick(range(19)).crop(0, 60).load_data().set_eeg_reference()
    raw.rename_channels(lambda name: newer_names.get(name[4:], name[4:]))
    epochs = mne.make_fixed_length_epochs(raw.set_montage("spherical_1020"), 4, preload=True)
    power = epochs.compute_psd(**alpha).get_data().mean(axis=(1, 2))
    epochs.metadata = pd.DataFrame({"state": row.condition, "power": np.log10(1e12 * power)})
    con = stats.above_chance(fc.synchronization_likelihood, epochs, **alpha, **beyond)
    results[row.subject].append(con)
people = {subject: stats.concatenate(cons) for subject, cons in results.items()}

# %%
# With and without the covariate
# ------------------------------
# The formula names columns of the metadata, so ``glm`` takes the epochs as repeated measures of
# their person. It fits each person's 30 epochs, and then tests the 24 people's effects.

means = {subject: graph.mean_weight(con, negative="keep") for subject, con in people.items()}
models = {
    "The task": ("state", "state"),
    "The task, allowing for power": ("state + power", "state"),
    "Power, allowing for the task": ("state + power", "power"),
}
test = partial(stats.glm, design=None, rng=0)
tables = {
    name: fc.to_table(test(means, formula=formula, term=term))
    for name, (formula, term) in models.items()
}
pd.concat(tables).droplevel(1)[["coefficient", "ci_low", "ci_high", "pvalue"]].round(4)

# %%
# The task lowers the coupling, until the power is allowed for. The power itself goes clearly with
# the coupling. The next figure shows why: at the same power, the two states have nearly the same
# coupling.

trials = fc.to_table(means).rename(columns={"mean_weight": "coupling"})
own_means = trials.groupby("subject")[["power", "coupling"]].transform("mean")
trials[["power", "coupling"]] -= own_means

fig, ax = plt.subplots(figsize=(6, 4), layout="constrained")
for state, rows in trials.groupby("state"):
    dots = ax.scatter(rows.power, rows.coupling, 8, alpha=0.4, linewidths=0)
    ends = rows.power.quantile([0.01, 0.99])
    line = np.polynomial.Polynomial.fit(rows.power, rows.coupling, 1)
    ax.plot(ends, line(ends), color=dots.get_facecolor()[0, :3], label=state.capitalize())
ax.set(xlabel="Alpha power (log₁₀), from the person's mean", title="Each dot is an epoch")
ax.set(ylabel="SL beyond zero lag, from the person's mean")
legend = ax.legend()

# %%
# Where on the head?
# ------------------
# The strength of a channel is the sum of its links. With ``adjacency``, neighbouring channels that
# change together form a cluster, and each cluster is tested as a whole.

strengths = {subject: graph.strength(con, negative="keep") for subject, con in people.items()}
clusters = {"correction": "cluster", "adjacency": epochs.info, "threshold": 0.05}
colours = {"vmin": -1, "vmax": 1, "cmap": "RdBu_r"}

fig, axes = plt.subplots(1, 3, figsize=(11, 3.4), layout="constrained")
for ax, (name, (formula, term)) in zip(axes, models.items(), strict=True):
    tested = test(strengths, formula=formula, term=term, **clusters)
    viz.plot_node_metric(tested, epochs.info, title=name, ax=ax, show=False, **colours)
# sphinx_gallery_thumbnail_number = 2

# %%
# The colour is the size of the effect, as a correlation with the other term allowed for.
# White dots are the channels of a significant cluster. The task's cluster goes once the power is
# allowed for, whereas the power goes with the strength nearly everywhere.
#
# **So this study does not show that the task changes coupling apart from power.** It does not show
# the opposite either. If the task weakened a network, and the rhythm with it, the covariate would
# remove that true effect too. Report both tests.
