"""Plots. Each takes ``ax`` and ``show``, and returns a figure that an mne.Report accepts."""

from ._matrix import plot_matrix
from ._shifted import plot_delay_map, plot_onset_map

__all__ = ["plot_delay_map", "plot_matrix", "plot_onset_map"]
