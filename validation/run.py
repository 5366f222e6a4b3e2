"""Print the tables of doc/validation.rst: ``python validation/run.py > doc/validation.inc``."""

import argparse
import importlib

import mne

GROUPS = ["programs", "measures", "mixing", "transfer", "tests"]


def print_table(title, rows):
    print(f"\n{title}\n{'~' * len(title)}\n\n.. list-table::\n   :header-rows: 1\n")
    for row in rows:
        print("   * " + "\n     ".join(f"- {cell}".rstrip() for cell in row), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)} (default: all)")
    groups = parser.parse_args().groups or GROUPS
    if unknown := set(groups) - set(GROUPS):
        parser.error(f"unknown groups: {', '.join(unknown)}")
    mne.set_log_level("error")
    for group in groups:
        for table in importlib.import_module(f"check_{group}").tables():
            print_table(*table)


if __name__ == "__main__":
    main()
