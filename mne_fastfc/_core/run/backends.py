"""Choose the kernels that a call runs."""

from typing import Any

from ..._cpu import cpu_kernels
from ..._cuda.device import DeviceLimitError
from ...exceptions import FastFCWarning
from ..messages import warn
from .gpu import gpu_kernels

_ON_CPU = "Pass n_jobs=-1 to ask for the CPU from the start."


def choose_kernels(n_jobs: int | str | None, name: str) -> tuple[Any, int | str | None]:
    """Return the module of kernels for ``n_jobs``, and the ``n_jobs`` to run it with."""
    if n_jobs == "cuda":
        try:
            return gpu_kernels(name), n_jobs
        except DeviceLimitError as error:
            warn(FastFCWarning, f"n_jobs='cuda' cannot be used: {error}. Using the CPU.", _ON_CPU)
            n_jobs = -1
    return cpu_kernels(name), n_jobs


def warn_of_leaving_the_gpu(error: DeviceLimitError) -> None:
    """Say that work which the GPU had begun goes to the CPU."""
    warn(FastFCWarning, f"n_jobs='cuda' cannot take this work: {error}. Using the CPU.", _ON_CPU)
