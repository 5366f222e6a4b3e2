"""A GPU: its arrays, its memory and its compiled kernels."""

from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

OPTIONS = ("--std=c++17", "--fmad=false")  # fused operations are written out where wanted
THREADS, WARPS = 128, 4  # of every block, as in common.cuh
_MOST_BATCH_BYTES = 1 << 30


class DeviceLimitError(Exception):
    """The GPU cannot take this work; the message says why."""


def source_of(name: str) -> str:
    """Return the complete source of a .cu file."""
    folder = files(__package__)
    return "\n".join((folder / file).read_text("utf-8") for file in ("common.cuh", f"{name}.cu"))


class Device:
    """The current device of ``xp``, which is CuPy or a stand-in for it."""

    def __init__(self, xp: Any) -> None:
        self.xp = xp
        self.checked: set[str] = set()  # the launchers that have passed their self-check
        self._modules: dict[str, Any] = {}

    def compile(self, name: str) -> Any:
        """Return the compiled module of a .cu file."""
        if name not in self._modules:
            module = self.xp.RawModule(code=source_of(name), options=OPTIONS)
            module.compile()
            self._modules[name] = module
        return self._modules[name]

    def launch(self, module: str, kernel: str, n_tasks: int, per_block: int, *args: Any) -> None:
        """Run a kernel on enough blocks for ``n_tasks``. Numbers go as int64 and float64."""
        n_blocks = -(-int(n_tasks) // per_block)
        if n_blocks >= 2**31:
            raise DeviceLimitError(f"one launch would need {n_blocks} blocks")
        function = self.compile(module).get_function(kernel)
        function((n_blocks,), (THREADS,), tuple(map(_as_argument, args)))

    def upload(self, array: Any, dtype: DTypeLike) -> Any:
        """Copy an array to the device."""
        return self.xp.asarray(np.ascontiguousarray(array, dtype))

    def download(self, array: Any) -> np.ndarray:
        """Copy an array to the host."""
        return np.asarray(self.xp.asnumpy(array))

    def require(self, n_bytes: int) -> int:
        """Return the bytes that may be used, if there are at least ``n_bytes``."""
        free = self.xp.cuda.runtime.memGetInfo()[0] + self.xp.get_default_memory_pool().free_bytes()
        if n_bytes > free // 2:
            raise DeviceLimitError(
                f"it needs {2 * n_bytes / 1e6:.3g} MB, and {free / 1e6:.3g} MB are free"
            )
        return int(free // 2)

    def batches(self, n_items: int, item_bytes: int) -> list[slice]:
        """Cut items into runs that fit the free memory."""
        size = max(min(self.require(item_bytes), _MOST_BATCH_BYTES) // item_bytes, 1)
        return [slice(start, min(start + size, n_items)) for start in range(0, n_items, size)]


def _as_argument(value: Any) -> Any:
    if isinstance(value, int | np.integer):
        return np.int64(value)
    return np.float64(value) if isinstance(value, float) else value


def open_gpu() -> Device:
    """Return CuPy's current device, or raise DeviceLimitError with the reason why there is none."""
    try:
        import cupy
    except ImportError as error:
        raise DeviceLimitError(
            "CuPy cannot be imported; install mne_fastfc with the extra cuda12 or cuda13"
        ) from error
    try:
        if not cupy.cuda.runtime.getDeviceCount():
            raise DeviceLimitError("there is no CUDA device")
        return _device(cupy, cupy.cuda.runtime.getDevice())
    except RuntimeError as error:
        raise DeviceLimitError(f"there is no usable CUDA driver or device ({error})") from error


@cache
def _device(xp: Any, _number: int) -> Device:
    return Device(xp)
