"""Write the tables of doc/performance.rst: ``python benchmarks/run.py [GROUP ...]``."""

import argparse
import importlib
import itertools
import os
import platform
import re
import subprocess
import sys
import warnings
from importlib.metadata import version
from pathlib import Path

import mne

GROUPS = ["defaults", "peers", "networks", "surrogates", "time", "study", "cleaning"]
GROUPS += ["limits", "graph", "inference", "growth", "gpu_work"]
FOLDER = Path(__file__).parents[1] / "doc" / "tables"


def processor():
    path = Path("/proc/cpuinfo")
    text = path.read_text() if path.exists() else ""
    name = re.search(r"model name\s*: (.*)", text)
    vectors = " with AVX-512" if "avx512bw" in text else " with AVX2" * ("avx2" in text)
    return (name[1] if name else platform.processor()) + vectors


def table(module):
    header = getattr(module, "HEADER", None)
    lines = [".. list-table::", "   :header-rows: 1" if header else "   :widths: 45 13 42", ""]
    for row in itertools.chain([header] if header else [], module.rows()):
        print(*row, sep=" | ", flush=True)
        lines.append("   * " + "\n     ".join(f"- {cell}".rstrip() for cell in row))
    return "\n".join(lines) + "\n"


def write(group, folder):
    mne.set_log_level("error")
    warnings.simplefilter("ignore", RuntimeWarning)  # of chance levels, without decim
    warnings.filterwarnings("ignore", "Anti-aliasing disabled")  # by mne-connectivity's wSMI
    machine = (
        f"These figures were measured on {os.cpu_count()} cores ({processor()}), under "
        f"{platform.system()}, Python {platform.python_version()} and Numba {version('numba')}.\n"
    )
    module = importlib.import_module(f"bench_{group}")
    folder.mkdir(parents=True, exist_ok=True)
    if group == "cuda":  # which runs on another machine than the rest
        caption = f"{machine}The GPU was {module.gpu_name()}.\n\n"
    else:
        caption = ""
        (folder / "speed_machine.inc").write_text(machine, "utf-8")
    (folder / f"speed_{group}.inc").write_text(caption + table(module), "utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)} (default: all)")
    parser.add_argument("--cuda", action="store_true", help="time the GPU against the CPU")
    parser.add_argument("--out", type=Path, default=FOLDER, help="the folder for the tables")
    args = parser.parse_args()
    if unknown := set(args.groups) - set(GROUPS):
        parser.error(f"unknown groups: {', '.join(unknown)}")
    if args.cuda and (reason := importlib.import_module("bench_cuda").why_no_gpu()):
        parser.error(reason)
    words = [*args.groups, "--cuda"] if args.cuda else args.groups or GROUPS
    if len(words) == 1:
        write(words[0].removeprefix("--"), args.out)
    else:
        for word in words:  # a peer that forks hangs in a process in which Java has run
            subprocess.run([sys.executable, __file__, word, "--out", args.out], check=True)


if __name__ == "__main__":
    main()
