"""Which names mean the same subject, or the same node."""

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from functools import partial
from numbers import Real
from typing import Any

_ENTITY = re.compile(r"^((sub|ses|task|run|acq)-|(sub|subj|subject)[_ ]?(?=\d+$))")
_TYPE = re.compile(r"^(eeg|meg|seeg|ecog|dbs|pol)[ _-]+(?=[a-z])")
_SUBJECT = re.compile(r"(subject|subj|participant)(id|code|no|nr|number)?|sub|(sub|patient)?id")
_PERSON = re.compile(
    r"(patient|person|proband|volunteer|individual|child|animal)(id|code|no|nr|number)?"
)
_OCCASION = re.compile(r"(session|ses|task|run|visit|time|timepoint|condition)(id)?")
_OLD_10_20 = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}


def names_subjects(name: Any) -> bool:
    """Tell whether a column has one of the usual names for subjects' labels."""
    return bool(_SUBJECT.fullmatch(_letters(name)))


def person_columns(table: Any) -> list[Any]:
    """List the columns with other names for people. A column "patient" of yes and no is none."""
    named = [name for name in table if _PERSON.fullmatch(_letters(name))]
    many = [name for name in named if table[name].nunique() >= max(3, len(table) / 20)]
    return [name for name in many if table[name].value_counts().max() <= len(table) / 3]


def _letters(name: Any) -> str:
    return re.sub(r"[\W_]", "", str(name).casefold())


def occasion_named(name: Any) -> str:
    """Return "session", "task" or the like, if a column has a usual name for one of those."""
    found = _OCCASION.fullmatch(_letters(name))
    return "" if found is None else "session" if found[1] == "ses" else found[1]


def as_written(label: Any) -> str:
    """Return a label as text. A whole number is one also where a gap made its column floats."""
    whole = isinstance(label, Real) and not isinstance(label, bool) and float(label).is_integer()
    return str(int(label)) if whole else str(label)


def plain_label(label: Any) -> str:
    """Spell 1, "01" and "sub-01" alike."""
    text = _ENTITY.sub("", as_written(label).strip().casefold())
    return str(int(text)) if text.isdecimal() else text


def plain_node(name: Any, on_scalp: bool = True) -> str:
    """Spell "EEG T3", "T7." and "t7" alike. A type stays where only a number follows it.

    Only on the scalp is T3 the old name of T7. On a shaft they are two contacts.
    """
    text = _TYPE.sub("", str(name).casefold().strip(" .\t\x00")).replace(" ", "")
    parts = re.sub(r"(?<!\d)0+(?=\d)", "", text).split("-")
    return "-".join(_OLD_10_20.get(part, part) if on_scalp else part for part in parts)


def node_speller(
    lists: Iterable[Sequence[Any]], implanted: Collection[Any] = ()
) -> Callable[[Any], str]:
    """Return :func:`plain_node`, without the old names of the scalp if a shaft has taken those."""
    taken = {part for name in implanted for part in plain_node(name, on_scalp=False).split("-")}
    is_shaft = not taken.isdisjoint({*_OLD_10_20, *_OLD_10_20.values()})
    for names in lists:  # a file without types, such as EDF, shows a shaft only by its names
        plain = {plain_node(name, on_scalp=False) for name in names}
        is_shaft |= bool(plain & {"t1", "t2"}) and (plain >= {"t3", "t7"} or plain >= {"t4", "t8"})
    return partial(plain_node, on_scalp=not is_shaft)


def spelling_for(*sides: Sequence[Any]) -> Callable[[Any], Hashable]:
    """Return the plainest way to spell labels by which no two of one side become equal."""
    for spell in plain_label, lambda label: as_written(label).removeprefix("sub-"), as_written:
        if all(len(set(map(spell, side))) == len(set(side)) for side in sides):
            return spell
    return lambda label: label


def shared_spellings(
    lists: Sequence[Sequence[Any]], implanted: Collection[Any] = ()
) -> dict[Any, Any]:
    """Map each node to the first name that means the same, unless one list has both."""
    distinct = list(dict.fromkeys(map(tuple, lists)))
    if len(distinct) == 1:
        return {}
    spell = node_speller(distinct, implanted)
    plain = {name: spell(name) for names in distinct for name in names}
    clashing = set()
    for names in distinct:
        seen: dict[str, Any] = {}
        clashing |= {plain[name] for name in names if seen.setdefault(plain[name], name) != name}
    first: dict[str, Any] = {}
    found = {
        name: first.setdefault(key, name) for name, key in plain.items() if key not in clashing
    }
    return {name: spelling for name, spelling in found.items() if name != spelling}


def spelled_as_in(
    known: Sequence[Any], names: Sequence[Any], implanted: Collection[Any] = ()
) -> list[Any]:
    """Return the names, each as ``known`` spells it if that has it."""
    spellings = shared_spellings([known, names], implanted)
    return [spellings.get(name, name) for name in names]
