"""
Network metrics of real MEG
===========================

From SL between 248 magnetometers to the metrics of nodes and of the whole graph. The recording is
one second from a 4D Neuroimaging scanner: enough to show the steps, but not to draw conclusions.
"""

# %%
import matplotlib.pyplot as plt
import mne

import mne_fastfc as fc
from mne_fastfc import graph, viz

mne.set_log_level("warning")
raw = mne.io.read_raw(fc.datasets.data_path("exported4D_solaris_raw.fif"))
bands = {"fmin": [20, 30], "fmax": [30, 40], "decim": "auto"}
con = fc.synchronization_likelihood(raw, picks="mag", average=True, **bands)

fig, axes = plt.subplots(1, 2, figsize=(11, 4.6), layout="constrained")
for ax, freq, name in zip(axes, con.freqs, ["20-30 Hz", "30-40 Hz"], strict=True):
    viz.plot_network(con, raw.info, at={"freqs": freq}, title=name, ax=ax, show=False)

# %%
# The strongest links mostly join neighbours, which see the same sources. Keep that in mind for
# every metric at the sensors.
#
# Nodes
# -----
# Each metric is computed for all bands (and epochs, and times) in one call.

fig, axes = plt.subplots(1, 3, figsize=(12, 3.4), layout="constrained")
for ax, metric in zip(axes, [graph.strength, graph.clustering, graph.betweenness], strict=True):
    viz.plot_node_metric(metric(con), raw.info, at={"freqs": 25}, ax=ax, show=False)

# %%
# The whole graph
# ---------------
# Keeping a fifth of the links gives both bands the same density.

pruned = graph.threshold(con, density=0.2)
metrics = graph.small_world_ratios(pruned).assign(efficiency=graph.global_efficiency(pruned))
fc.to_table(metrics).round(2)

# %%
# ``gamma`` is above 1: the graphs are more clustered than rewired ones. Neighbours that see the
# same sources are enough for that.
#
# The minimum spanning tree is a backbone that needs no threshold. ``to_networkx`` opens the way
# to everything else in networkx.

tree = graph.minimum_spanning_tree(con)
fig = viz.plot_network(
    tree, raw.info, n_links=247, at={"freqs": 25}, title="Spanning tree, 20-30 Hz"
)
print(graph.to_networkx(tree)[0])
# sphinx_gallery_thumbnail_number = 3
