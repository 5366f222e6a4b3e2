"""Refuse a result that cannot fit, before computing it."""

from contextlib import suppress
from pathlib import Path

import mne
import psutil

_ALWAYS_FITS = 16 << 20
_CGROUP_FILES = (  # limit, use, and the key of the cache that the use includes
    ("memory.max", "memory.current", "inactive_file"),
    ("memory/memory.limit_in_bytes", "memory/memory.usage_in_bytes", "total_inactive_file"),
)


def free_memory() -> int:
    """Return the bytes left by the machine, the container and the process's own limit."""
    limits = [psutil.virtual_memory().available]
    root = Path("/sys/fs/cgroup")
    for limit, used, cache in _CGROUP_FILES:
        with suppress(OSError, ValueError, KeyError):
            lines = (root / limit).with_name("memory.stat").read_text().splitlines()
            reclaimable = int(dict(line.split() for line in lines)[cache])
            left = int((root / limit).read_text()) - int((root / used).read_text())
            limits.append(left + reclaimable)
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        cap = process.rlimit(psutil.RLIMIT_AS)[0]
        if cap != psutil.RLIM_INFINITY:
            limits.append(cap - process.memory_info().vms)
    return max(min(limits), 0)


def require_memory(n_bytes: int, what: str, remedy: str) -> None:
    """Raise a MemoryError if ``n_bytes`` are more than is free."""
    if n_bytes > _ALWAYS_FITS and n_bytes > (free := free_memory()):
        raise MemoryError(
            f"{what} would take {mne.utils.sizeof_fmt(n_bytes)}, but only "
            f"{mne.utils.sizeof_fmt(free)} of memory is free. {remedy}"
        )
