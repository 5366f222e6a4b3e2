"""The names that the user gives to the columns of matrices."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...._core.messages import listing
from ...._core.results.names import plain_node
from ..._text import decode

_HEADERS = "name", "names", "channel", "channels", "label", "labels", "electrode", "electrodes"


def parse_channels(channels: Any) -> tuple[str, ...]:
    """Check a list, a text with commas, or a file with the names."""
    if isinstance(channels, str) and "," in channels and not os.path.isfile(channels):  # noqa: PTH113
        names = channels.split(",")
    elif isinstance(channels, str | os.PathLike):
        names = _names_in(Path(channels).expanduser())
    elif isinstance(channels, Iterable):
        names = list(map(str, channels))
    else:
        raise TypeError(f"channels must be a list of names or a file, got {channels!r}.")
    names = [name.strip() for name in names]
    if len(names) < 2 or not all(names) or len(set(names)) < len(names):
        raise ValueError(
            f"--channels needs a different name for each column; got {listing(names, 30)}."
        )
    return tuple(names)


def _names_in(path: Path) -> list[str]:
    """Read one line of names, a name on each line, or a table with a column of them."""
    if not path.is_file():
        raise FileNotFoundError(
            f"--channels must be names with commas between them, or a file, but {path} is no file."
        )
    lines = [line for line in decode(path, path.read_bytes()).splitlines() if line.strip()]
    rows = [[cell.strip(" \"'") for cell in re.split(r"[\t;,]", line)] for line in lines]
    if len(rows) == 1:
        return list(filter(None, rows[0])) if len(rows[0]) > 1 else lines[0].split()
    titled = [n for row in rows[:1] for n, title in enumerate(row) if title.lower() in _HEADERS]
    if titled:
        return [row[titled[0]] if len(row) > titled[0] else "" for row in rows[1:]]
    if any(any(row[1:]) for row in rows):
        raise ValueError(
            f"{path.name} has several columns. Title that of the channels 'name', or save the "
            "names alone, with one on each line."
        )
    return [row[0] for row in rows]


def renamed(own_names: list[str], given: list[str]) -> list[str]:
    """Return the given names, if they fit a matrix that has these."""
    if len(given) != len(own_names):
        raise ValueError(
            f"It has {len(own_names)} channels, but --channels names {len(given)}. Give one name "
            "for each, in their order."
        )
    places = {plain_node(name): n for n, name in enumerate(own_names) if not name.isdecimal()}
    for number, name in enumerate(given):
        if places.get(plain_node(name), number) != number:
            raise ValueError(
                f"Its header has {name} as channel {places[plain_node(name)] + 1}, but --channels "
                f"as channel {number + 1}. Correct their order, or leave --channels out."
            )
    return given
