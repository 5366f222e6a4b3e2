"""
SL of real MEG, against the original program
============================================

Rosales et al. (2015) accept a fast implementation if every pair of a 248-channel MEG recording
lies within 1 % of a reference program. Here is that test.

The data differs from the paper's, which used Human Connectome Project recordings and BrainWave.
This is one second from the same make of scanner (4D Neuroimaging), unfiltered, and the reference
is the original MATLAB calculator as shipped in HERMES. Its matrix is in the repository, so run
this from the ``tutorials`` folder or from the top of a clone.
"""

# %%
from pathlib import Path

import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_fastfc as fc

raw = mne.io.read_raw(fc.datasets.data_path("exported4D_solaris_raw.fif"), verbose="error")
con = fc.synchronization_likelihood(raw, picks="mag", dim=10, lag=1, w1=100, w2=410, p_ref=0.049)
fig = fc.viz.plot_matrix(con)

# %%
# The calculator's ``w2`` is exclusive, so it was given 411.

clone = Path() if Path("tests").is_dir() else Path("..")
original = np.load(clone / "tests" / "data" / "meg_sl.npz")["sl"]
pairs = np.triu_indices(len(original), 1)
theirs, ours = original[pairs], con.get_data()[0][pairs]
percent = 100 * (ours - theirs) / theirs
print(f"Largest difference among {len(percent)} pairs: {abs(percent).max():.2g} %")

fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
left.plot(theirs, ours, ".", markersize=2)
left.set(xlabel="Original calculator", ylabel="mne_fastfc", title="SL of each pair")
right.axhspan(-1, 1, color="0.92", label="The paper's criterion")
right.plot(theirs, percent, ".", markersize=2, label="Pairs")
right.set(xlabel="Original calculator", ylabel="Difference (%)", ylim=(-1.5, 1.5))
legend = right.legend(loc="upper right")
