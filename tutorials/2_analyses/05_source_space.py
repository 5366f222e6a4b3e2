"""
Source space and leakage
========================

Which regions of the brain are coupled? An inverse solution blurs each source into its neighbours,
which then seem coupled. Here twelve **simulated** regions in a spherical head have an alpha rhythm
each, and only one pair is coupled. The remedies for leakage remove the false links between
neighbours. But a source that lies outside the regions still passes its link to one nearby. At the
end we run a whole study in source space.
"""

# %%
import tempfile
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import mne
import numpy as np
import scipy.spatial

import mne_fastfc as fc

mne.set_log_level("warning")
rng = np.random.default_rng(0)

# %%
# A head and its labels
# ---------------------
# Each hemisphere is a ball, with six patches in a row from front to back. With real data, these
# are your subject's source space and ``mne.read_labels_from_annot``.

heights, turns = np.linspace(-0.99, 0.99, 400), np.arange(400) * np.pi * (3 - np.sqrt(5))
ball = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns]) * np.sqrt(1 - heights**2)[:, None]
ball[:, 2] = heights
triangles = scipy.spatial.ConvexHull(ball).simplices
inward = np.linalg.det(ball[triangles]) < 0
triangles[inward] = triangles[inward, ::-1]

surfaces, labels = Path(tempfile.mkdtemp(), "head", "surf"), []
surfaces.mkdir(parents=True)
for hemi, name, side in ("lh", "Left", -1), ("rh", "Right", 1):
    for kind in "white", "sphere":
        mne.write_surface(surfaces / f"{hemi}.{kind}", 34 * ball + [35 * side, 0, 15], triangles)
    for number, angle in enumerate(np.linspace(0.3, np.pi - 0.3, 6), start=1):
        nearest = np.argsort(ball @ [0.3 * side, np.cos(angle), np.sin(angle)])[-4:]
        places = (34 * ball + [35 * side, 0, 15])[np.sort(nearest)] / 1000
        looks = {"name": f"{name} {number}", "color": plt.cm.Set2(number - 1)}
        labels.append(mne.Label(np.sort(nearest), places, hemi=hemi, **looks))
src = mne.setup_source_space("head", "all", subjects_dir=surfaces.parents[1], add_dist=False)

montage = mne.channels.make_standard_montage("biosemi64")
info = mne.create_info(montage.ch_names, 100.0, "eeg").set_montage(montage)
sphere = mne.make_sphere_model((0, 0, 0.04), 0.095)
to_head = mne.transforms.Transform("mri", "head", mne.transforms.translation(0, 0, 0.04))
forward = mne.make_forward_solution(info, to_head, src, sphere)
forward = mne.convert_forward_solution(forward, force_fixed=True)

# %%
# From the sources to the sensors, and back
# -----------------------------------------
# In the easy case, the regions hold all sources, and "Left 1" drives "Right 5" with a delay of 20
# ms. In the harder case, the driver lies between "Left 2" and "Left 3". Twenty more rhythms then
# lie outside all regions too, as in a real brain.

names = [label.name for label in labels]
between = np.argmax(ball @ [-0.3, np.cos(1.06), np.sin(1.06)])
inverse = mne.minimum_norm.make_inverse_operator(
    mne.io.RawArray(np.zeros((64, 1)), info).set_eeg_reference(projection=True).info,
    forward,
    mne.make_ad_hoc_cov(info),
    fixed=True,
    depth=None,
)


def rhythms(count):
    return mne.filter.filter_data(rng.standard_normal((count, 12_000)), 100, 8, 13)


def record(hard=False, coupling=1):
    """Simulate the 800 vertices, and return what the electrodes see."""
    x = np.zeros((800, 12_000))
    for label, rhythm in zip(labels, rhythms(12), strict=True):
        x[label.vertices + 400 * (label.hemi == "rh")] = rhythm
    driver = x[labels[0].vertices[0]]
    if hard:
        x[rng.choice(np.flatnonzero(~x.any(axis=1)), 20, replace=False)] = 2 * rhythms(20)
        driver = rhythms(1)[0]
        x[between] = 4 * driver
    x[400 + labels[names.index("Right 5")].vertices] += coupling * np.roll(driver, 2)

    activity = mne.SourceEstimate(1e-8 * x, [np.arange(400)] * 2, 0, 0.01)
    raw = mne.apply_forward_raw(forward, activity, info)
    raw.apply_function(lambda v: v + 0.1 * v.std() * rng.normal(size=v.shape), channel_wise=False)
    return raw.set_eeg_reference(projection=True)


