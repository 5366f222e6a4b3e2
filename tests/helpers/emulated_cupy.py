"""A stand-in for CuPy that runs the shipped CUDA source under emulator.h.

It offers only what the launchers use, records every call, counts device memory, fills new arrays
with junk, and checks each launch's argument types and the bytes around its arrays.
"""

import atexit
import ctypes
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import weakref
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

GUARD, JUNK = 4096, 0x7B
METHODS = "any", "astype", "reshape", "sum", "transpose"
FUNCTIONS = "bincount", "clip", "concatenate", "cumsum", "divide", "isnan", "log", "stack"
FUNCTIONS += "take", "where"
TYPE_CODES = {"f8": "d", "f4": "f", "i4": "i", "u4": "j", "i8": "x", "u8": "y"}


def require(available, what):
    """Skip for a user who lacks a tool; CI sets MNE_FASTFC_REQUIRE_CUDA_CHECKS, and fails."""
    if not available:
        (pytest.fail if os.environ.get("MNE_FASTFC_REQUIRE_CUDA_CHECKS") else pytest.skip)(
            f"needs {what}"
        )


def require_emulator():
    require(sys.platform == "linux" and shutil.which("g++"), "Linux and g++")


FLAGS = ["-std=c++17", "-O1", "-ffp-contract=off", "-U_FORTIFY_SOURCE", "-fPIC"]


@cache
def compiled_header():
    """Return a copy that is compiled already, as it takes longer than most kernels."""
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    header = shutil.copy(Path(__file__).with_name("emulator.h"), folder)
    subprocess.run(["g++", *FLAGS, "-w", "-x", "c++-header", header], check=True)
    return header


@cache
def build(code):
    exports = "".join(f"EXPORT({name})\n" for name in re.findall(r"^KERNEL (\w+)", code, re.M))
    flags = [*FLAGS, "-shared", "-include", compiled_header()]
    with tempfile.TemporaryDirectory() as folder:
        command = ["g++", *flags, "-x", "c++", "-", "-o", f"{folder}/lib.so"]
        subprocess.run(command, input=code + exports, text=True, check=True)
        return ctypes.CDLL(f"{folder}/lib.so")


class _Memory:
    """One allocation, between two guards."""

    def __init__(self, cupy, n_bytes):
        if n_bytes > cupy.free[0]:
            raise MemoryError("out of device memory")
        self.bytes = np.full(n_bytes + 2 * GUARD, JUNK, np.uint8)
        cupy.free[0] -= n_bytes
        weakref.finalize(self, _release, cupy.free, n_bytes)


def _release(free, n_bytes):
    free[0] += n_bytes


def _plain(value):
    """Unwrap an operand. Like CuPy, refuse an array of the host."""
    if isinstance(value, np.ndarray):
        raise TypeError("a host array must be uploaded")
    if isinstance(value, list):
        return list(map(_plain, value))
    return value.values if isinstance(value, DeviceArray) else value


class DeviceArray(np.lib.mixins.NDArrayOperatorsMixin):
    """Like CuPy's array, it is no NumPy array and does not turn into one."""

    def __init__(self, cupy, values, memory=None):
        cupy.require_selected()
        values = np.asarray(values)
        self._cupy, self._memory, self.values = cupy, memory, values
        if memory is None:
            self._memory = _Memory(cupy, values.nbytes)
            self.values = self._memory.bytes[GUARD:-GUARD].view(values.dtype).reshape(values.shape)
            self.values[...] = values
        self.shape, self.size, self.ndim = values.shape, values.size, values.ndim
        self.dtype, self.nbytes = values.dtype, values.nbytes

    def _derived(self, values):
        is_view = isinstance(values, np.ndarray) and np.may_share_memory(values, self.values)
        return DeviceArray(self._cupy, values, self._memory if is_view else None)

    def __getattr__(self, name):
        if name not in METHODS:
            raise AttributeError(name)
        return lambda *args, **kwargs: self._derived(getattr(self.values, name)(*args, **kwargs))

    def __getitem__(self, key):
        parts = key if isinstance(key, tuple) else (key,)
        assert all(part in (None, ...) or isinstance(part, int | slice) for part in parts)
        return self._derived(self.values[key])

    def __setitem__(self, key, values):
        self[key].values[...] = _plain(values)

    def __array_ufunc__(self, ufunc, method, *operands, out=None):
        assert method == "__call__"
        with np.errstate(all="ignore"):
            if out:
                ufunc(*map(_plain, operands), out=out[0].values)
                return out[0]
            return DeviceArray(self._cupy, ufunc(*map(_plain, operands)))

    def __len__(self):
        return self.shape[0]

    def __bool__(self):
        raise TypeError("a device array must be downloaded")

    def __array__(self, *args, **kwargs):
        raise TypeError("a device array must be downloaded")

    def guards_hold(self):
        guarded = self._memory.bytes
        return (guarded[:GUARD] == JUNK).all() and (guarded[-GUARD:] == JUNK).all()


