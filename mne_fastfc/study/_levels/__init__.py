"""The things that a study tests."""

from .base import Level
from .links import Links

#: In the order of the report.
LEVELS: list[Level] = [Links()]