def estimated_courses(raw):
    epochs = mne.make_fixed_length_epochs(raw, 4, preload=True)
    estimates = mne.minimum_norm.apply_inverse_epochs(epochs, inverse, 1 / 9, "MNE")
    return mne.extract_label_time_course(estimates, labels, src, mode="mean_flip")


# %%
# SL between the regions
# ----------------------
# The list of time courses goes in as it is. We test it against chance, and then with each of the
# two remedies. Given labels, ``plot_network`` draws a circle with the left hemisphere on the left.

band = {"sfreq": 100, "fmin": 8, "fmax": 13}
options = {"names": names, "decim": "auto", "correction": "max", "random_state": 0, **band}
test = partial(fc.stats.surrogate_test, fc.synchronization_likelihood, n_surrogates=39, **options)

fig, grid = plt.subplots(2, 3, figsize=(14, 8.4), layout="constrained")
for axes, case in zip(grid, ["Easy", "Harder"], strict=True):
    courses = estimated_courses(record(hard=case == "Harder"))
    tests = {
        "against chance": test(courses),
        'against "zero_lag"': test(courses, surrogates="zero_lag"),
        "orthogonalized": test(fc.orthogonalize(courses, **band), filtered=True),
    }
    for ax, (name, tested) in zip(axes, tests.items(), strict=True):
        found = fc.to_table(tested).query("pvalue_corrected <= 0.05")
        strongest = found.nlargest(3, "effect_size")
        print(f"{case}, {name}: {len(found)} of 66 links. The strongest:")
        print("   ", ", ".join(strongest.seed + " - " + strongest.target))
        fc.viz.plot_network(tested, labels, title=f"{case}, {name}", ax=ax, show=False)

# %%
# Against chance, leakage joins neighbours more strongly than the true pair. **A test against chance
# does not help**, because the false links are really in those signals.
#
# The ``"zero_lag"`` surrogates remove the links between neighbours. In the easy case, a few weaker
# copies of the true link stay, because the regions next to its ends have inherited it.
# Orthogonalizing removes those too.
#
# In the harder case, both remedies find one link, and only just. It is given to "Left 3", although
# that region's own source is coupled to nothing. So a link between regions tells only roughly where
# the coupled sources are.
#
# A whole study in source space
# -----------------------------
# ``prepare`` is a function of your own that a study calls for each recording, before its own steps.
# Ours returns the regions' time courses as channels. With real data, it would use
# ``recording.subject`` to load that person's inverse solution and labels. It would also clean the
# data first, because cleaning needs the electrodes.


def to_regions(raw, recording):
    estimate = mne.minimum_norm.apply_inverse_raw(raw, inverse, 1 / 9, "MNE")
    courses = mne.extract_label_time_course(estimate, labels, src, mode="mean_flip")
    of_regions = mne.create_info(names, raw.info["sfreq"], "seeg")
    regions = mne.io.RawArray(
        courses, of_regions.set_meas_date(raw.info["meas_date"]), raw.first_samp
    )
    return regions.set_annotations(raw.annotations)  # which keeps the spans that are marked as bad


folder = Path(tempfile.mkdtemp())
for number, group in enumerate(["controls", "patients"] * 8):
    (folder / "recordings" / group).mkdir(parents=True, exist_ok=True)
    raw = record(coupling=group == "patients").crop(0, 60)
    raw.save(folder / "recordings" / group / f"sub-{number:02}_eeg.fif")

settings = {"methods": "pli", "bands": "alpha", "formula": "folder", "correction": "max"}
summary = fc.study.run(folder / "recordings", folder / "results", prepare=to_regions, **settings)
summary.tests.nlargest(4, "statistic")[["seed", "target", "statistic", "pvalue_corrected"]].round(3)

# %%
# Only the patients have the link, and it is the strongest difference. The next ones are its copies
# in the neighbouring regions. The channel type ``"seeg"`` makes the study use these signals without
# taking them for electrodes on the scalp.
#
# The limits with real heads
# --------------------------
# **Use each person's own head, and many electrodes.** That is why a study has no ready-made step
# for source space. Our head here is known exactly. In simulations with a template head in its
# place, the planted link was the strongest by PLI in only this share of the runs:
#
# ============================ ============= =============
# Inverse solution and regions 19 electrodes 64 electrodes
# ============================ ============= =============
# LCMV beamformer, 12 regions  30 %          70 %
# eLORETA, 12 regions          25 %          45 %
# 68 regions                   10 %          30 %
# ============================ ============= =============
#
# More regions do not give more detail. The signals of the 68 had a :term:`rank` of only 11 to 25.
