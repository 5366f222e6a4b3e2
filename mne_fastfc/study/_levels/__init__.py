"""The things that a study tests."""

from .base import Level
from .graph import Graph
from .head import Head
from .links import Links
from .regions import Regions

#: In the order of the report.
LEVELS: list[Level] = [Head(), Regions(), Graph(), Links()]
