"""Simulations with known coupling, and public recordings."""

from ._download import data_path
from ._henon import coupled_henon
from ._meg import simulated_meg

__all__ = ["coupled_henon", "data_path", "simulated_meg"]
