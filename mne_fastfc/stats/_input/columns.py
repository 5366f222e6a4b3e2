"""A design's columns as what they plainly are: numbers, dates or categories."""

import datetime
import difflib
import keyword
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..._core.messages import listing, warn
from ..._core.numerals import NO_VALUE, to_numbers
from ..._core.results.names import names_subjects
from ...exceptions import DesignWarning

_FEW_LEVELS = 6  # more different whole numbers than this are seldom codes
_MANY_LEVELS = 12  # more than this are a quantity, also where each occurs often
_NEARLY_SAME = 0.84  # "patinet" is 0.86 like "patient", and "female" 0.8 like "male"
_NO_VALUE = NO_VALUE | {"-", "--", "?", ".", "missing"}
_NO_NUMBER = (-9999, -999, -99, 999, 9999)
_DECIMAL_COMMA = re.compile(r"[+-]?[\d. ]*\d,\d+")
_THOUSANDS_SPACE = re.compile(r"(?<=\d)[ '’\xa0\u2009\u202f](?=\d{3}(?!\d))")
_THOUSANDS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_GROUPING = re.compile(r"group|site|condition|diagnosis|cent(re|er)|cohort|scanner", re.IGNORECASE)


def quoted(name: Any) -> str:
    """Spell a column's name as a formula needs it."""
    return str(name) if str(name).isidentifier() and not keyword.iskeyword(name) else f"`{name}`"


def require_values(name: Any, column: pd.Series) -> None:
    """Refuse a column with gaps."""
    blank = column.astype(object).map(lambda value: isinstance(value, str) and not value.strip())
    if len(rows := np.flatnonzero(column.isna() | blank)):
        raise ValueError(
            f"The design's column {name!r} has missing values, in row(s) {listing(rows.tolist())}. "
            "Fill them in, or leave those rows and their observations out."
        )


def spelled_twice(values: Sequence[Any], spell: Callable[[Any], str]) -> str:
    """Name the different values that have one plain spelling."""
    alike = defaultdict(list)
    for value in values:
        alike[spell(value)].append(repr(value))
    return listing([" and ".join(each) for each in alike.values() if len(each) > 1], 5)


