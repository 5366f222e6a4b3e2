"""How every kernel is compiled: the flags and the on-disk cache."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numpy as np

Array = np.ndarray
Lanes = Any  # a simd.Vector

# No fastmath: NaN and inf keep their meaning, and sums keep their order.
# No reference counting (_nrt): kernels allocate nothing, their callers pass scratch arrays.
_FLAGS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


def _register_bytes() -> int:
    """Return 64 where Numba compiles for AVX-512, and else 32."""
    features = getattr(numba.config, "CPU_FEATURES", None)
    if features is None:
        features = llvmlite.binding.get_host_cpu_features().flatten()
    return 64 if "+avx512bw" in features else 32


#: The vector width for kernels that keep many vectors in registers. It changes no result.
REGISTER_BYTES = _register_bytes()


def _fingerprint() -> str:
    """Identify what Numba's cache overlooks: other source files and bounds checking."""
    digest = hashlib.sha256(str(bool(getattr(numba.config, "BOUNDSCHECK", 0))).encode())
    folder = Path(__file__).parent
    for path in [*sorted(folder.glob("*.py")), folder.parent / "_definitions.py"]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:8]


_FINGERPRINT = _fingerprint()


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile an entry point on first use, and cache it."""
    function.__qualname__ += f"_{_FINGERPRINT}"  # names the cache file
    try:
        return numba.njit(cache=True, **_FLAGS)(function)
    except RuntimeError:  # no writable cache folder anywhere
        return numba.njit(**_FLAGS)(function)


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that only kernels call."""
    return numba.njit(no_cpython_wrapper=True, **_FLAGS)(function)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a small function into each kernel that calls it."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_FLAGS)(function)
