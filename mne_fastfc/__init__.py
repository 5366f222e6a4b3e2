"""Fast nonlinear connectivity measures for MNE-Python."""

import lazy_loader as _lazy_loader

from ._version import __version__ as __version__

# The names are listed in __init__.pyi. Importing them all would take seconds, even for --help.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in __all__ if name not in ("measures", "__version__")]
