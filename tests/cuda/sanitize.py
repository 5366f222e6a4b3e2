"""Launch every kernel on awkward sizes. ``.ci/gpu`` runs this under compute-sanitizer."""

import re
import warnings
from importlib.resources import files

import numpy as np
from gpu_watch import on_the_gpu_alone

import mne_fastfc as fc
from mne_fastfc._core.run.gpu import chosen_device


def main():
    device = chosen_device()
    device.xp.cuda.set_allocator(None)  # a pool would hide writes beyond an array's end
    device.checked.update(["sl", "shifted", "entropy", "gs"])  # the CPU's kernels are not needed
    warnings.simplefilter("ignore")
    x = np.random.default_rng(0).standard_normal((2, 3, 331))
    x[:, 1] = np.round(2 * x[:, 0])
    sl = {"dim": 3, "lag": 2, "w1": 4, "w2": 45, "p_ref": 0.1, "n_jobs": "cuda"}
    with on_the_gpu_alone() as launches:
        fc.synchronization_likelihood(x, sfreq=100, fmin=10, fmax=20, decim=2, **sl)
        fc.synchronization_likelihood(x, window=7, **sl)
        fc.synchronization_entropy(x, step=3, **sl)
        fc.time_shifted_sl(x, max_delay=5, step=3, **sl)
        fc.cross_approximate_entropy(x, dim=2, n_jobs="cuda")
        fc.generalized_synchronization(x, method=list("shnml"), dim=3, step=7, n_jobs="cuda")
    sources = [file for file in files("mne_fastfc._cuda").iterdir() if file.name.endswith(".cu")]
    kernels = {name for file in sources for name in re.findall(r"KERNEL (\w+)", file.read_text())}
    if missed := kernels - set(launches):
        raise SystemExit(f"These kernels were not launched: {', '.join(sorted(missed))}.")
    print(f"All {len(kernels)} kernels were launched.")


if __name__ == "__main__":
    main()
