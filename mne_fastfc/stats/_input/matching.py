"""Who is who: which row of a design, or which partner, belongs to each observation."""

import itertools
from collections.abc import Hashable, Iterator, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import pandas as pd

from ..._core.messages import listing, warn
from ..._core.results.names import (
    as_written,
    names_subjects,
    occasion_named,
    plain_label,
    spelling_for,
)
from ...exceptions import DesignWarning

_MOST_COMBINATIONS = 1000


class _Trust(IntEnum):
    """How surely a column is meant to identify the rows; the surest is lowest."""

    CHOSEN, NAMED, INDEX, TEXT, NUMBERS, ROW_NUMBERS = range(6)


class _Column(NamedTuple):
    name: str
    values: list[Any]
    trust: _Trust


class _Match(NamedTuple):
    trusts: tuple[_Trust, ...]  # of the match as a whole, then of its columns from the weakest
    rows: list[int]
    names: str


def rows_of(labels: list[Any], design: pd.DataFrame, subject: Any) -> list[int] | None:
    """Return the design's row for each label, or None if the design has no labels."""
    columns = sorted(_columns(design, subject), key=lambda column: column.trust)
    matches = sorted(_matches(labels, columns))
    rivals = [c for c in columns if c.trust <= _Trust.TEXT and _could_identify(c, labels)]
    if matches and matches[0].trusts[0] <= _Trust.TEXT:
        return _only_order(matches)
    if matches and not any(_overlap(c.values, labels) and _is_unique(c.values) for c in rivals):
        _warn_of_weak_match(matches[0], [c for c in rivals if _is_unique(c.values)])
        return matches[0].rows
    if rivals:
        return _in_subjects_order(labels, max(rivals, key=lambda c: _overlap(c.values, labels)))
    _warn_of_position(labels, columns, len(design))
    return None


def _columns(design: pd.DataFrame, subject: Any) -> Iterator[_Column]:
    for name, column in design.items():
        named = names_subjects(name) or occasion_named(name)
        numbers = pd.api.types.is_numeric_dtype(column)
        trust = _Trust.NUMBERS if numbers else _Trust.TEXT
        trust = _Trust.CHOSEN if name == subject else _Trust.NAMED if named else trust
        yield _Column(str(name), column.tolist(), trust)
    for level, name in enumerate(design.index.names):
        index = design.index.get_level_values(level)
        counts = name is None and design.index.nlevels == 1 and index.dtype.kind in "iu"
        trust = _Trust.ROW_NUMBERS if counts else _Trust.INDEX
        named = names_subjects(name) or design.index.nlevels > 1
        yield _Column(str(name or "index"), index.tolist(), _Trust.NAMED if named else trust)


def _spelled_alike(first: Sequence[Any], second: Sequence[Any]) -> tuple[list[Any], list[Any]]:
    """Return both in the plainest spelling that keeps each side's labels apart."""
    spell = spelling_for(first, second)
    return list(map(spell, first)), list(map(spell, second))


def _readings(labels: list[Any]) -> Iterator[list[Sequence[Any]]]:
    """Yield the labels as one part, and then as several: tuples, "s1/pre" or "sub-01_ses-a"."""
    tuples = all(isinstance(label, tuple) for label in labels)
    yield [["/".join(map(str, label)) for label in labels] if tuples else labels]
    splits = [labels] if tuples else [[str(x).split(sign) for x in labels] for sign in "/_"]
    for parts in splits:
        if len(set(map(len, parts))) == 1 and (tuples or len(parts[0]) > 1):
            yield list(zip(*parts, strict=True))


def _matches(labels: list[Any], columns: list[_Column]) -> Iterator[_Match]:
    """Yield every choice of columns whose rows are the labels."""
    for parts in _readings(labels):
        fitting = [found for part in parts if (found := _fitting(part, columns, len(parts) > 1))]
        for choice in itertools.islice(itertools.product(*fitting), _MOST_COMBINATIONS):
            if not choice:
                continue
            used, ours, theirs = zip(*choice, strict=True)
            keys, own = list(zip(*ours, strict=True)), list(zip(*theirs, strict=True))
            unique, whole = _is_unique(keys) and set(keys) == set(own), len(fitting) == len(parts)
            if len(keys) == len(own) and (unique or (keys == own and whole and _tells(used))):
                row_of = {key: row for row, key in enumerate(own)}
                rows = [row_of[key] for key in keys] if unique else list(range(len(keys)))
                trusts = tuple(sorted((column.trust for column in used), reverse=True))
                trusts = (min(trusts[0], max(trusts[-1], _Trust.TEXT)), *trusts)
                yield _Match(trusts, rows, " and ".join(repr(column.name) for column in used))


def _tells(columns: Sequence[_Column]) -> bool:
    return any(column.trust <= _Trust.TEXT for column in columns)


def _fitting(part: Sequence[Any], columns: list[_Column], several: bool) -> list[Any]:
    """List the columns that hold just these labels, with both sides spelled alike."""
    found = []
    for column in columns:
        if not all(isinstance(value, Hashable) for value in column.values):
            continue
        ours, theirs = _spelled_alike(part, column.values)
        if set(ours) == set(theirs) and not (several and column.trust is _Trust.ROW_NUMBERS):
            found.append((column, ours, theirs))
    return found


def _is_unique(values: Sequence[Any]) -> bool:
    return len(set(map(as_written, values))) == len(values)


