"""A stand-in for CuPy that runs the shipped CUDA source under emulator.h.

It offers only what the launchers use, records every call, counts device memory, fills new arrays
with junk, and checks each launch's argument types and the bytes around its arrays.
"""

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
TYPE_CODES = {"f8": "d", "f4": "f", "i4": "i", "u4": "j", "i8": "x", "u8": "y"}


def require(available, what):
    """Skip for a user who lacks a tool; CI sets MNE_FASTFC_REQUIRE_CUDA_CHECKS, and fails."""
    if not available:
        (pytest.fail if os.environ.get("MNE_FASTFC_REQUIRE_CUDA_CHECKS") else pytest.skip)(
            f"needs {what}"
        )


def require_emulator():
    require(sys.platform == "linux" and shutil.which("g++"), "Linux and g++")


@cache
def build(code):
    exports = "".join(f"EXPORT({name})\n" for name in re.findall(r"^KERNEL (\w+)", code, re.M))
    header = Path(__file__).with_name("emulator.h")
    flags = ["-std=c++17", "-O1", "-ffp-contract=off", "-U_FORTIFY_SOURCE", "-shared", "-fPIC"]
    with tempfile.TemporaryDirectory() as folder:
        command = ["g++", *flags, "-include", header, "-x", "c++", "-", "-o", f"{folder}/lib.so"]
        subprocess.run(command, input=code + exports, text=True, check=True)
        return ctypes.CDLL(f"{folder}/lib.so")


class DeviceArray:
    """Like CuPy's array, it is no NumPy array and does not turn into one."""

    def __init__(self, cupy, values):
        self._memory = np.full(values.nbytes + 2 * GUARD, JUNK, np.uint8)
        self.values = self._memory[GUARD:-GUARD].view(values.dtype).reshape(values.shape)
        self.values[...] = values
        self.shape, self.size = values.shape, values.size
        if values.nbytes > cupy.free[0]:
            raise MemoryError("out of device memory")
        cupy.free[0] -= values.nbytes
        weakref.finalize(
            self, lambda free, size: free.append(free.pop() + size), cupy.free, values.nbytes
        )

    def __len__(self):
        return self.shape[0]

    def __array__(self, *args, **kwargs):
        raise TypeError("a device array must be downloaded")

    def guards_hold(self):
        return (self._memory[:GUARD] == JUNK).all() and (self._memory[-GUARD:] == JUNK).all()


class EmulatedCuPy:
    def __init__(self, reverse=False, memory=1 << 30, edit=lambda code: code, limit=0):
        self.reverse, self.free, self.edit = reverse, [memory], edit
        self.calls, self.launches = [], []
        runtime = {
            "getDeviceCount": lambda: 2,
            "getDevice": lambda: 0,
            "memGetInfo": lambda: (self.free[0], memory),
        }
        self.devices, self._current = set(), threading.local()
        self.cuda = self._recorded("cuda.", {"Device": self._select})
        self.cuda.runtime = self._recorded("cuda.runtime.", runtime)
        pool = {
            "free_bytes": lambda: 0,
            "get_limit": lambda: limit,
            "used_bytes": lambda: memory - self.free[0],
        }
        pool = self._recorded("cuda.MemoryPool.", pool)
        functions = {
            "sum": self._on_device(np.sum),
            "asarray": lambda array: DeviceArray(self, array),
            "asnumpy": lambda array: array.values.copy(),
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
        self._current.number = number
        try:
            yield
        finally:
            del self._current.number

    def _on_device(self, function):
        def call(array, *args, **kwargs):
            args = [arg.values if isinstance(arg, DeviceArray) else arg for arg in args]
            return DeviceArray(self, function(array.values, *args, **kwargs))

        return call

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
        self.devices.add(self._current.number)  # which a launcher must have selected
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
        cells = [np.array(a.values.ctypes.data if isinstance(a, DeviceArray) else a) for a in args]
        pointers = (ctypes.c_void_p * len(args))(*(cell.ctypes.data for cell in cells))
        stuck = getattr(build(code), f"launch_{name}")(*grid, *block, self.reverse, pointers)
        assert not stuck, f"{name} waits at a barrier that not all threads reach"
        assert all(a.guards_hold() for a in args if isinstance(a, DeviceArray)), (
            f"{name} writes out of bounds"
        )
