"""The functions that users bring: how to load, name and call them."""

import importlib
import sys
import traceback
from pathlib import Path
from typing import Any

from .._core.blas import blas_threads
from ._fingerprint import Fingerprint


class UserFunction:
    """One of them, as it was when the study began."""

    def __init__(self, function: Any, role: str) -> None:
        """Take a function, or a text such as "module:function". ``role`` names the option."""
        self.function = _load(function, role) if isinstance(function, str) else function
        if not callable(self.function):
            raise TypeError(f"{role} must be a function, got {type(self.function).__name__}.")
        inner = getattr(self.function, "func", self.function)
        self.name = getattr(inner, "__name__", type(inner).__name__)
        fingerprint = Fingerprint(self.function)
        self.code, self.modules = fingerprint.value, fingerprint.modules

    def __str__(self) -> str:
        return self.name

    def __deepcopy__(self, memo: Any) -> "UserFunction":
        return self

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Call it. An error names the function, and the last of the user's lines on its way."""
        try:
            with blas_threads(many=True):
                return self.function(*args, **kwargs)
        except Exception as error:
            frames = traceback.walk_tb(error.__traceback__)
            own = [(f, n) for f, n in frames if f.f_globals.get("__name__") in self.modules]
            where = ""
            if own:
                where = f" in line {own[-1][1]} of {Path(own[-1][0].f_code.co_filename).name}"
            said = f"{type(error).__name__}: {str(error).rstrip('.')}"
            raise ValueError(f"Your function {self.name} failed{where}, with {said}.") from error


def _load(text: str, role: str) -> Any:
    place, _, name = text.rpartition(":")
    if not (place and name):
        raise ValueError(f"{role} must be written as module:function, got {text!r}.")
    file = Path(place).expanduser().absolute()
    folder, module = (file.parent, file.stem) if file.suffix == ".py" else (Path.cwd(), place)
    sys.path.insert(0, str(folder))
    try:
        importlib.invalidate_caches()
        found = importlib.import_module(module)
    except Exception as error:  # whatever the user's module dies of
        raise ValueError(
            f"{role} names {place}, which cannot be imported ({type(error).__name__}: {error}). "
            "Put it into the current folder, or give the path of its .py file."
        ) from error
    finally:
        sys.path.remove(str(folder))
    if not hasattr(found, name):
        raise ValueError(f"{role} names {name}, but {found.__file__} has no such function.")
    return getattr(found, name)
