"""Numbers, and gaps among them, as people write them."""

import pandas as pd

NO_VALUE = {"", "n/a", "na", "nan", "null", "#n/a"}
_DECIMAL_COMMA, _THOUSANDS_COMMA = r"[+−-]?\d+(,\d+)?", r"[+−-]?\d{1,3}(,\d{3})?"


def to_numbers(texts: pd.Series, *, commas: bool = False) -> pd.Series:
    """Return NaN for a text that is no number. ``commas`` allows plain decimal commas.

    They are not plain if all could mark thousands, as in 1,234.
    """
    may_be_decimal = commas and texts.str.fullmatch(_DECIMAL_COMMA).all()
    if may_be_decimal and not texts.str.fullmatch(_THOUSANDS_COMMA).all():
        texts = texts.str.replace(",", ".")
    return pd.to_numeric(texts.str.replace("−", "-"), errors="coerce")
