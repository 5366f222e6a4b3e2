"""
Decoding the task from connectivity
===================================

Can four seconds of EEG tell whether someone is resting or subtracting, if the classifier has never
seen that person? The data is that of Zyma et al. (2019), doi:10.3390/data4010014, under the licence
ODC-By 1.0.
"""

# %%
import matplotlib.pyplot as plt
import mne
import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import mne_fastfc as fc

mne.set_log_level("warning")
study, recordings = fc.datasets.arithmetic_eeg(), []
for path in study.path:
    raw = mne.io.read_raw(path).pick(range(19)).crop(0, 60).load_data().set_eeg_reference()
    raw.rename_channels(lambda name: name.removeprefix("EEG "))
    recordings.append(mne.make_fixed_length_epochs(raw, 4, preload=True))
labels = study.loc[study.index.repeat([len(epochs) for epochs in recordings])]

# %%
# Features
# --------
# ``ConnectivityFeatures`` can be the first step of a pipeline that takes Epochs. It learns nothing
# from the data, so here it runs once, before the cross-validation. Band power is the yardstick.

fmin, fmax = [4, 8, 13], [8, 13, 30]
transformer = fc.decoding.ConnectivityFeatures(
    fc.synchronization_likelihood, measure_params={"fmin": fmin, "fmax": fmax, "decim": "auto"}
)
sl = transformer.fit_transform(recordings)
print(sl.shape, transformer.get_feature_names_out()[:2])

spectra = [epochs.compute_psd("welch", n_fft=500) for epochs in recordings]
power = [
    np.vstack([each.get_data(fmin=low, fmax=high).mean(axis=-1) for each in spectra])
    for low, high in zip(fmin, fmax, strict=True)
]
features = {"SL": sl, "Band power": np.log(np.hstack(power))}

# %%
# Across people
# -------------
# Each person is left out in turn. Splitting one recording's epochs between training and test would
# reward a classifier for recognising the recording.

classifier = make_pipeline(StandardScaler(), LogisticRegression(C=0.01))
folds = {"groups": labels.subject, "cv": LeaveOneGroupOut()}

fig, ax = plt.subplots(figsize=(5.5, 4), layout="constrained")
for place, (name, values) in enumerate(features.items()):
    scores = 100 * cross_val_score(classifier, values, labels.condition, **folds)
    ax.plot(place + np.linspace(-0.15, 0.15, len(scores)), scores, "o", alpha=0.6)
    ax.hlines(scores.mean(), place - 0.25, place + 0.25, color="k")
    print(f"{name}: {scores.mean():.0f} % right; above 50 % in {np.sum(scores > 50)} of 24 people")
ax.axhline(50, color="0.5", linestyle=":")
ax.set_xticks([0, 1], list(features))
label = ax.set_ylabel("Epochs classified correctly (%)")

# %%
# Each dot is one person, and the dotted line is guessing. SL tells the task from rest in nearly
# everyone, though far from perfectly. Band power comes close, and rhythms move SL too, so this does
# not show that coupling carries information of its own. Nothing was tuned on these scores.
