"""The CUDA back end without a GPU: compilation, CuPy's interface, checks and fallbacks."""

import importlib
import importlib.util
import inspect
import pickle
import re
import shutil
import subprocess
import sys
import sysconfig
from functools import partial, reduce
from pathlib import Path

import numpy as np
import pytest
from emulated_cupy import FUNCTIONS, METHODS, EmulatedCuPy, require
from every_measure import SL, sl, values
from gpu_watch import on_the_gpu_alone
from numpy.testing import assert_allclose, assert_array_equal
from test_backends import check_entropies, check_gs, check_shifted, check_sl

import mne_fastfc as fc
from mne_fastfc._core.messages import chance_is_measured
from mne_fastfc._core.run import engine
from mne_fastfc._core.run.zero_lag import ZeroLagSample
from mne_fastfc._cuda import device

SOURCES = sorted(path.stem for path in Path(device.__file__).parent.glob("*.cu"))
CHECKS = {
    "sl": check_sl,
    "shifted": check_shifted,
    "entropy": check_entropies,
    "gs": partial(check_gs, n_times=1100, step=97),
}


def compile_to_ptx(code, architecture):
    require(
        importlib.util.find_spec("cuda") and importlib.util.find_spec("cuda.bindings"),
        "the extra cuda-check",
    )
    from cuda.bindings import nvrtc

    options = [
        *device.OPTIONS,
        "-ftz=true",
        f"--gpu-architecture=compute_{architecture}",
    ]  # as CuPy
    _, program = nvrtc.nvrtcCreateProgram(code.encode(), b"kernels.cu", 0, [], [])
    (status,) = nvrtc.nvrtcCompileProgram(
        program, len(options), [each.encode() for each in options]
    )
    log = bytearray(nvrtc.nvrtcGetProgramLogSize(program)[1])
    nvrtc.nvrtcGetProgramLog(program, log)
    assert (int(status), log.strip(b"\0")) == (0, b"")
    ptx = bytearray(nvrtc.nvrtcGetPTXSize(program)[1])
    nvrtc.nvrtcGetPTX(program, ptx)
    return ptx.rstrip(b"\0")


@pytest.mark.parametrize("architecture", [75, 80, 90])
@pytest.mark.parametrize("name", SOURCES)
def test_kernels_compile_without_spills(name, architecture, tmp_path):
    code = device.source_of(name)
    (tmp_path / "a.ptx").write_bytes(compile_to_ptx(code, architecture))
    ptxas = next(
        Path(sysconfig.get_path("purelib")).glob("nvidia/*/bin/ptxas*"), shutil.which("ptxas")
    )
    require(ptxas, "ptxas")
    command = [ptxas, "-v", "--fmad=false", f"-arch=sm_{architecture}", "a.ptx"]
    report = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, check=True
    ).stderr
    assert sorted(re.findall(r"entry function '(\w+)'", report)) == sorted(
        re.findall(r"^KERNEL (\w+)", code, re.M)
    )
    assert set(re.findall(r"(\d+) bytes (?:spill|stack)", report)) == {"0"}, report


def signature_of(function):
    """Read a signature; Cython's are on the first line of the docstring, with C types."""
    try:
        return inspect.signature(function)
    except ValueError:
        listed = re.match(r"[\w.]+\((.*)\)", function.__doc__)[1]
        names = [
            re.sub(r"^(?:[\w.]+ )*(\S+?)(=.*)?$", lambda m: m[1] + "=0" * bool(m[2]), p)
            for p in listed.split(", ")
        ]
        return inspect.signature(eval(f"lambda {', '.join(names)}: 0"))


