"""The works that the docstrings, the manual and a study's report cite."""

import re
from pathlib import Path

_LINES = Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines()
#: By each line's key: the authors with the year, and the title with its place.
WORKS = {key: (authors, title) for key, authors, title in (line.split(" | ") for line in _LINES)}
_OF_METHODS = {
    "sl": "stam2002",
    "cross_apen": "pincus1996",
    "cross_sampen": "richman2000",
    "s": "arnhold1999",
    "h": "arnhold1999",
    "n": "quiroga2002",
    "m": "andrzejak2003",
    "l": "chicharro2009",
    "mi": "kraskov2004",
    "te": "schreiber2000",
    "mte": "novelli2019",
    "pte": "lobier2014",
    "dpte": "hillebrand2016",
    "plv": "lachaux1999",
    "pli": "stam2007",
    "wpli": "vinck2011",
    "imcoh": "nolte2004",
    "correlation": None,
    "aec": "hipp2012",
    "wsmi": "king2013",
}


def entry(key: str) -> str:
    """Return a work as a list of references shows it."""
    return "{}. {}.".format(*WORKS[key])


def cite(text: str, cited: dict[str, str]) -> str:
    """Replace each ``{work}`` or ``{method}`` by its authors, and note the work in ``cited``."""

    def replace(found: re.Match[str]) -> str:
        if (key := _OF_METHODS.get(found[1], found[1])) is None:
            return ""
        cited[key] = entry(key)
        return f" ({WORKS[key][0]})"

    return re.sub(r" \{(\w+)\}", replace, text)
