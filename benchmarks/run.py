"""Print the tables of doc/performance.rst: ``python benchmarks/run.py > doc/benchmarks.inc``."""

import argparse
import importlib
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

import mne

GROUPS = ["sl", "sl_in_time", "entropy", "fastfc", "graph"]


def processor():
    path = Path("/proc/cpuinfo")
    text = path.read_text() if path.exists() else ""
    name = re.search(r"model name\s*: (.*)", text)
    return (name[1] if name else platform.processor()) + " with AVX-512" * ("avx512bw" in text)


def print_table(title, rows):
    print(f"\n{title}\n{'~' * len(title)}\n\n.. list-table::\n   :widths: 45 13 42\n")
    for case, figure, comparison in rows:
        print(f"   * - {case}\n     - {figure}\n     - {comparison}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)} (default: all)")
    args = parser.parse_args()
    if unknown := set(args.groups) - set(GROUPS):
        parser.error(f"unknown groups: {', '.join(unknown)}")
    mne.set_log_level("error")
    print(
        f"Measured on {os.cpu_count()} cores ({processor()}), under {platform.system()}, "
        f"Python {platform.python_version()} and Numba {version('numba')}."
    )
    for group in args.groups or GROUPS:
        module = importlib.import_module(f"bench_{group}")
        print_table(module.__doc__.rstrip("."), module.rows())


if __name__ == "__main__":
    main()
