"""A small simulated study with a known effect."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._core.results.files import write_whole
from ..datasets import simulated_eeg

TRUTH = (
    "Simulated EEG of 12 controls and 12 patients. Only in the patients, the alpha rhythm under P3 "
    "drives the one under F4."
)
_GROUP = 12


def write_demo(folder: Path) -> dict[str, Any]:
    """Write the missing recordings and their table. Return the arguments of a run."""
    folder.mkdir(parents=True, exist_ok=True)
    table = pd.DataFrame({"participant_id": [f"sub-{n + 1:02}" for n in range(2 * _GROUP)]})
    table["group"] = ["control", "patient"] * _GROUP
    table["age"] = np.random.default_rng(0).integers(20, 70, len(table))
    for seed, (name, group) in enumerate(zip(table.participant_id, table.group, strict=True)):
        if not (file := folder / f"{name}_eeg.fif").exists():
            raw = simulated_eeg("lagged" if group == "patient" else None, random_state=seed)
            raw.save(aside := folder / ".unfinished_eeg.fif", overwrite=True, verbose="error")
            aside.replace(file)
    write_whole(file := folder / "participants.tsv", table.to_csv(sep="\t", index=False).encode())
    model = {"table": file, "formula": "group + age", "term": "group", "correction": "max"}
    return {"methods": "sl,pli", "bands": "theta,alpha", "chance": "zero_lag", **model}