def test_launchers_call_cupy_as_it_is_and_reach_every_kernel(emulate):
    require(importlib.util.find_spec("cupy"), "CuPy")
    real = importlib.import_module("cupy")
    cupy = emulate()
    x = np.random.default_rng(0).standard_normal((2, 300))
    for measure in fc.cross_sample_entropy, fc.generalized_synchronization, sl:
        measure(x, n_jobs="cuda")
    fc.time_shifted_sl(x, max_delay=1, n_jobs="cuda")
    quick = {"n_jobs": "cuda", "verbose": "error", **SL}
    fc.synchronization_entropy(x, indices=([0], [1]), **quick)
    fc.synchronization_likelihood([x, 0 * x], window=20, hop=10, average=True, **quick)
    assert {name for name, *_ in cupy.calls} >= {*FUNCTIONS}
    kernels = [
        k for name in SOURCES for k in re.findall(r"^KERNEL (\w+)", device.source_of(name), re.M)
    ]
    assert set(cupy.launches) == set(kernels)  # through the self-checks
    for name, n_args, keywords in set(cupy.calls):
        function = reduce(getattr, name.split("."), real)
        if isinstance(function, real.ufunc):
            assert (n_args, set(keywords) - {"out"}) == (function.nin, set())
            continue
        if name == "RawKernel.__call__":  # a slot, which only the class's docstring describes
            assert n_args == 3
            assert "__call__(self, grid, block, args" in function.__doc__
            continue
        is_method = name.split(".")[-2:-1] in (["RawModule"], ["MemoryPool"])
        signature_of(function).bind(*range(n_args + is_method), **dict.fromkeys(keywords))
    assert all(hasattr(real.ndarray, name) for name in ("shape", "size", "__len__", *METHODS))
    assert issubclass(real.cuda.memory.OutOfMemoryError, MemoryError)
    assert issubclass(real.cuda.runtime.CUDARuntimeError, RuntimeError)


def faults():
    """Remove each block barrier in turn, and one of a warp; shift some bounds."""
    for name in "sl", "entropy", "gs":
        for barrier in re.findall(r"__syncthreads\(\);.*", device.source_of(name)):
            if name == "entropy" or "sum is written" not in barrier:  # one in common.cuh
                yield name, barrier, ";"
    for barrier in re.findall(r"__syncthreads\(\);  // the samples.*", device.source_of("signals")):
        yield "entropy", barrier, ";"
    for barrier in re.findall(r"__syncthreads\(\);  /\*.*\*/", device.source_of("signals")):
        yield "entropy", barrier, ";"
    yield "gs", "__syncwarp();  // all have read", ";"
    yield "sl", "start + lane < segment[1]", "start + lane <= segment[1]"
    yield "sl", ">= 2 * HALF)", "> 2 * HALF)"
    yield "shifted", "j >= n_instants", "j > n_instants"
    yield "entropy", "j >= n_short", "j > n_short"
    yield "gs", "j > i + theiler", "j >= i + theiler"


@pytest.mark.parametrize(("name", "old", "new"), list(faults()))
def test_a_broken_kernel_fails_the_suite(name, old, new, emulate):
    def broken(code):
        """Keep an index that the fault makes wild within its table, or the process would crash."""
        place = "(u32)tile[at] - start"
        return code.replace(old, new).replace(f"[{place}]", f"[({place}) % RANK_TILE]")

    def passes(reverse):
        emulate(reverse=reverse, edit=broken)
        device.open_gpu().checked.add(name)
        try:
            CHECKS[name]("cuda")
        except (AssertionError, RuntimeWarning):
            return False
        return True

    assert not (passes(reverse=False) and passes(reverse=True))


def test_a_wrong_kernel_is_an_error_not_a_number(emulate, epochs):
    emulate(edit=lambda code: code.replace("2 * W1 + 1", "2 * W1"))
    for _ in range(2):
        with pytest.raises(RuntimeError, match="disagree with the CPU"):
            sl(epochs, n_jobs="cuda")


def test_a_wrong_filter_is_an_error_too(emulate, epochs):
    emulate(edit=lambda code: code.replace("value = 2 * value - ", "value = "))
    with pytest.raises(RuntimeError, match="disagree with the CPU"):
        sl(epochs, n_jobs="cuda")


def test_a_crash_in_the_check_is_an_error(emulate, epochs):
    emulate(
        edit=lambda code: code.replace("if (row >= n_rows) return;", "if (threadIdx.x) return;")
    )
    with pytest.raises(RuntimeError, match="crash on a test input.*n_jobs=-1"):
        sl(epochs, n_jobs="cuda", verbose="error")


