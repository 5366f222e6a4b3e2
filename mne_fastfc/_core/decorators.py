"""What every public function does around its own work."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from .blas import blas_threads
from .docs import expand
from .messages import verbosity

_P = ParamSpec("_P")
_R = TypeVar("_R")
_RANDOM_STATE = re.compile(r"^random_state( : .*\n)(?: +.*\n)+", re.MULTILINE)  # in a docstring
_RNG = (
    r"\g<0>rng\1    Another name for ``random_state``, as in MNE.\n\n    .. versionadded:: 0.4.0\n"
)


def public(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Fill in the shared docstring text, honour ``verbose``, and keep BLAS to one thread."""
    function.__doc__ = expand(inspect.cleandoc(function.__doc__ or ""))

    @functools.wraps(function)
    def call(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with verbosity(kwargs.get("verbose")), blas_threads(many=False):
            return function(*args, **kwargs)

    return takes_rng(call) if "random_state" in inspect.signature(function).parameters else call


def takes_rng(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Give ``random_state`` the second name that MNE has for it, also in the help page."""

    @functools.wraps(function)
    def call(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        rename_rng(kwargs)
        return function(*args, **kwargs)

    signature = inspect.signature(function)
    parameters = list(signature.parameters.values())
    seed = signature.parameters["random_state"]
    parameters.insert(parameters.index(seed) + 1, seed.replace(name="rng"))
    vars(call)["__signature__"] = signature.replace(parameters=parameters)
    call.__doc__ = _RANDOM_STATE.sub(_RNG, inspect.cleandoc(function.__doc__ or ""), count=1)
    return call


def rename_rng(keywords: dict[str, Any]) -> None:
    """Turn ``rng`` into ``random_state``."""
    if "rng" not in keywords:
        return
    rng = keywords.pop("rng")
    if keywords.get("random_state") is None:
        keywords["random_state"] = rng
    elif rng is not None:
        raise TypeError("rng is another name for random_state. Pass only one of them.")
