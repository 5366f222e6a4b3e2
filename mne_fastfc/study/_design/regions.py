"""The regions that a study averages its links over."""

import json
import os
from pathlib import Path
from typing import Any

from ..._core.results.names import as_written
from ..._regions.averaging import check_regions
from .._text import decode
from .table import read_table


def parse_regions(regions: Any) -> str | dict[str, list[str]] | None:
    """Check "lobes", None or a dict, or read a file."""
    if regions is None or (isinstance(regions, str) and regions in ("lobes", "none")):
        return "lobes" if regions == "lobes" else None
    if not isinstance(regions, str | os.PathLike):
        return check_regions(regions)
    if not (path := Path(regions).expanduser()).is_file():
        raise FileNotFoundError(f"--regions must be lobes, none or a file, but {path} is no file.")
    if path.suffix.lower() != ".json":
        return check_regions(_from_table(path))
    try:
        return check_regions(json.loads(decode(path, path.read_bytes())))
    except json.JSONDecodeError as error:
        raise ValueError(f"{path.name} is not valid JSON: {error}. Correct that line.") from None


def _from_table(path: Path) -> dict[str, list[Any]]:
    table = read_table(path).rename(columns=lambda name: str(name).lower().removesuffix("s"))
    nodes = [name for name in ("channel", "node", "name", "electrode") if name in table]
    if "region" not in table or not nodes:
        raise ValueError(
            f"{path.name} needs the columns 'region' and 'channel', with a row for each channel."
        )
    rows = table.dropna(subset=["region", nodes[0]])
    typed = rows["region"].map(as_written)
    regions = typed.groupby(typed.str.casefold()).transform("first")  # "Back" is "back"
    return dict(rows[nodes[0]].groupby(regions, sort=False).agg(list))