class _Selected(threading.local):
    def __init__(self):
        self.numbers = []


class EmulatedCuPy:
    __version__, ndarray = "0.0", DeviceArray  # which xarray asks for

    def __init__(self, reverse=False, memory=1 << 30, edit=lambda code: code, limit=0):
        self.reverse, self.free, self.edit = reverse, [memory], edit
        self.calls, self.launches = [], []
        runtime = {
            "getDeviceCount": lambda: 2,
            "getDevice": lambda: 0,
            "memGetInfo": lambda: (self.free[0], memory),
        }
        self.devices, self._current = set(), _Selected()
        self.n_uploaded = self.n_downloaded = 0
        self.cuda = self._recorded("cuda.", {"Device": self._select})
        self.cuda.runtime = self._recorded("cuda.runtime.", runtime)
        pool = {
            "free_bytes": lambda: 0,
            "get_limit": lambda: limit,
            "used_bytes": lambda: memory - self.free[0],
        }
        pool = self._recorded("cuda.MemoryPool.", pool)
        functions = {
            **{name: self._on_device(getattr(np, name)) for name in FUNCTIONS},
            "asarray": self._upload,
            "asnumpy": self._download,
            "zeros": lambda shape, dtype: DeviceArray(self, np.zeros(shape, dtype)),
            "empty": self._empty,
            "get_default_memory_pool": lambda: pool,
            "RawModule": self._module,
        }
        vars(self).update(vars(self._recorded("", functions)))

    def _recorded(self, prefix, functions):
        def record(name, function):
            def call(*args, **kwargs):
                self.calls.append((prefix + name, len(args), tuple(kwargs)))
                return function(*args, **kwargs)

            return call

        return SimpleNamespace(**{name: record(name, f) for name, f in functions.items()})

    @contextmanager
    def _select(self, number):
        self._current.numbers.append(number)
        try:
            yield
        finally:
            self._current.numbers.pop()

    def require_selected(self):
        assert self._current.numbers, "no device is selected on this thread"

    def _on_device(self, function):
        def call(*args, **kwargs):
            with np.errstate(all="ignore"):
                found = function(*map(_plain, args), **{k: _plain(v) for k, v in kwargs.items()})
            return kwargs["out"] if "out" in kwargs else DeviceArray(self, found)

        return call

    def _upload(self, array):
        self.n_uploaded += array.nbytes
        return DeviceArray(self, array)

    def _download(self, array):
        self.n_downloaded += array.nbytes
        return array.values.copy()

    def _empty(self, shape, dtype):
        array = DeviceArray(self, np.empty(shape, dtype))
        array.values.view(np.uint8)[...] = JUNK
        return array

    def _module(self, *, code, options):
        def get_function(name):
            call = {
                "__call__": lambda grid, block, args: self._launch(
                    self.edit(code), name, grid, block, args
                )
            }
            return vars(self._recorded("RawKernel.", call))["__call__"]

        return self._recorded(
            "RawModule.", {"compile": lambda: build(self.edit(code)), "get_function": get_function}
        )

    def _launch(self, code, name, grid, block, args):
        self.launches.append(name)
        self.devices.add(self._current.numbers[-1])
        signature = getattr(build(code), f"signature_{name}")
        signature.restype = ctypes.c_char_p
        given = [
            "P" + TYPE_CODES[a.values.dtype.str[1:]]
            if isinstance(a, DeviceArray)
            else TYPE_CODES[a.dtype.str[1:]]
            for a in args
        ]
        assert given == signature().decode().replace("K", "").split(), name
        assert not any(isinstance(arg, np.ndarray) for arg in args)
        assert grid[0] > 0
        assert all(a.values.flags.c_contiguous for a in args if isinstance(a, DeviceArray))
        cells = [np.array(a.values.ctypes.data if isinstance(a, DeviceArray) else a) for a in args]
        pointers = (ctypes.c_void_p * len(args))(*(cell.ctypes.data for cell in cells))
        stuck = getattr(build(code), f"launch_{name}")(*grid, *block, self.reverse, pointers)
        assert not stuck, f"{name} waits at a barrier that not all threads reach"
        assert all(a.guards_hold() for a in args if isinstance(a, DeviceArray)), (
            f"{name} writes out of bounds"
        )
