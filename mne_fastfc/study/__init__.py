"""A whole study in one call: from a folder of recordings to tables, tests and a report."""

from ._read import Results, read
from ._run import Summary, run

__all__ = ["Results", "Summary", "read", "run"]
