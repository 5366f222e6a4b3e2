"""Write the tables of doc/validation.rst: ``python validation/run.py [TABLE ...]``."""

import argparse
import importlib
from pathlib import Path

import mne

GROUPS = [
    "programs",
    "measures",
    "mixing",
    "choice",
    "transfer",
    "networks",
    "tests",
    "time",
    "inference",
    "cleaning",
    "audit",
]
FOLDER = Path(__file__).parents[1] / "doc" / "tables"


def as_text(rows):
    cells = ("   * " + "\n     ".join(f"- {cell}".rstrip() for cell in row) for row in rows)
    return ".. list-table::\n   :header-rows: 1\n\n" + "\n".join(cells) + "\n"


def main():
    modules = [importlib.import_module(f"check_{group}") for group in GROUPS]
    tables = {name: rows for module in modules for name, rows in module.TABLES.items()}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(tables)} (default: all)")
    names = parser.parse_args().names or list(tables)
    if unknown := set(names) - set(tables):
        parser.error(f"unknown tables: {', '.join(unknown)}")
    mne.set_log_level("error")
    for name in names:
        (FOLDER / f"{name}.inc").write_text(as_text(tables[name]()), "utf-8")
        print(name, flush=True)


if __name__ == "__main__":
    main()
