"""Plots. Each takes ``ax`` and ``show``, and returns a figure that an mne.Report accepts."""

from ._matrix import plot_matrix

__all__ = ["plot_matrix"]
