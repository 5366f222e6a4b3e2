"""Importing compiles nothing, and later processes use the cache."""

import subprocess
import sys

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
