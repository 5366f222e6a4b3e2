"""Make sure that work which was sent to the GPU has run there, whatever the log level."""

from contextlib import contextmanager
from unittest import mock

from mne_fastfc._core.run import gpu
from mne_fastfc._cuda.device import Device


@contextmanager
def on_the_gpu_alone():
    """Fail if anything falls back to the CPU, or if only the self-checks launch kernels."""
    launches, launch, check = [], Device.launch, gpu._Runner.check

    def count(device, module, kernel, *args, **constants):
        launch(device, module, kernel, *args, **constants)
        launches.append(kernel)

    def check_uncounted(runner):
        n_before = len(launches)
        check(runner)
        del launches[n_before:]

    def refuse(category, cause, remedy):
        raise AssertionError(cause)

    with (
        mock.patch.object(Device, "launch", count),
        mock.patch.object(gpu._Runner, "check", check_uncounted),
        mock.patch.object(gpu, "warn", refuse),
    ):
        yield launches
    assert launches, "no kernel was launched"
