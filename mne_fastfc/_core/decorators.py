"""What every public function does around its own work."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from .blas import blas_threads
from .docs import expand
from .messages import verbosity

_P = ParamSpec("_P")
_R = TypeVar("_R")


def public(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Fill in the shared docstring text, honour ``verbose``, and keep BLAS to one thread."""
    function.__doc__ = expand(inspect.cleandoc(function.__doc__ or ""))

    @functools.wraps(function)
    def call(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with verbosity(kwargs.get("verbose")), blas_threads(many=False):
            return function(*args, **kwargs)

    return call
