"""
A task study, from the head down to the links
=============================================

Does a task change the coupling, where, and how reliably? We read a study with two conditions level
by level. The EEG is real, but we plant the effect, so that you can check each level's answer: in
the "task", a source under P3 drives one under F4 in the beta band.

The EEG is that of Zyma et al. (2019), doi:10.3390/data4010014, under the licence ODC-By 1.0.
"""

# %%
# Recordings with events
# ----------------------
# We cut 96 s at rest of 24 people into blocks of 8 s, and call every second one "task". The two
# added sources are equally strong in all blocks. Only in the task does one follow the other, 12 ms
# later. With your own data, you begin at the next step.

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_fastfc as fc

mne.set_log_level("warning")
folder, rng = Path(tempfile.mkdtemp()), np.random.default_rng(0)
(folder / "recordings").mkdir()
NEWER_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}


def add_sources(raw):
    driver, own = mne.filter.filter_data(rng.standard_normal((2, raw.n_times)), 250, 13, 30)
    follower = np.where(raw.times // 8 % 2, np.roll(driver, 3), own)
    places = np.array([channel["loc"][:3] for channel in raw.info["chs"]])
    centres = places[[raw.ch_names.index(name) for name in ("P3", "F4")]]
    spread = np.exp(-np.linalg.norm(places[:, None] - centres, axis=2) / 0.05)
    added = 8e-6 * spread @ [driver, follower]
    raw.apply_function(lambda x: x + added, channel_wise=False)


for person in fc.datasets.arithmetic_eeg().query("condition == 'rest'").itertuples():
    raw = mne.io.read_raw(person.path).pick(range(19)).crop(0, 96).load_data().resample(250)
    raw.rename_channels(lambda name: NEWER_NAMES.get(name[4:], name[4:]))
    add_sources(raw.set_montage("spherical_1020"))
    raw.set_annotations(mne.Annotations(8 * np.arange(12), 8, ["rest", "task"] * 6))
    raw.save(folder / "recordings" / f"sub-{person.subject:02}_eeg.fif")

# %%
# The study
# ---------
# ``conditions`` names the annotations, and each gets a result of its own. The formula compares them
# within each person. We take the phase lag index (PLI), which volume conduction cannot cause.

summary = fc.study.run(
    folder / "recordings",
    folder / "results",
    methods="pli",
    bands=["alpha", "beta"],
    reference="average",
    conditions=["rest", "task"],
    formula="condition",
    predict="condition",
)
print(*summary.findings, sep="\n")

# %%
# The whole head
# --------------
# The mean of all links tells whether anything changes. It rises in the beta band, and not in alpha.

summary.tests_head[["band", "coefficient", "statistic", "pvalue_corrected"]].round(4)

# %%
# Regions and links
# -----------------
# ``summary.tests_regions`` and ``summary.tests`` hold the study's tests of these. To draw them, we
# read the results back and test them ourselves. :func:`~mne_fastfc.average_regions` gives the mean
# within each lobe, and between each two.

design, results = fc.study.read(folder / "results")
model = {"formula": "condition", "term": "condition", "subject": "subject", "random_state": 0}
regions = fc.stats.glm(fc.average_regions(results["pli"]), design, **model)
links = fc.stats.glm(results["pli"], design, correction="max", **model)

fig, (left, right) = plt.subplots(1, 2, figsize=(11, 4.6), layout="constrained")
beta = {"at": {"freqs": 20}, "show": False}
fc.viz.plot_comparison(regions, title="Regions, 13-30 Hz", ax=left, **beta)
fig = fc.viz.plot_network(links, raw.info, title="Links, 13-30 Hz", ax=right, **beta)

# %%
# Pale cells are not significant. The effect is largest between the frontal and the parietal lobe,
# and between F4 and P3. That is right. But one true link changes many others, because each source
# reaches many electrodes. So report where an effect is strongest, and do not count its links.

fc.to_table(links).nlargest(3, "statistic")[["seed", "target", "statistic"]].round(1)

# %%
# Reliability
# -----------
# Would a person's value come out the same again? The study compares the two halves of each
# recording, and 1 would be perfect. The whole head repeats best, so use that if you want to relate
# single people's values to their age or symptoms.

summary.reliability.pivot(index="level", columns="band", values="reliability").round(2)

# %%
# Prediction
# ----------
# Can the condition be told in a person whom the model has not seen? A score of 0.5 is chance. PLI
# tells it, and neither the power nor the quality of the recordings does. So the coupling carries
# something that those simpler things lack. In a real task the power usually changes too, and then
# connectivity has to beat it.

summary.prediction.round(2)
