"""Choose the kernels that a call runs."""

import importlib
from types import ModuleType

from .job import Job
from .messages import warn


def load_kernels(job: Job, name: str) -> ModuleType:
    """Import a module of the job's back end. An unusable GPU moves the job to the CPU."""
    if job.n_jobs == "cuda":
        warn("n_jobs='cuda' cannot be used: this measure has no GPU kernel. Using the CPU.")
        job.n_jobs = -1
    return importlib.import_module(f"mne_fastfc._cpu.{name}")
