"""Choose the kernels that a call runs."""

import importlib
from types import ModuleType

from .job import Job
from .messages import warn


def load_kernels(job: Job, name: str) -> ModuleType:
    """Import a module of the job's back end. An unusable GPU moves the job to the CPU."""
    kernels, job.n_jobs = choose_kernels(job.n_jobs, name)
    return kernels


def choose_kernels(n_jobs: int | str | None, name: str) -> tuple[ModuleType, int | str | None]:
    """Return the module of kernels for ``n_jobs``, and the ``n_jobs`` to run it with."""
    if n_jobs == "cuda":
        warn("n_jobs='cuda' cannot be used: this measure has no GPU kernel. Using the CPU.")
        n_jobs = -1
    return importlib.import_module(f"mne_fastfc._cpu.{name}"), n_jobs
