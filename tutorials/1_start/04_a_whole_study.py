"""
A whole study in one call
=========================

``study.run`` takes a folder of recordings and a table of participants to tests and a report. Here
it finds a link that we have planted in one of two simulated groups.
"""

# %%
# A folder and a table
# --------------------
# In twelve patients, the source under P3 drives the one under F4. Twelve controls lack that link.
# With your own data, you begin at the next step.

import tempfile
from pathlib import Path

import mne
import numpy as np
import pandas as pd

import mne_fastfc as fc

mne.set_log_level("warning")
folder, rng = Path(tempfile.mkdtemp()), np.random.default_rng(0)
(folder / "recordings").mkdir()
table = pd.DataFrame({"participant_id": [f"sub-{n:02}" for n in range(1, 25)]})
table = table.assign(group=["control", "patient"] * 12, age=rng.integers(20, 70, 24))
table.to_csv(folder / "participants.tsv", sep="\t", index=False)
for row in table.itertuples():
    raw = fc.datasets.simulated_eeg("lagged" if row.group == "patient" else None, random_state=rng)
    raw.save(folder / "recordings" / f"{row.participant_id}_eeg.fif")

# %%
# The study
# ---------
# We compare the groups and allow for age. ``chance="zero_lag"`` removes volume conduction.

settings = {
    "methods": ["sl", "pli"],
    "bands": ["theta", "alpha"],
    "chance": "zero_lag",
    "table": folder / "participants.tsv",
    "formula": "group + age",
    "term": "group",
}
summary = fc.study.run(folder / "recordings", folder / "results", **settings)
print(*summary.findings, sep="\n\n")

# %%
# The last sentences are the findings, each with a :ref:`verdict <verdicts>` on whether to believe
# it. ``results/report.html`` begins with those. Its tables also come back as DataFrames.

summary.tests.nsmallest(4, "pvalue").iloc[:, :8].round(4)

# %%
# A second run computes only what has changed, which is nothing here.

fc.study.run(folder / "recordings", folder / "results", **settings).n_computed

# %%
# Your own tests
# --------------
# ``study.read`` gives the results back, with the table in the same order.

design, results = fc.study.read(folder / "results")
tested = fc.stats.glm(
    results["sl"], design, "group + age", term="group", correction="max", random_state=0
)
fig = fc.viz.plot_network(tested, raw.info, at={"freqs": 10}, title="SL in the alpha band")

# %%
# The link between P3 and F4 is found. So are two others, because other electrodes see the same
# two sources. No test at the sensors can tell where a link really is.
#
# Real recordings need more care. Go on with
# :ref:`sphx_glr_auto_tutorials_2_analyses_07_is_it_the_brain.py` and
# :ref:`sphx_glr_auto_tutorials_2_analyses_08_task_study.py`.
