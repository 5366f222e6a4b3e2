"""What every public function does around its own work."""

import functools
import inspect
from collections.abc import Callable
from contextlib import nullcontext
from typing import ParamSpec, TypeVar

from .docs import expand
from .messages import log_level
from .run.backends import with_cpu_behind

_P = ParamSpec("_P")
_R = TypeVar("_R")


def public(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Fill in the shared docstring text, and honour ``verbose``."""
    function.__doc__ = expand(inspect.cleandoc(function.__doc__ or ""))

    @functools.wraps(function)
    def call(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with nullcontext() if kwargs.get("verbose") is None else log_level(kwargs["verbose"]):
            return function(*args, **kwargs)

    return call


def measure(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Do as :func:`public`, and go back to the CPU if the GPU refuses the work."""

    @public
    @functools.wraps(function)
    def call(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        if isinstance(kwargs.get("n_jobs"), str):
            return with_cpu_behind(function, *args, **kwargs)
        return function(*args, **kwargs)

    vars(call)["_measure"] = call  # functools.wraps copies this, but to another function
    return call


def is_measure(function: object) -> bool:
    """Tell whether this very function is one of our measures, and not a wrapper around one."""
    return getattr(function, "_measure", None) is function
