"""Clean recordings before their connectivity is computed."""

from ._clean import clean

__all__ = ["clean"]