def _overlap(values: list[Any], labels: list[Any]) -> float:
    """Return the largest share of the labels, or of one of their parts, that a column has."""
    own = set(map(plain_label, values))
    parts = [set(map(plain_label, part)) for parts in _readings(labels) for part in parts]
    most = max(map(len, parts[1:] or parts))  # a session's few labels identify nobody
    return max(len(part & own) / len(part) for part in parts if len(part) >= most)


def _could_identify(column: _Column, labels: list[Any]) -> bool:
    if column.trust is _Trust.CHOSEN or names_subjects(column.name):
        return True
    if column.trust is _Trust.INDEX and _is_unique(column.values):
        return True
    return _overlap(column.values, labels) > 0.5


def _only_order(matches: list[_Match]) -> list[int]:
    best = matches[0]
    for other in matches[1:]:
        if other.trusts == best.trusts and other.rows != best.rows:
            raise ValueError(
                f"The observations' labels fit the design's {best.names}, but also its "
                f"{other.names}, in another order. Drop the column that is not meant."
            )
    return best.rows


def _warn_of_weak_match(match: _Match, rivals: list[_Column]) -> None:
    """Numbers may equal the labels by accident."""
    if rivals or match.rows != sorted(match.rows):
        other = f"by its column {rivals[0].name!r}" if rivals else "by position"
        warn(
            DesignWarning,
            f"The observations' labels were matched to the numbers in the design's {match.names}, "
            f"and not {other}.",
            "Put the labels into a column 'subject'. To match by position, pass a list.",
        )


def _in_subjects_order(labels: list[Any], column: _Column) -> list[int]:
    """Accept labels of which only the subject is in the design, if they are in its order."""
    parts = [part for parts in _readings(labels) for part in parts]
    spelled = [(*_spelled_alike(part, column.values), part) for part in parts]
    ours, theirs, part = max(spelled, key=lambda each: len(set(each[0]) & set(each[1])))
    if ours == theirs:
        warn(
            DesignWarning,
            f"Of labels such as {labels[0]!r}, only the subject is in the design, so each "
            "subject's observations were matched to its rows by position.",
            "Give the design a column for each part of the labels.",
        )
        return list(range(len(labels)))
    lone = _unmatched(part, ours, theirs), _unmatched(column.values, theirs, ours)
    cause = (
        f"Only the observations have [{lone[0]}], and only the design has [{lone[1]}]."
        if any(lone)
        else f"The {len(labels)} labels repeat, and do not come as often or in the same order as "
        f"those of the design's {len(theirs)} rows."
    )
    raise ValueError(
        f"The design's column {column.name!r} and the observations disagree about the subjects. "
        f"{cause} Give both the same labels; for repeated measures, use keys such as "
        "(subject, session). To match by position, pass a list."
    )


def _unmatched(written: Sequence[Any], keys: list[Any], others: list[Any]) -> str:
    known = set(others)
    lone = (as_written(label) for label, key in zip(written, keys, strict=True) if key not in known)
    return listing(list(dict.fromkeys(lone)))


def _warn_of_position(labels: list[Any], columns: list[_Column], n_rows: int) -> None:
    """Warn if the design has labels of another kind, or was sorted since it was made."""
    for column in columns if len(labels) == n_rows else ():
        if column.trust is _Trust.ROW_NUMBERS:
            numbered = _overlap(column.values, labels) and column.values != list(range(n_rows))
            doubtful = numbered or column.values != sorted(column.values)
        else:
            text = all(isinstance(value, str) for value in column.values)
            doubtful = _is_unique(column.values) and (text or _overlap(column.values, labels) > 0.5)
        if doubtful:
            return warn(
                DesignWarning,
                f"The observations have labels such as {labels[0]!r}, but the design's "
                f"{column.name!r} has others, such as {column.values[0]!r}. They were matched by "
                "position.",
                "Put the labels into a column 'subject' or, if the order is right, pass a list.",
            )


def pairing(first: list[Any] | None, second: list[Any] | None) -> Any:
    """Return the order that lines the second of two paired groups up with the first."""
    if first is None or second is None or first == second:
        return slice(None)
    readings = itertools.product(*(map(_varying, _readings(each)) for each in (first, second)))
    spelled = [_keys(*pair) for pair in readings if len(pair[0]) == len(pair[1])]
    ours, theirs = max(spelled, key=lambda keys: len(set(keys[0]) & set(keys[1])), default=([], []))
    if set(ours).isdisjoint(theirs):
        warn(
            DesignWarning,
            "The paired groups share no subject label, so they are paired by position.",
            "Give the same subject the same label or, if the order is right, pass lists.",
        )
        return slice(None)
    odd = [
        label
        for labels, keys in ((first, ours), (second, theirs))
        for label, key in zip(labels, keys, strict=True)
        if (ours.count(key), theirs.count(key)) != (1, 1)
    ]
    if odd and ours != theirs:
        raise ValueError(
            "paired=True needs each subject once in each group, unlike "
            f"{listing(sorted(set(map(str, odd))))}. Leave those out of both groups."
        )
    return slice(None) if odd else [theirs.index(key) for key in ours]


def _varying(parts: list[Sequence[Any]]) -> list[Sequence[Any]]:
    """Leave out the parts that only name the group, as "pre" does in ("s1", "pre")."""
    return [part for part in parts if len(set(part)) > 1] or parts


def _keys(first: list[Sequence[Any]], second: list[Sequence[Any]]) -> tuple[list[Any], list[Any]]:
    ours, theirs = zip(*map(_spelled_alike, first, second), strict=True)
    return list(zip(*ours, strict=True)), list(zip(*theirs, strict=True))