def as_categories(name: Any, column: pd.Series) -> pd.Series:
    """Return the levels that occur, without spaces around them."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.cat.remove_unused_categories()
    elif pd.api.types.is_string_dtype(column):
        column = column.str.strip().astype("category")
    elif column.dtype in (bool, object):
        column = column.astype("category")
    else:
        return column
    levels = list(column.cat.categories)
    if alike := spelled_twice(levels, _plain_level):
        warn(
            DesignWarning,
            f"The design's column {name!r} has {alike}, which differ only in letter case, "
            "spaces or signs but are taken as different levels.",
            "Spell each level in one way or, if they do differ, give them names that differ more.",
        )
    elif slips := _likely_slips(column):
        warn(
            DesignWarning,
            f"The design's column {name!r} has {slips}. That may be a slip of the pen, but it is "
            "taken as a level of its own.",
            "Correct it or, if it is meant, give it a name that differs more.",
        )
    if gaps := [level for level in levels if str(level).casefold() in _NO_VALUE]:
        warn(
            DesignWarning,
            f"The design's column {name!r} has {listing(list(map(repr, gaps)))}, which looks like "
            "a missing value but is taken as a level.",
            "Leave those rows and their observations out, or give the level another name.",
        )
    return column


def _plain_level(level: Any) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(level)).casefold().strip(".,;:").split())


def _likely_slips(column: pd.Series) -> str:
    """Name the levels that occur once, and are spelled almost like a common one."""
    counts = column.astype(str).value_counts()
    common = [level for level, count in counts.items() if count > 2 and level.isalpha()]
    slips = []
    for level in counts.index[counts == 1]:
        if close := difflib.get_close_matches(level, common, 1, _NEARLY_SAME):
            slips.append(f"{level!r} once, beside {close[0]!r}")
    return listing(slips)


def as_meant(name: Any, column: pd.Series) -> pd.Series:
    """Return a column for which the formula does not say whether it is a quantity."""
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype == bool:
        return as_categories(name, column)
    values = column.tolist()
    if all(isinstance(value, datetime.date) for value in values):
        column = pd.to_datetime(column, utc=True)
        return (column - column.min()) / pd.Timedelta(days=1)
    if all(isinstance(value, datetime.timedelta) for value in values):
        return pd.to_timedelta(column) / pd.Timedelta(days=1)
    if all(isinstance(value, Real) and not isinstance(value, bool) for value in values):
        return _as_quantity(name, pd.to_numeric(column))
    if names_subjects(name) or pd.api.types.is_bool_dtype(column):
        return as_categories(name, column)
    return _from_text(name, column)


def _from_text(name: Any, column: pd.Series) -> pd.Series:
    texts = column.astype(str).str.strip().str.replace("−", "-")
    numbers = to_numbers(texts.str.replace(_THOUSANDS_SPACE, "", regex=True))
    commas = texts.str.fullmatch(_DECIMAL_COMMA) | texts.str.fullmatch(_THOUSANDS_COMMA)
    n_levels = texts.nunique()
    many = n_levels > _MANY_LEVELS or n_levels > max(_FEW_LEVELS, len(texts) / 2)
    quantity = many or (n_levels > 2 and (commas.any() or (numbers.dropna() % 1).any()))
    if quantity and numbers.notna().all():
        return _as_quantity(name, numbers)
    if quantity and (numbers.notna() | commas).mean() >= 0.5:
        odd = listing(list(map(repr, texts[numbers.isna()].unique())), 5)
        raise ValueError(
            f"The design's column {name!r} holds numbers, but also the text {odd}. "
            f"{_remedy_for_text(texts[commas])} or, for a level for each value, write "
            f"C({quoted(name)})."
        )
    if n_levels > _FEW_LEVELS and (n_levels > len(texts) / 2 or numbers.notna().any()):
        warn(
            DesignWarning,
            f"The design's column {name!r} holds text, so each of its {n_levels} values "
            f"({listing(list(map(repr, texts.unique())), 3)}) is taken as a level of its own.",
            "Convert a quantity with pandas.to_numeric or pandas.to_datetime. If they are "
            f"levels, write C({quoted(name)}).",
        )
    return as_categories(name, column if pd.api.types.is_string_dtype(column) else texts)


def _remedy_for_text(with_commas: pd.Series) -> str:
    if with_commas.empty:
        return "Replace those by numbers"
    if with_commas.str.fullmatch(_THOUSANDS_COMMA).all():
        return "Remove the commas if they mark thousands, and else make them decimal points,"
    return "Write decimal points for the commas (pandas reads such a file with decimal=','),"


def _as_quantity(name: Any, column: pd.Series) -> pd.Series:
    _warn_of_placeholders(name, column)
    _warn_of_thousands_points(name, column)
    return column


def _warn_of_thousands_points(name: Any, column: pd.Series) -> None:
    """Notice 950 and 1.200 side by side: whole hundreds, far above small numbers with decimals."""
    hundreds = column.between(100, 999) & (column % 1 == 0)
    small = column[~hundreds]
    broken = small[small % 1 > 0]
    if len(broken) and small.min() >= 1 and column[hundreds].min() > 10 * small.max():
        warn(
            DesignWarning,
            f"The design's column {name!r} has {broken.iloc[0]:.3f} beside "
            f"{column[hundreds].iloc[0]:g}. The point may mark thousands, but it is taken as a "
            "decimal point.",
            "If it marks thousands, save the table without such points.",
        )


def _warn_of_placeholders(name: Any, column: pd.Series) -> None:
    marked = column.isin(_NO_NUMBER)
    rest = column[~marked]
    if marked.any() and rest.nunique() > 1:
        distance = (column[marked] - rest.median()).abs().min()
        if distance > 2 * (rest.max() - rest.min()):
            warn(
                DesignWarning,
                f"The design's column {name!r} has {column[marked].iloc[0]:g}, which looks like a "
                "code for a missing value but is taken as a number.",
                "Leave those rows and their observations out.",
            )


def warn_of_codes(name: Any, column: pd.Series) -> None:
    """Warn if numbers that are taken as a quantity look like the codes of groups."""
    if not pd.api.types.is_numeric_dtype(column) or column.nunique() < 3 or (column % 1).any():
        return
    levels = sorted(column.astype(int).unique().tolist())
    counted = levels[0] in (0, 1) and levels[-1] - levels[0] == len(levels) - 1
    few = len(levels) <= _FEW_LEVELS and (counted or _GROUPING.search(str(name)))
    if len(column) >= 2 * len(levels) and (few or names_subjects(name)):
        warn(
            DesignWarning,
            f"The design's column {name!r} holds only the numbers {listing(levels)}, and is fitted "
            "as one slope, not as groups.",
            f"Write C({quoted(name)}) for groups, or I({quoted(name)}) for a slope.",
        )
