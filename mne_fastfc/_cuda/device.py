"""A GPU: its arrays, its memory and its compiled kernels."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

OPTIONS = ("--std=c++17", "--fmad=false")  # fused operations are written out where wanted
THREADS, WARPS = 128, 4  # of every block, as in common.cuh
HOST_THREADS = 8  # at most, that feed one GPU
_MOST_BATCH_BYTES = 1 << 30
_MOST_HELD_BYTES = 1 << 30  # of samples, which the host reads in one piece too


class DeviceLimitError(Exception):
    """The GPU cannot take this work; the message says why."""


def source_of(name: str, constants: Mapping[str, int] | None = None) -> str:
    """Return the complete source of a .cu file. Without constants it has those of the papers."""
    folder = files(__package__)
    defined = [f"#define {key} {int(value)}" for key, value in (constants or {}).items()]
    texts = [(folder / file).read_text("utf-8") for file in ("common.cuh", f"{name}.cu")]
    return "\n".join(defined + texts)


class Device:
    """One device of ``xp``, which is CuPy or a stand-in for it. Use it within :meth:`selected`."""

    def __init__(self, xp: Any, number: int) -> None:
        self.xp = xp
        self.number = number
        self.checked: set[str] = set()  # the launchers that have passed their self-check
        self._modules: dict[Any, Any] = {}
        self._lock = threading.RLock()

    @contextmanager
    def selected(self) -> Iterator[None]:
        """Make it this thread's current device. Threads take turns, so each has all its memory."""
        with self._lock, self.xp.cuda.Device(self.number):
            try:
                yield
            except MemoryError as error:  # CuPy's own is one
                raise DeviceLimitError(f"its memory is full ({error})") from error

    def compile(self, name: str, **constants: int) -> Any:
        """Return the compiled module of a .cu file. CuPy keeps it on disk for later processes."""
        key = name, *constants.items()
        if key not in self._modules:
            try:
                module = self.xp.RawModule(code=source_of(name, constants), options=OPTIONS)
                module.compile()
            except Exception as error:  # a missing library, or a GPU that is too old
                raise DeviceLimitError(f"its kernels do not compile here ({error})") from error
            self._modules[key] = module
        return self._modules[key]

    def launch(
        self, module: str, kernel: str, n_tasks: int, per_block: int, *args: Any, **constants: int
    ) -> None:
        """Run a kernel on enough blocks for ``n_tasks``. Numbers go as int64 and float64."""
        if n_tasks >= 2**31:  # so that kernels can number them in 32 bits
            raise DeviceLimitError(f"one launch would have {n_tasks} tasks")
        n_blocks = -(-int(n_tasks) // per_block)
        function = self.compile(module, **constants).get_function(kernel)
        function((n_blocks,), (THREADS,), tuple(map(_as_argument, args)))

    def upload(self, array: Any, dtype: DTypeLike) -> Any:
        """Copy an array to the device."""
        return self.xp.asarray(np.ascontiguousarray(array, dtype))

    def download(self, array: Any) -> np.ndarray:
        """Copy an array to the host."""
        return np.asarray(self.xp.asnumpy(array))

    def room(self) -> int:
        """Return the bytes that may be used, which are half of the free ones."""
        with self.selected():
            pool = self.xp.get_default_memory_pool()
            free = self.xp.cuda.runtime.memGetInfo()[0] + pool.free_bytes()
            if limit := pool.get_limit():  # as CUPY_GPU_MEMORY_LIMIT sets it
                free = min(free, limit - pool.used_bytes())
        return int(free // 2)

    def can_hold(self, n_bytes: int) -> bool:
        """Tell whether so much may stay on it, beside what every other thread keeps there."""
        return n_bytes <= min(self.room() // (2 * HOST_THREADS), _MOST_HELD_BYTES)

    def require(self, n_bytes: int) -> int:
        """Return the bytes that may be used, if there are at least ``n_bytes``."""
        if n_bytes > (room := self.room()):
            raise DeviceLimitError(
                f"it needs {2 * n_bytes / 1e6:.3g} MB, and {2 * room / 1e6:.3g} MB are free"
            )
        return room

    def batches(self, n_items: int, item_bytes: int) -> list[slice]:
        """Cut items into runs that fit the free memory."""
        size = max(min(self.require(item_bytes), _MOST_BATCH_BYTES) // item_bytes, 1)
        return [slice(start, min(start + size, n_items)) for start in range(0, n_items, size)]


def _as_argument(value: Any) -> Any:
    if isinstance(value, int | np.integer):
        return np.int64(value)
    return np.float64(value) if isinstance(value, float) else value


def open_gpu(number: int | None = None) -> Device:
    """Return a device, by default CuPy's current one, or raise DeviceLimitError with the reason."""
    try:
        import cupy
    except ImportError as error:
        raise DeviceLimitError(
            "CuPy cannot be imported; install mne_fastfc with the extra cuda12 or cuda13"
        ) from error
    try:
        if not (n_devices := cupy.cuda.runtime.getDeviceCount()):
            raise DeviceLimitError("there is no CUDA device")
        number = cupy.cuda.runtime.getDevice() if number is None else number
    except RuntimeError as error:
        raise DeviceLimitError(f"there is no usable CUDA driver or device ({error})") from error
    if number >= n_devices:
        raise DeviceLimitError(f"MNE_CUDA_DEVICE is {number}, but the last one is {n_devices - 1}")
    device = _device(cupy, number)
    try:
        device.room()  # the first call that needs the device itself
    except RuntimeError as error:
        raise DeviceLimitError(f"the GPU is busy or full ({error})") from error
    return device


@cache
def _device(xp: Any, number: int) -> Device:
    return Device(xp, number)
