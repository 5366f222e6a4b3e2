"""Importing compiles nothing, and later processes use the cache."""

import errno
import os
import subprocess
import sys
import types

import numba

from mne_fastfc._cpu import jit

SCRIPT = """
import sys
import numpy as np
import mne_fastfc
assert not {"cupy", "mne_fastfc._cpu.simd"} & set(sys.modules)
from numba.core.event import install_recorder
with install_recorder("numba:compile") as compiled:
    mne_fastfc.synchronization_likelihood(np.random.default_rng(0).random((2, 300)))
print(len(compiled.buffer))
"""


def test_a_second_process_compiles_nothing():
    for _ in range(2):
        run = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
        assert run.returncode == 0, run.stderr
    assert run.stdout.split()[-1] == "0"


def double(x):
    return 2 * x


def test_a_full_or_damaged_cache_costs_only_the_cache(tmp_path, monkeypatch):
    def compiled():
        return jit.kernel(types.FunctionType(double.__code__, globals()))

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert compiled()(1) == 2
    (index,) = tmp_path.rglob("*.nbi")
    for damaged in index, *tmp_path.rglob("*.nbc"):
        damaged.write_bytes(b"")
        assert compiled()(2) == 4
        assert (healed := compiled())(2) == 4
        assert healed.stats.cache_hits
    index.unlink()
    monkeypatch.setattr(os, "replace", full)
    assert compiled()(3) == 6
    assert not index.exists()


def test_each_processor_has_its_own_cache(monkeypatch):
    here = jit._fingerprint()
    monkeypatch.setattr(numba.config, "CPU_NAME", "another")
    assert jit._fingerprint() != here
