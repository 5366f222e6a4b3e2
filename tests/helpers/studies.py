"""Small studies."""

import hashlib
from functools import partial

import mne_fastfc as fc

run = partial(fc.study.run, methods="plv", bands="alpha,20-30")


def with_model(folder, **options):
    return run(
        folder,
        folder.parent / "out",
        **{"table": folder / "table.csv", "formula": "group", "correction": "max"} | options,
    )


def snapshot(folder):
    paths = [folder, *folder.rglob("*")]
    return {
        p: (p.stat().st_mtime_ns, p.is_file() and hashlib.sha256(p.read_bytes()).digest())
        for p in paths
    }
