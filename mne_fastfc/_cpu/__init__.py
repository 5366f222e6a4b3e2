"""Numba kernels: arrays in, arrays out, one thread each, no MNE."""

import importlib
from typing import Any

#: Short names, most of them shared with ``_cuda``. Any other module goes by its path.
_MODULES = {
    "sl": "recurrence.sl",
    "shifted": "recurrence.shifted",
    "gs": "neighbours.gs",
    "mi": "neighbours.mi",
    "entropy": "entropy.matches",
    "phase": "phase.hilbert",
    "spectra": "phase.spectra",
    "correlation": "phase.correlation",
    "envelope": "phase.envelope",
}


def cpu_kernels(name: str) -> Any:
    """Import a measure's kernels, and with them Numba, which is slow."""
    return importlib.import_module(f"{__name__}.{_MODULES.get(name, name)}")
