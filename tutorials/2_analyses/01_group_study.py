"""
A group study: rest against mental arithmetic
=============================================

Does coupling change when people subtract in their heads? Twenty-four people were recorded at rest
and in the task. Synchronization likelihood (SL) falls in all three bands, but so does plain
correlation. Once volume conduction is allowed for, only a small and uncertain fall in the alpha
band is left. :doc:`10_trials_within_people` shows that it goes with the power.

The data is that of Zyma et al. (2019), doi:10.3390/data4010014, under the licence ODC-By 1.0.
"""

# %%
import tempfile
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_fastfc as fc
from mne_fastfc import graph, stats, viz

mne.set_log_level("warning")
study = fc.datasets.arithmetic_eeg()
study.drop(columns="path").head(4)

# %%
# Three results for each recording
# --------------------------------
# We cut the first minute of each recording into epochs of 4 s.

newer_names = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
recordings = []
for path in study.path:
    raw = mne.io.read_raw(path).pick(range(19)).crop(0, 60).load_data().set_eeg_reference()
    raw.rename_channels(lambda name: newer_names.get(name[4:], name[4:]))
    raw.set_montage("spherical_1020")
    recordings.append(mne.make_fixed_length_epochs(raw, 4, preload=True))

# %%
# Correlation is the baseline. From SL, ``above_chance`` subtracts what surrogates give. Its default
# surrogates remove only the chance level, and it warns of that for each recording. The
# ``"zero_lag"`` surrogates also remove what volume conduction adds, but many recordings get a
# warning that their rhythms come in bursts. We silence both here, and come back to both below.

bands = {"Theta": (4, 8), "Alpha": (8, 13), "Beta": (13, 30)}
fmin, fmax = zip(*bands.values(), strict=True)
options = {"fmin": fmin, "fmax": fmax, "decim": "auto", "average": True}
sl_above = partial(stats.above_chance, fc.synchronization_likelihood, verbose="error")
measures = {
    "Correlation": fc.correlation,
    "SL above chance": partial(sl_above, n_surrogates=3),
    "SL beyond zero lag": partial(sl_above, surrogates="zero_lag", n_surrogates=5),
}
results = {
    name: [measure(epochs, **options) for epochs in recordings]
    for name, measure in measures.items()
}

# %%
# Coupling as a whole
# -------------------
# We test the mean of all links. The model has the condition, age, and their interaction.
# ``subject`` makes the two recordings of a person repeated measures, and ``"max"`` corrects over
# the three bands.

model = {"design": study, "formula": "condition * center(age)", "subject": "subject"}
test = partial(stats.glm, term="condition", random_state=0, **model)
means = {name: graph.mean_weight(cons, negative="keep") for name, cons in results.items()}
tests = {name: test(mean, correction="max") for name, mean in means.items()}
for name, tested in tests.items():
    for band, row in zip(bands, fc.to_table(tested).itertuples(), strict=True):
        print(f"{name:19} {band:6} t = {row.statistic:4.1f}  p = {row.pvalue_corrected:.3f}")

# %%
# SL above chance falls in every band, but correlation falls in the same way. The warnings say why
# that is no evidence of coupling: if a source that many sensors see grows weaker, they are less
# alike. Beyond zero lag, the fall in theta and beta is gone, and that in alpha is much smaller.
#
# Which links?
# ------------
# The network-based statistic finds connected sets of links that change, and corrects over all links
# and bands. Its p-value holds for a set, and not for any one link in it.

links = {name: test(cons, correction="nbs", verbose="error") for name, cons in results.items()}

rows = plt.figure(figsize=(12.5, 6.8), layout="constrained").subfigures(2, height_ratios=[3, 4])
for top, bottom, name in zip(*(row.subplots(1, 3) for row in rows), results, strict=True):
    rest, task = means[name].to_numpy().reshape(-1, 2, 3).swapaxes(0, 1)
    top.plot(np.arange(3) + np.linspace(-0.15, 0.15, 24)[:, None], task - rest, ".", color="0.6")
    top.hlines((task - rest).mean(axis=0), np.arange(3) - 0.25, np.arange(3) + 0.25, "k")
    top.axhline(0, color="k", linewidth=0.5)
    pvalues = zip(bands, tests[name].pvalue_corrected.values, strict=True)
    top.set_xticks(range(3), [f"{band}\np = {p:.3f}" for band, p in pvalues])
    top.set(title=name, ylabel="Task minus rest")
    where = {"at": {"freqs": 10}, "title": "Alpha links that change", "ax": bottom, "show": False}
    viz.plot_network(links[name], recordings[0].info, **where)

# %%
# Each dot is one person's change in the mean of all links, and each panel has its own scale. Blue
# links are weaker in the task. Beyond zero lag, one network is left:

table = fc.to_table(links["SL beyond zero lag"]).query("pvalue_corrected <= 0.05")
table.groupby("freqs").agg(links=("cluster", "size"), p=("pvalue_corrected", "max")).round(3)

# %%
# A second opinion
# ----------------
# Alpha comes in bursts, and the ``"zero_lag"`` surrogates do not remove all the volume conduction
# of bursts. ``orthogonalize`` copes better with them, so we check the finding with it.

alpha = {"fmin": 8, "fmax": 13, "decim": "auto", "average": True, "filtered": True}
orthogonal = (fc.orthogonalize(epochs, fmin=8, fmax=13) for epochs in recordings)
mean = graph.mean_weight([sl_above(each, **alpha) for each in orthogonal], negative="keep")
fc.to_table(test(mean))[["coefficient", "statistic", "pvalue"]].round(4)

# %%
# That shows no fall. Orthogonalized signals keep less of any true coupling too, so this does not
# prove that there is none. But the two remedies disagree, and a paper should report the fall in
# alpha as uncertain. :doc:`Another example <10_trials_within_people>` finds that the weaker alpha
# rhythm of the task can explain it.
#
# The shape of the network
# ------------------------
# A spanning tree keeps the same number of links in everyone, so its metrics do not follow the mean
# coupling. None of these four changes significantly in any band.

trees = graph.tree_metrics(results["SL beyond zero lag"], negative="zero")
shape = test(trees[["leaf_fraction", "diameter", "kappa", "hierarchy"]], correction="max")
fc.to_table(shape).pivot(index="metric", columns="freqs", values="pvalue_corrected").round(2)

# %%
# A table for R
# -------------
# The results of a list are numbered in the column ``subject``. Here those numbers are the rows of
# ``study``.

tidy = fc.to_table(results["SL beyond zero lag"]).rename(columns={"subject": "recording"})
tidy = tidy.join(study[["subject", "condition", "age"]], on="recording")
tidy.to_csv(Path(tempfile.mkdtemp(), "links.csv"), index=False)
tidy.head().round(3)

# %%
# One doubt is left that no analysis removes. Rest always came first, so the task cannot be told
# from the passing of time.
