"""
Two conditions in one recording
===============================

Compare rest (T0) with the task (T1, T2) in two minutes of 64-channel EEG, link by link and by
graph metric. The epochs are the observations, so the outcome holds for this recording only:
see :ref:`statistics`.
"""

# %%
import tempfile
from pathlib import Path

import mne
import pandas as pd

import mne_fastfc as fc
from mne_fastfc import graph, stats, viz

mne.set_log_level("warning")
raw = mne.io.read_raw(fc.datasets.data_path("test_edf_overlapping_annotations.edf"), preload=True)
mne.datasets.eegbci.standardize(raw)
raw.set_montage("spherical_1005", on_missing="ignore").set_eeg_reference()

# The recording alternates between rest and task. Cut each period to its first 1.25 s.
events, codes = mne.events_from_annotations(raw)
event_id = {"rest": codes["T0"], "task/1": codes["T1"], "task/2": codes["T2"]}
epochs = mne.Epochs(raw.filter(13, 30), events, event_id, 0, 1.25, baseline=None, preload=True)
con = fc.phase_synchronization(epochs, fmin=13, fmax=30, filtered=True, decim="auto", trim=8)

# %%
# Links
# -----
# The network-based statistic looks for connected sets of links that differ.

task, rest = stats.select(con, "task"), stats.select(con, "rest")
links = stats.compare(task, rest, correction="nbs", random_state=0)
link_figure = viz.plot_comparison(links)

# %%
# No set passes, so the whole matrix is faded. With 19 short epochs per condition, only large
# effects could.
#
# Graph metrics
# -------------
# Metrics keep the epochs' conditions, and are compared in the same way.

strength = graph.strength(con)
nodes = stats.compare(
    *(stats.select(strength, name) for name in ("task", "rest")), correction="max", random_state=0
)
node_figure = viz.plot_node_metric(nodes.effect_size, epochs.info, title="Strength: task - rest")

metrics = {
    "clustering": graph.clustering(con).mean("node"),
    "path length": graph.path_length(con),
    "efficiency": graph.global_efficiency(con),
}
tests = {
    name: stats.compare(stats.select(values, "task"), stats.select(values, "rest"), random_state=0)
    for name, values in metrics.items()
}
summary = pd.DataFrame({name: test.to_pandas() for name, test in tests.items()}).T
summary = summary.drop(columns="pvalue_corrected")  # each call was a family of one
summary.round(3)

# %%
# A table and a report
# --------------------
# Every result is an xarray object, and so one step from a tidy data frame.

table = links.to_dataframe().reset_index().query("seed < target").sort_values("pvalue")

report = mne.Report(title="Task against rest")
report.add_figure([link_figure, node_figure], title="Beta-band PLV")
report.add_html(summary.to_html() + table.head(20).to_html(index=False), title="Tests")
report.save(Path(tempfile.mkdtemp()) / "report.html", open_browser=False)
table.head()
