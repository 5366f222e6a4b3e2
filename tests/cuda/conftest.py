import os
import sys

import pytest
from emulated_cupy import EmulatedCuPy, require_emulator
from gpu_watch import on_the_gpu_alone

from mne_fastfc._cuda import device


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Under MNE_FASTFC_REQUIRE_GPU, a test of the GPU that skips has failed."""
    report = yield
    if report.skipped and "gpu" in item.keywords and os.environ.get("MNE_FASTFC_REQUIRE_GPU"):
        report.outcome, report.longrepr = "failed", report.longrepr[2]
    return report


@pytest.fixture
def emulate(monkeypatch):
    """Put a stand-in in the place of CuPy, and return it."""
    require_emulator()

    def install(checked=False, **options):
        monkeypatch.setitem(sys.modules, "cupy", EmulatedCuPy(**options))
        device.open_gpu().checked.update(["sl", "shifted", "entropy", "gs"] * checked)
        return sys.modules["cupy"]

    return install


@pytest.fixture(
    params=[
        "numba",
        "emulated",
        "emulated-reversed",
        "emulated-in-batches",
        pytest.param("gpu", marks=pytest.mark.gpu),
    ]
)
def n_jobs(request, monkeypatch):
    """Each back end. A test of a GPU fails unless it has run there, and only there."""
    if request.param == "numba":
        yield -1
        return
    if request.param == "gpu":
        try:
            device.open_gpu()
        except device.DeviceLimitError as error:
            pytest.skip(f"no GPU: {error}")
    else:
        request.getfixturevalue("emulate")(checked=True, reverse=request.param != "emulated")
        if request.param.endswith("batches"):
            monkeypatch.setattr(device, "_MOST_BATCH_BYTES", 5000)
    with on_the_gpu_alone():
        yield "cuda"
