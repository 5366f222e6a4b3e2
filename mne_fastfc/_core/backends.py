"""Choose the kernels that a call runs."""

import importlib
from typing import Any

from .._cuda.device import DeviceLimitError
from .call import Call
from .gpu import gpu_kernels
from .messages import warn


def load_kernels(call: Call, name: str) -> Any:
    """Return a module of the call's back end. An unusable GPU moves the call to the CPU."""
    kernels, call.n_jobs = choose_kernels(call.n_jobs, name)
    return kernels


def choose_kernels(n_jobs: int | str | None, name: str) -> tuple[Any, int | str | None]:
    """Return the module of kernels for ``n_jobs``, and the ``n_jobs`` to run it with."""
    if n_jobs == "cuda":
        try:
            return gpu_kernels(name), n_jobs
        except DeviceLimitError as error:
            warn(f"n_jobs='cuda' cannot be used: {error}. Using the CPU.")
            n_jobs = -1
    return importlib.import_module(f"mne_fastfc._cpu.{name}"), n_jobs
