"""Count the machine instructions (SASS) of the CUDA kernels. That needs no GPU."""

import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import NamedTuple

from mne_fastfc._cuda.device import OPTIONS


class Loop(NamedTuple):
    """The instructions from the target of a backward branch to that branch."""

    first: int
    last: int


def _tool(name):
    return next(
        Path(sysconfig.get_path("purelib")).glob(f"nvidia/*/bin/{name}*"), shutil.which(name)
    )


def instructions(code, kernel, architecture):
    """Compile as CuPy does, and return the kernel's instructions and its innermost loops."""
    from cuda.bindings import nvrtc

    options = [each.encode() for each in (*OPTIONS, "-ftz=true", f"-arch=sm_{architecture}")]
    _, program = nvrtc.nvrtcCreateProgram(code.encode(), b"kernels.cu", 0, [], [])
    nvrtc.nvrtcCompileProgram(program, len(options), options)
    cubin = bytearray(nvrtc.nvrtcGetCUBINSize(program)[1])
    nvrtc.nvrtcGetCUBIN(program, cubin)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "kernels.cubin")).write_bytes(cubin)
        text = subprocess.check_output([_tool("nvdisasm"), "-c", path], text=True)
    body = re.search(rf"^\.text\.{kernel}:\n(.*?)(?=^//-{{9}}|\Z)", text, re.M | re.S)[1]
    listed, labels, loops = [], {}, []
    for label, instruction in re.findall(r"^(\.L\w+):|/\*\w{4}\*/\s+(.*?);", body, re.M):
        if label:
            labels[label] = len(listed)
        elif not instruction.startswith("NOP"):
            target = re.search(r"BRA.*`\((\.L\w+)\)", instruction)
            if target and labels.get(target[1], len(listed)) < len(listed):
                loops.append(Loop(labels[target[1]], len(listed)))
            listed.append(instruction)
    inner = [
        a
        for a in loops
        if not any(a != b and a.first <= b.first <= b.last <= a.last for b in loops)
    ]
    return listed, inner
