"""Choose the kernels that a call runs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..._cpu import cpu_kernels
from ..._cuda.device import DeviceLimitError
from ...exceptions import FastFCWarning
from ..input.call import Call
from ..input.sources import drain
from ..messages import warn
from .gpu import gpu_kernels

_ON_CPU = "Pass n_jobs=-1 to ask for the CPU from the start."


def on_backend(call: Call, name: str) -> Call:
    """Return the call as it will run these kernels: on the CPU, if the GPU cannot."""
    if call.n_jobs != "cuda":
        return call
    return replace(call, n_jobs=choose_kernels(call.n_jobs, name)[1])


def load_kernels(call: Call, name: str) -> Any:
    """Return a module of the call's back end."""
    return gpu_kernels(name) if call.n_jobs == "cuda" else cpu_kernels(name)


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


def with_cpu_behind(function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    """Make a call for the GPU; if that refuses, plan it anew for all cores."""
    args, kwargs = tuple(map(drain, args)), {name: drain(each) for name, each in kwargs.items()}
    try:
        return function(*args, **kwargs)
    except DeviceLimitError as error:
        warn_of_leaving_the_gpu(error)
    return function(*args, **{**kwargs, "n_jobs": -1})
