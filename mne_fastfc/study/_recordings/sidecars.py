"""What a BIDS recording's channels.tsv says of its channels."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from ..._core.messages import listing, warn
from ...exceptions import DataWarning

#: MNE's names for the types of BIDS. Any other, but for MEG and NIRS, becomes "misc".
_TYPES = {
    **{kind.upper(): kind for kind in ("eeg", "seeg", "ecog", "dbs", "eog", "ecg", "emg", "resp")},
    **{"HEOG": "eog", "VEOG": "eog", "TRIG": "stim"},
}


def inherited(path: Path) -> list[Path]:
    """List the sidecars whose entities are all a recording's, the nearest and most special last."""
    own, found = set(re.sub(r"_split-\d+", "", path.name).split("_")[:-1]), list[Path]()
    for folder in path.absolute().parents[:4] if any(e.startswith("sub-") for e in own) else ():
        texts = [file for file in folder.iterdir() if file.suffix in (".json", ".tsv")]
        fitting = [
            f for f in texts if set(re.sub("_space-[^_]+", "", f.name).split("_")[:-1]) <= own
        ]
        found[:0] = sorted(fitting, key=lambda file: len(file.name))
        if (folder / "dataset_description.json").exists():
            break
    return [file for file in found if not re.search(r"(participants|scans|sessions)\.", file.name)]


def find(path: Path) -> Path | None:
    """Return the channels.tsv that applies."""
    return next((f for f in reversed(inherited(path)) if f.name.endswith("channels.tsv")), None)


def apply(file: Path, data: Any) -> set[str]:
    """Mark the bad channels and set the types. Return the channels whose type the file tells."""
    table = _read(file)
    if unknown := [name for name in table.index if name not in data.ch_names]:
        warn(
            DataWarning,
            f"{file.name} lists {listing(unknown)}, which the recording does not have, so what it "
            "says of them is not used.",
            "Spell the names as the recording does.",
        )
    table = table.drop(unknown)
    bads = [*data.info["bads"], *table.index[table.status == "BAD"]]
    own = dict(zip(data.ch_names, data.get_channel_types(), strict=True))
    projected = {name for each in data.info["projs"] for name in each["data"]["col_names"]}
    types = {
        name: _TYPES.get(kind, "misc")
        for name, kind in table["type"].items()
        if kind not in ("", "N/A") and not kind.startswith(("MEG", "NIRS"))
    }
    changed = {n: kind for n, kind in types.items() if kind != own[n] and n not in projected}
    data.set_channel_types(changed, verbose="error")
    bads += [name for name in projected & set(types) if types[name] != own[name]]
    data.info["bads"] = list(dict.fromkeys(bads))
    return set(types)


def _read(file: Path) -> pd.DataFrame:
    try:
        table = pd.read_csv(
            file, sep="\t", dtype=str, keep_default_na=False, encoding_errors="replace"
        )
        table = table.rename(columns=lambda name: name.strip().lower())
        table.index = table["name"].str.strip()
    except (ValueError, KeyError) as error:
        raise ValueError(
            f"{file} is no table with tabs and a column 'name' ({error}). Correct it, or move it "
            "away."
        ) from None
    table = table[~table.index.duplicated()].reindex(columns=["type", "status"], fill_value="")
    return table.map(lambda text: str(text).strip().upper())
