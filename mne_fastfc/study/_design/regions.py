"""The regions that a study averages its links over."""

import json
import os
import re
from pathlib import Path
from typing import Any

from ..._core.messages import listing, warn
from ..._core.results.names import as_written
from ..._regions.averaging import check_regions
from ...exceptions import DesignWarning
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


def _names_in(cell: Any) -> list[Any]:
    return re.split(r"\s*[,;]\s*", cell.strip(",; ")) if isinstance(cell, str) else [cell]


def _from_table(path: Path) -> dict[str, list[Any]]:
    table = read_table(path).rename(columns=lambda name: str(name).lower().removesuffix("s"))
    nodes = [name for name in ("channel", "node", "name", "electrode") if name in table]
    if "region" not in table or not nodes:
        raise ValueError(
            f"{path.name} needs the columns 'region' and 'channel', with a row for each channel."
        )
    rows = table.dropna(subset=nodes[0])
    rows = rows.assign(**{nodes[0]: rows[nodes[0]].map(_names_in)}).explode(nodes[0])
    if len(lacking := rows[nodes[0]][rows["region"].isna()]):
        warn(
            DesignWarning,
            f"{path.name} gives no region for {listing(lacking.tolist())}, so those are in none.",
            "Write the region into every row, without merged cells and not as NA, or remove those "
            "rows.",
        )
    rows = rows.dropna(subset="region")
    typed = rows["region"].map(as_written)
    regions = typed.groupby(typed.str.casefold()).transform("first")  # "Back" is "back"
    return dict(rows[nodes[0]].groupby(regions, sort=False).agg(list))
