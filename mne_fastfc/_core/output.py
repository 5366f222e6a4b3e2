"""Where pickles from earlier releases look for ``to_xarray``, ``to_table`` and ``stack``."""

import sys

from .results import labelled, subjects, tables

for _module in labelled, subjects, tables:
    sys.modules[_module.__name__.replace(".results.", ".output.")] = _module
