"""What the name of an event says."""

import re
from collections import Counter
from collections.abc import Iterable

_NO_EVENT = "bad", "edge"


def tags_of(name: str) -> list[str]:
    """Return the parts between its slashes, without any spaces."""
    return [re.sub(r"\s+", "", tag) for tag in name.split("/")]


def fits(description: str, name: str) -> bool:
    """Tell whether an event is meant. As in MNE, "left" is also "visual/left"."""
    return Counter(tags_of(description)) <= Counter(tags_of(name))


def is_bad_span(name: str, wanted: Iterable[str] = ()) -> bool:
    """Tell whether it marks a bad span or a join. It does not if it is wanted by that very name."""
    is_wanted = any(is_bad_span(each) and fits(each, name) for each in wanted)
    return name.lower().startswith(_NO_EVENT) and not is_wanted
