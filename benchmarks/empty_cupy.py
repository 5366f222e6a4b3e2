"""A stand-in for CuPy whose arrays hold nothing, so that only the host's work takes time.

Uploads and downloads are copies in the host's memory, as they are for memory that is not pinned.
"""

import sys
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np

from mne_fastfc._cuda.device import open_gpu

_MEMORY = 80 << 30
_STAGING = np.zeros(1 << 22, np.uint8)


class Empty(np.lib.mixins.NDArrayOperatorsMixin):
    """Has the shape that a real array would have."""

    def __init__(self, shape, dtype="f8"):
        self.like = np.broadcast_to(np.zeros((), dtype), shape)

    def __getattr__(self, name):
        return getattr(self.like, name)

    def __len__(self):
        return len(self.like)

    def __getitem__(self, key):
        return Empty(self.like[key].shape, self.dtype)

    def __array_ufunc__(self, ufunc, method, *operands, out=None):
        return out[0] if out else _broadcast(*operands)

    def reshape(self, *shape):
        return Empty(self.like.reshape(*shape).shape, self.dtype)

    def sum(self, axis, dtype=None):
        return Empty(np.delete(self.shape, axis), dtype or self.dtype)

    def any(self):
        return Empty((), bool)


def _broadcast(*operands, out=None):
    return Empty(np.broadcast_shapes(*(getattr(each, "shape", ()) for each in operands)))


def _take(values, positions, axis):
    shape = list(values.shape)
    shape[axis] = len(positions)
    return Empty(shape, values.dtype)


def install():
    """Put it in CuPy's place, and return the bytes that go each way."""
    moved = {"up": 0, "down": 0}

    def upload(array):
        data = np.ascontiguousarray(array).reshape(-1).view(np.uint8)
        for start in range(0, len(data), len(_STAGING)):
            part = data[start : start + len(_STAGING)]
            _STAGING[: len(part)] = part
        moved["up"] += array.nbytes
        return Empty(array.shape, array.dtype)

    def download(array):
        moved["down"] += array.nbytes
        return np.full(array.shape, array.dtype != bool, array.dtype)

    module = SimpleNamespace(compile=lambda: None, get_function=lambda name: lambda *args: None)
    pool = SimpleNamespace(free_bytes=lambda: 0, get_limit=lambda: 0)
    runtime = SimpleNamespace(
        getDeviceCount=lambda: 1, getDevice=lambda: 0, memGetInfo=lambda: (_MEMORY, _MEMORY)
    )
    cupy = sys.modules["cupy"] = type(sys)("cupy")
    vars(cupy).update(
        cuda=SimpleNamespace(runtime=runtime, Device=lambda number: nullcontext()),
        get_default_memory_pool=lambda: pool,
        RawModule=lambda **options: module,
        __version__="0.0",
        ndarray=Empty,
        asarray=upload,
        asnumpy=download,
        take=_take,
        **dict.fromkeys(["empty", "zeros"], Empty),
        **dict.fromkeys(["divide", "isnan", "where"], _broadcast),
    )
    open_gpu().checked.add("sl")
    return moved
