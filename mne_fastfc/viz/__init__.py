"""Plots. Each takes ``ax`` and ``show``, and returns a figure that an mne.Report accepts."""

from ._comparison import plot_comparison
from ._decomposition import plot_decomposition
from ._delays import plot_delay_estimate
from ._matrix import plot_matrix
from ._network import plot_network
from ._node_time import plot_node_time
from ._shifted import plot_delay_map, plot_onset_map
from ._time_course import plot_time_course
from ._topomap import plot_node_metric

__all__ = [
    "plot_comparison",
    "plot_decomposition",
    "plot_delay_estimate",
    "plot_delay_map",
    "plot_matrix",
    "plot_network",
    "plot_node_metric",
    "plot_node_time",
    "plot_onset_map",
    "plot_time_course",
]
