"""What a recording's path tells of it."""

import re
from pathlib import Path

from .kinds import ending_of

DATATYPES = "eeg", "meg", "ieeg", "nirs"
#: The columns for the entities of BIDS, where those have another name.
LONG_NAMES = {
    **{"sub": "subject", "ses": "session", "acq": "acquisition", "proc": "processing"},
    **{"desc": "description", "rec": "recording"},
}
#: These have always been columns. Any other gives way to a column of the user's table.
FIRST = "subject", "session", "task", "acquisition", "run"
_KEYS = "sub", "ses", "task", "acq", "run", "proc", "desc", "rec", "recording", "space"
_SUFFIX = re.compile(rf"[-_](raw|epo|ave|{'|'.join(DATATYPES)})$")


def without_suffix(stem: str) -> str:
    """Drop the "_raw", "-epo" or "_eeg" at the end of a name."""
    return _SUFFIX.sub("", stem)


def entities_of(path: Path, folders: tuple[str, ...] = ()) -> dict[str, str]:
    """Return the entities of a name, and those of its folders.

    ``variant`` is the rest of a name that has a subject, as "rest" is of sub-01_rest.edf.
    """
    ending = ending_of(path)
    stem = path.name[: len(path.name) - len(ending)]
    by_key, rest = _parse(without_suffix(stem))
    for folder in reversed(folders):
        by_key = _parse(folder)[0] | by_key
    suffix = match[1] if (match := _SUFFIX.search(stem)) else ""
    datatype = next((word for word in (suffix, path.parent.name) if word in DATATYPES), "")
    more = {"variant": "_".join(rest) if "sub" in by_key else "", "suffix": suffix}
    more |= {"datatype": datatype, "extension": ending}
    named = {LONG_NAMES.get(key, key): by_key[key] for key in _KEYS if key in by_key}
    return named | {name: value for name, value in more.items() if value}


def _parse(name: str) -> tuple[dict[str, str], list[str]]:
    by_key = {}
    rest = []
    for word in name.split("_"):
        key, _, value = word.partition("-")
        # A label ends with its number: sub-01-pre is 01, and sub-CON-01 is not CON.
        numbered = re.match(r"([A-Za-z+]+-)*[A-Za-z+]*\d[A-Za-z0-9+]*", value)
        label = (numbered if key in ("sub", "run") else None) or re.match(r"[A-Za-z0-9+-]+", value)
        if key in _KEYS and label:
            by_key[key] = label[0]
            word = value[label.end() :].strip("-")
        rest += [word] if word and key != "split" else []
    return by_key, rest
