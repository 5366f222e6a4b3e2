"""Refuse a result that cannot fit, before computing it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import mne
import psutil

from .messages import Topic, refusal

_ALWAYS_FITS = 16 << 20
_ROOT, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_CGROUP_FILES = {  # by controller: limit, use, and the key of the cache that the use includes
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def _cgroup_room() -> Iterator[int]:
    """Yield what each control group leaves, from the process's own (a SLURM job's) to the root."""
    paths = dict.fromkeys(_CGROUP_FILES, "/")
    with suppress(OSError, ValueError):
        for row in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = row.split(":", 2)
            paths |= dict.fromkeys(controllers.split(","), path)
    for controller, (limit, used, cache) in _CGROUP_FILES.items():
        own = Path(paths[controller].lstrip("/"))
        for folder in (_ROOT / controller / each for each in (own, *own.parents)):
            with suppress(OSError, ValueError, KeyError):
                left = int((folder / limit).read_text()) - int((folder / used).read_text())
                stats = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                yield left + int(stats.get(cache, 0))


def free_memory() -> int:
    """Return the bytes left by the machine, the job or container, and the process's own limit."""
    limits = [psutil.virtual_memory().available, *_cgroup_room()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        cap = process.rlimit(psutil.RLIMIT_AS)[0]
        if cap != psutil.RLIM_INFINITY:
            limits.append(cap - process.memory_info().vms)
    return max(min(limits), 0)


def require_memory(n_bytes: int, what: str, remedy: str, *, of_result: bool = True) -> None:
    """Raise a MemoryError if ``n_bytes`` are more than is free.

    The command line has a remedy of its own for what is ``of_result``, and else gives this one.
    """
    if n_bytes > _ALWAYS_FITS and n_bytes > (free := free_memory()):
        raise refusal(
            f"{what} would take {mne.utils.sizeof_fmt(n_bytes)}, but only "
            f"{mne.utils.sizeof_fmt(free)} of memory is free.",
            remedy,
            Topic("memory") if of_result else None,
            MemoryError,
        )