def test_a_compiler_that_fails_fails_a_test_of_the_gpu(emulate, epochs):
    emulate(edit=lambda code: "#error no compiler\n")
    with pytest.warns(RuntimeWarning, match="do not compile here"):
        sl(epochs, n_jobs="cuda")
    with pytest.raises(AssertionError, match="do not compile here"), on_the_gpu_alone():
        sl(epochs, n_jobs="cuda", verbose="error")
    emulate()
    with pytest.raises(AssertionError, match="no kernel was launched"), on_the_gpu_alone():
        fc.SLStream(2, n_jobs="cuda")  # which only checks the kernels


def test_mnes_setting_chooses_the_device(emulate, epochs, monkeypatch):
    cupy = emulate()
    monkeypatch.setenv("MNE_CUDA_DEVICE", "1")
    sl(epochs, n_jobs="cuda")
    assert cupy.devices == {1}
    monkeypatch.setenv("MNE_CUDA_DEVICE", "2")
    with pytest.warns(RuntimeWarning, match="MNE_CUDA_DEVICE is 2, but the last one is 1"):
        sl(epochs, n_jobs="cuda")
    monkeypatch.setenv("MNE_CUDA_DEVICE", "first")
    with pytest.raises(ValueError, match="must be the number of a GPU"):
        sl(epochs, n_jobs="cuda")


def test_the_check_runs_once_and_epochs_share_launches(emulate, epochs):
    cupy = emulate()
    sl(epochs[:1], n_jobs="cuda")
    cupy.launches.clear()
    sl(epochs, n_jobs="cuda")
    assert cupy.launches.count("overlap_tiles") == 1
    assert "signal_means" not in cupy.launches


@pytest.mark.parametrize("bound", ["memory", "limit"])
@pytest.mark.parametrize(("n_bytes", "on_cpu"), [(120_000, False), (5_000, True)])
def test_work_fits_the_free_memory_or_moves(emulate, epochs, bound, n_bytes, on_cpu, recwarn):
    cupy = emulate(**{bound: n_bytes})
    device.open_gpu().checked.update(CHECKS)
    x = epochs.get_data([0, 1], tmax=1.5)
    for measure in sl, fc.cross_sample_entropy, fc.generalized_synchronization:
        assert_allclose(values(measure(x, n_jobs="cuda")), values(measure(x)), atol=1e-5)
    assert bool(cupy.launches) != on_cpu
    assert ["MB are free" in str(each.message) for each in recwarn] == [True] * 3 * on_cpu


@pytest.mark.parametrize(
    ("measure", "options"),
    [
        (fc.synchronization_likelihood, {"step": 20, **SL}),
        (fc.synchronization_entropy, {"step": 20, "n_bins": 4, **SL}),
        (fc.cross_approximate_entropy, {}),
        (fc.generalized_synchronization, {"dim": 2, "lag": 1, "step": 40}),
    ],
)
def test_epochs_go_up_once_and_only_the_result_comes_down(
    emulate, rng, monkeypatch, measure, options
):
    cupy, x = emulate(checked=True), rng.standard_normal((6, 5, 1200))
    monkeypatch.setattr(engine, "TASK_BYTES", 12_000)  # several tasks
    monkeypatch.setattr(ZeroLagSample, "probe", lambda *_, **__: None)  # of a bounded size
    bands = {"sfreq": 1000, "fmin": [20, 30], "fmax": [30, 40], "decim": 10, "average": True}
    with chance_is_measured(), on_the_gpu_alone():
        found = measure(x, n_jobs="cuda", **bands, **options)
    assert x.nbytes <= cupy.n_uploaded < 1.2 * x.nbytes
    histograms = 2 * 6 * 4 * 8
    assert cupy.n_downloaded <= max(2 * getattr(found, "xarray", found).nbytes, histograms)


