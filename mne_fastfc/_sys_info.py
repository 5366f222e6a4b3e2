"""A description of the installation, for reports of bugs and for methods sections."""

import os
import platform
import re
import sys
from importlib import metadata
from typing import TextIO

from ._version import __version__

_OPTIONAL = "distributed", "cupy-cuda12x", "cupy-cuda13x"


def sys_info(fid: TextIO | None = None) -> None:
    """Print the versions of mne_fastfc and of what it needs, and the kind of processor.

    .. versionadded:: 0.2.0

    Parameters
    ----------
    fid : file-like | None
        Where to write. By default to the screen.

    Examples
    --------
    >>> sys_info()  # doctest: +ELLIPSIS
    mne_fastfc ...
    """
    from ._cpu.jit import HAS_AVX2, REGISTER_BYTES  # importing Numba is slow

    vectors = "AVX-512" if REGISTER_BYTES == 64 else "AVX2" if HAS_AVX2 else "no AVX2"
    rows = {
        "mne_fastfc": __version__,
        "Python": platform.python_version(),
        "System": platform.platform(),
        "Processor": f"{platform.machine()}, {os.cpu_count()} cores, {vectors}",
    }
    try:
        needed = [line for line in metadata.requires("mne-fastfc") or () if ";" not in line]
    except metadata.PackageNotFoundError:  # it is run from a folder
        needed = ["mne", "mne-connectivity", "numba", "numpy", "scipy"]
    names = [re.split(r"[^\w.-]", line)[0] for line in needed]
    rows |= {name: _version(name) for name in (*names, *_OPTIONAL)}
    for name, value in rows.items():
        print(f"{name:<18}{value}", file=fid or sys.stdout)


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"
