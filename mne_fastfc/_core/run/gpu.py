"""Run a measure's kernels on the GPU if it can, once they have agreed with the CPU's."""

import importlib
from functools import partial
from types import SimpleNamespace
from typing import Any, NamedTuple

import mne
import numpy as np

from ..._cpu import cpu_kernels
from ..._cuda.device import Device, DeviceLimitError, open_gpu
from ..._cuda.resident import Resident
from ...exceptions import FastFCWarning
from ..messages import warn
from .gpu_check import filter_trial, trials

_ON_CPU = "Pass n_jobs=-1 to ask for the CPU from the start."


class _Step(NamedTuple):
    """A function that a module has in both ``_cpu`` and ``_cuda``."""

    epoch_axis: int  # of what it returns
    prepare: str | None = None  # the function that makes its first argument from the signals


_STEPS = {
    "sl": {"shared_recurrences": _Step(0), "signal_means": _Step(0)},
    "shifted": {"shifted_cells": _Step(1, "lay_out_masks")},
    "entropy": {"match_sums": _Step(1, "sort_templates")},
    "gs": {"index_sums": _Step(2, "prepare_signals")},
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
    runner = _Runner(chosen_device(), name)
    runner.check()
    kernels: dict[str, Any] = {step: partial(runner.compute, step) for step in _STEPS[name]}
    kernels |= {step.prepare: _Staged for step in _STEPS[name].values() if step.prepare}
    return SimpleNamespace(**kernels)


def chosen_device() -> Device:
    """Return the GPU that MNE's setting names, or else CuPy's current one."""
    setting = mne.get_config("MNE_CUDA_DEVICE")
    if setting is not None and not str(setting).strip().isdecimal():
        raise ValueError(
            f"MNE_CUDA_DEVICE must be the number of a GPU, such as 0; got {setting!r}."
        )
    return open_gpu(None if setting is None else int(setting))


class _Staged:
    """Epochs that are prepared on the GPU when it first needs them."""

    def __init__(self, x: Any, **options: Any) -> None:
        self.x, self.options = x, options
        self.ready: Any = None


class _Runner:
    def __init__(self, device: Device, name: str) -> None:
        self._device, self._name = device, name

    def compute(self, step: str, data: Any, **options: Any) -> Any:
        """Compute on the GPU. The values stay there, unless the signals were the host's."""
        staged = data if isinstance(data, _Staged) else _Staged(data)
        with self._device.selected():
            values = self._in_halves(step, staged, options)
            return values if isinstance(staged.x, Resident) else self._device.download(values)

    def _in_halves(self, step: str, staged: _Staged, options: dict[str, Any]) -> Any:
        """Halve epochs that do not fit, and refuse a lone one."""
        try:
            return self._on_gpu(step, staged, options)
        except (DeviceLimitError, MemoryError) as error:  # CuPy's own is a MemoryError
            reason = str(error)
        staged.ready = None
        if (n_epochs := len(staged.x)) == 1:
            raise DeviceLimitError(reason)
        found = []
        for half in slice(n_epochs // 2), slice(n_epochs // 2, None):
            own = options | {name: options[name][half] for name in {"bad"} & set(options)}
            found.append(self._in_halves(step, _Staged(staged.x[half], **staged.options), own))
        return self._device.xp.concatenate(found, axis=_STEPS[self._name][step].epoch_axis)

    def _on_gpu(self, step: str, staged: _Staged, options: dict[str, Any]) -> Any:
        module = importlib.import_module(f"mne_fastfc._cuda.{self._name}")
        signals = Resident.of(self._device, staged.x)
        if prepare := _STEPS[self._name][step].prepare:
            if staged.ready is None:
                staged.ready = getattr(module, prepare)(self._device, signals, **staged.options)
            signals = staged.ready
        return getattr(module, step)(self._device, signals, **options)

    def _on_cpu(self, step: str, x: np.ndarray, staging: Any, options: Any) -> np.ndarray:
        module = cpu_kernels(self._name)
        prepare = _STEPS[self._name][step].prepare
        signals = getattr(module, prepare)(x, **staging) if prepare else x
        return np.asarray(getattr(module, step)(signals, **options))

    def check(self) -> None:
        """Once per process, compare the filter and the kernels with the CPU's."""
        if self._name in self._device.checked:
            return
        cases = trials(self._name)
        try:
            found = [
                self.compute(step, _Staged(x, **first), **then) for step, x, first, then in cases
            ]
            filtered, expected = filter_trial(self._device)
        except DeviceLimitError:
            raise
        except Exception as error:
            raise self._broken(f"crash on a test input ({error})") from error
        pairs = [(values, self._on_cpu(*case)) for case, values in zip(cases, found, strict=True)]
        for values, wanted in *pairs, (filtered, expected):
            if not np.allclose(values, wanted, rtol=1e-6, atol=1e-6, equal_nan=True):
                raise self._broken("disagree with the CPU on a test input")
        self._device.checked.add(self._name)

    def _broken(self, how: str) -> RuntimeError:
        return RuntimeError(
            f"The CUDA kernels of {self._name!r} {how}, so they were not used. Pass n_jobs=-1, and "
            "please report this with the output of cupy.show_config()."
        )