def test_trial_surrogates_share_one_upload(emulate, rng):
    cupy, x = emulate(checked=True), rng.standard_normal((6, 2, 3000))
    fc.stats.above_chance(sl, x, step=200, n_jobs="cuda", n_surrogates=4, verbose="error")
    assert cupy.n_uploaded < 1.3 * x.nbytes


def test_data_that_cannot_stay_is_filtered_on_the_host(emulate, rng):
    cupy, x = emulate(checked=True, memory=400_000), rng.standard_normal((4, 3, 3000))
    options = {"sfreq": 1000, "fmin": 20, "fmax": 30, "decim": 10, "step": 9, "verbose": "error"}
    with on_the_gpu_alone():
        found = sl(x, n_jobs="cuda", **options)
    assert_allclose(values(found), values(sl(x, **options)))
    assert "convolve_rows" not in cupy.launches


def test_parameters_beyond_the_kernels_fall_back(emulate, rng):
    emulate()
    x = rng.standard_normal((2, 2, 1200))
    for measure, options, reason in [
        (sl, {"w2": 1100}, "w2 - w1 is above 1024"),
        (fc.cross_sample_entropy, {"dim": 9, "r": 2}, "dim is above 8"),
        (fc.generalized_synchronization, {"k": 257, "step": 50}, "k is above 256"),
        (fc.mutual_information, {}, "no GPU kernel"),
    ]:
        with pytest.warns(RuntimeWarning, match=reason) as caught:
            found = measure(x, n_jobs="cuda", **options)
        assert len(caught) == 1
        assert_array_equal(values(found), values(measure(x, **options)))


def test_work_that_the_gpu_refuses_gets_every_core(emulate, rng, monkeypatch):
    emulate()
    x, asked, run = rng.standard_normal((2, 2, 1200)), [], engine.run_in_order
    monkeypatch.setattr(engine, "run_in_order", lambda *args: asked.append(args[1]) or run(*args))
    with pytest.warns(RuntimeWarning, match="Using the CPU"):
        sl(iter(x), w2=1100, n_jobs="cuda")
    assert asked[-2:] == ["cuda", -1]
    stream = fc.SLStream(2, w2=1150, n_jobs="cuda")
    stream.push(x[0])
    with pytest.warns(RuntimeWarning, match="Using the CPU"):
        found = stream.finish().get_data()
    assert_array_equal(found, values(fc.synchronization_likelihood(x[0], w2=1150))[0])


def test_a_gpu_that_another_job_holds_is_no_broken_kernel(emulate, epochs):
    def busy():
        raise RuntimeError("cudaErrorDevicesUnavailable")

    emulate().cuda.runtime.memGetInfo = busy
    with pytest.warns(RuntimeWarning, match="busy or full.*Using the CPU"):
        assert_array_equal(values(sl(epochs, n_jobs="cuda")), values(sl(epochs)))


def test_a_stream_on_the_gpu_can_be_pickled(emulate, rng):
    emulate(checked=True)
    x, stream = rng.standard_normal((2, 200)), fc.SLStream(2, n_jobs="cuda", **SL)
    stream.push(x[:, :90])
    stream = pickle.loads(pickle.dumps(stream))
    with on_the_gpu_alone():
        stream.push(x[:, 90:])
        found = stream.finish().get_data()
    assert_allclose(found, values(fc.synchronization_likelihood(x, **SL))[0])


def no_driver():
    raise RuntimeError("cudaErrorInsufficientDriver")


@pytest.mark.parametrize(
    ("count", "reason"),
    [
        (None, "CuPy cannot be imported"),
        (no_driver, "InsufficientDriver"),
        (lambda: 0, "no CUDA device"),
    ],
)
def test_no_gpu_gives_one_warning_and_the_cpu_result(count, reason, epochs, monkeypatch):
    cupy = EmulatedCuPy()
    cupy.cuda.runtime.getDeviceCount = count
    monkeypatch.setitem(sys.modules, "cupy", count and cupy)
    with pytest.warns(RuntimeWarning, match=reason) as caught:
        found = sl(epochs, n_jobs="cuda")
    assert len(caught) == 1
    assert_array_equal(values(found), values(sl(epochs)))
