"""How every kernel is compiled: the flags and the on-disk cache."""

import gc
import hashlib
from collections.abc import Callable
from contextlib import suppress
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


def _processor() -> tuple[str, str]:
    """Return the name and the features of the processor that Numba compiles for."""
    name, features = (getattr(numba.config, key, None) for key in ("CPU_NAME", "CPU_FEATURES"))
    if features is None:
        try:
            features = llvmlite.binding.get_host_cpu_features().flatten()
        except RuntimeError:  # LLVM cannot list them everywhere
            features = ""
    return name or llvmlite.binding.get_host_cpu_name(), features


#: The vector width for kernels that keep many vectors in registers. It changes no result.
REGISTER_BYTES = 64 if "+avx512bw" in _processor()[1] else 32
HAS_AVX2 = "+avx2" in _processor()[1]
HAS_POPCOUNT = "+avx512vpopcntdq" in _processor()[1]  # of vectors


def _fingerprint() -> str:
    """Identify what Numba's cache overlooks: other source files and bounds checking.

    The processor is part of it, as the nodes of a cluster would otherwise race for one index.
    """
    checks_bounds = bool(getattr(numba.config, "BOUNDSCHECK", 0))
    digest = hashlib.sha256(repr((checks_bounds, _processor())).encode())
    folder = Path(__file__).parent
    for path in [*sorted(folder.rglob("*.py")), folder.parent / "_definitions.py"]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:8]


_FINGERPRINT = _fingerprint()


def _forgiving(cache: Any, method: Callable[..., Any]) -> Callable[..., Any]:
    """Turn the failures of a full disk, or of a damaged file, into cache misses."""

    def call(*args: Any) -> Any:
        try:
            return method(*args)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                cache.flush()  # an empty index, into which the kernel is saved anew

    return call


def _without_collection(compile_for: Callable[..., Any]) -> Callable[..., Any]:
    """Pause the garbage collector, which would take a quarter of the time to compile."""

    def call(*args: Any) -> Any:
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return compile_for(*args)
        finally:
            if was_enabled:
                gc.enable()

    return call


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile an entry point on first use, and cache it."""
    function.__qualname__ += f"_{_FINGERPRINT}"  # names the cache file
    try:
        compiled = numba.njit(cache=True, **_FLAGS)(function)
    except RuntimeError:  # no writable cache folder anywhere
        return numba.njit(**_FLAGS)(function)
    compiled.compile = _without_collection(compiled.compile)
    cache = getattr(compiled, "_cache", None)  # Numba has no public way to survive these
    for name in ("load_overload", "save_overload") if cache else ():
        setattr(cache, name, _forgiving(cache, getattr(cache, name)))
    return compiled


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that only kernels call."""
    return numba.njit(no_cpython_wrapper=True, **_FLAGS)(function)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a small function into each kernel that calls it."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_FLAGS)(function)


def spliced(function: Callable[..., Any]) -> Callable[..., Any]:
    """Paste a long function into its one caller, so that it is compiled only once."""
    return numba.njit(inline="always", **_FLAGS)(function)
