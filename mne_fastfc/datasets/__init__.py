"""Simulations with known coupling, and public recordings."""

from ._arithmetic import arithmetic_eeg
from ._clinical import ecog_trials, seizure_ecog, seizure_eeg
from ._delays import delayed_burst, delayed_copy
from ._download import data_path
from ._head import simulated_eeg
from ._henon import coupled_henon
from ._meg import simulated_meg

__all__ = [
    "arithmetic_eeg",
    "coupled_henon",
    "data_path",
    "delayed_burst",
    "delayed_copy",
    "ecog_trials",
    "seizure_ecog",
    "seizure_eeg",
    "simulated_eeg",
    "simulated_meg",
]
