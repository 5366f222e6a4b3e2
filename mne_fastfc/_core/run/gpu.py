"""Run a measure's kernels on the GPU if it can, once they have agreed with the CPU's."""

import importlib
from types import SimpleNamespace
from typing import Any, NamedTuple

import mne
import numpy as np

from ..._cpu import cpu_kernels
from ..._cuda.device import Device, DeviceLimitError, open_gpu
from ...exceptions import FastFCWarning
from ..messages import warn
from .gpu_check import trials

_ON_CPU = "Pass n_jobs=-1 to ask for the CPU from the start."


class _Steps(NamedTuple):
    """The names that a module has in both ``_cpu`` and ``_cuda``."""

    prepare: str | None
    compute: str
    epoch_axis: int  # of what compute returns


_STEPS = {
    "sl": _Steps(None, "shared_recurrences", 0),
    "shifted": _Steps("lay_out_masks", "shifted_cells", 1),
    "entropy": _Steps("sort_templates", "match_sums", 1),
    "gs": _Steps("prepare_signals", "index_sums", 2),
}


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


def gpu_kernels(name: str) -> SimpleNamespace:
    """Return checked kernels, or raise DeviceLimitError with the reason why there are none."""
    if name not in _STEPS:
        raise DeviceLimitError("this measure has no GPU kernel")
    runner, steps = _Runner(open_gpu(_chosen_device()), name), _STEPS[name]
    runner.check()
    kernels: dict[str, Any] = {steps.prepare or "prepare": _Staged, steps.compute: runner.compute}
    return SimpleNamespace(**kernels)


def _chosen_device() -> int | None:
    if (setting := mne.get_config("MNE_CUDA_DEVICE")) is None:
        return None
    if not str(setting).strip().isdecimal():
        raise ValueError(
            f"MNE_CUDA_DEVICE must be the number of a GPU, such as 0; got {setting!r}."
        )
    return int(setting)


class _Staged:
    """Epochs that each back end prepares when it first needs them."""

    def __init__(self, x: np.ndarray, **options: Any) -> None:
        self.x, self.options = x, options
        self.ready: dict[str, Any] = {}


class _Runner:
    def __init__(self, device: Device, name: str) -> None:
        self._device, self._name, self._steps = device, name, _STEPS[name]

    def _run(self, backend: str, staged: _Staged, options: dict[str, Any]) -> np.ndarray:
        module = cpu_kernels(self._name)
        device = []  # the GPU's kernels take it first
        if backend == "_cuda":
            module = importlib.import_module(f"mne_fastfc._cuda.{self._name}")
            device = [self._device]
        signals = staged.x
        if prepare := self._steps.prepare:
            if backend not in staged.ready:
                staged.ready[backend] = getattr(module, prepare)(*device, signals, **staged.options)
            signals = staged.ready[backend]
        return np.asarray(getattr(module, self._steps.compute)(*device, signals, **options))

    def compute(self, data: np.ndarray | _Staged, **options: Any) -> np.ndarray:
        """Compute on the GPU; halve epochs that do not fit, and refuse a lone one."""
        staged = data if isinstance(data, _Staged) else _Staged(data)
        try:
            with self._device.selected():
                return self._run("_cuda", staged, options)
        except (DeviceLimitError, MemoryError) as error:  # CuPy's own is a MemoryError
            reason = str(error)
        staged.ready.pop("_cuda", None)
        if len(staged.x) > 1:
            halves = [_Staged(half, **staged.options) for half in np.array_split(staged.x, 2)]
            found = [self.compute(halves.pop(0), **options) for _ in range(2)]
            return np.concatenate(found, self._steps.epoch_axis)
        raise DeviceLimitError(reason)

    def check(self) -> None:
        """Once per process, compile the kernels and compare them with the CPU's."""
        if self._name in self._device.checked:
            return
        cases = [(_Staged(x, **staging), options) for x, staging, options in trials(self._name)]
        try:
            with self._device.selected():
                found = [self._run("_cuda", *case) for case in cases]
        except DeviceLimitError:
            raise
        except MemoryError as error:
            raise DeviceLimitError(f"its memory is full ({error})") from error
        except Exception as error:
            raise self._broken(f"crash on a test input ({error})") from error
        for case, values in zip(cases, found, strict=True):
            expected = self._run("_cpu", *case)
            if not np.allclose(values, expected, rtol=1e-6, atol=1e-6, equal_nan=True):
                raise self._broken("disagree with the CPU on a test input")
        self._device.checked.add(self._name)

    def _broken(self, how: str) -> RuntimeError:
        return RuntimeError(
            f"The CUDA kernels of {self._name!r} {how}, so they were not used. Pass n_jobs=-1, and "
            "please report this with the output of cupy.show_config()."
        )
