"""The studies that earlier releases have saved, and the calls that made them.

``python tests/saved_studies.py FOLDER NAME ...`` runs some with the installed release. Never write
a folder of ``tests/data`` anew.
"""

import sys
from pathlib import Path

import mne_fastfc as fc

SOURCES = Path(__file__).parent / "data" / "study_sources"
#: In "bids", the header of sub-2 has a pause, and an events.tsv lies beside the bad span of sub-3.
OPTIONS = {
    "plain": {
        "methods": "sl,mi",
        "estimator": "gaussian",
        "bands": "alpha,20-30",
        "reference": "average",
        "reject": 500,
        "exclude": "Oz",
        "formula": "group",
        "correction": "max",
    },
    "bids": {"methods": "pli", "bands": "beta", "chance": "none", "duration": 2},
    # Since version 0.3.0:
    "task": {
        "methods": "aec",
        "bands": "alpha,beta",
        "chance": "zero_lag",
        "n_surrogates": 3,
        "clean": True,
        "conditions": ["rest", "task"],
        "duration": 3,
        "formula": "condition",
    },
}


def run(name, sources, out, **changes):
    table = {"table": sources / "plain.csv"} if name == "plain" else {}
    return fc.study.run(sources / name, out, **table | OPTIONS[name] | changes)


if __name__ == "__main__":
    for name in sys.argv[2:]:
        run(name, SOURCES, Path(sys.argv[1], name)).report.unlink()
        Path(sys.argv[1], name, ".lock").unlink(missing_ok=True)
