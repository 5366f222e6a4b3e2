"""Identify a user's function by what it does, and not by where it stands or by its comments."""

import dis
import functools
import inspect
import itertools
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import joblib

_FILLING = {"append", "extend", "add", "insert"}


def is_users(module: ModuleType | None) -> bool:
    """Tell a module that the user has written from Python's own, an installed one and ours."""
    name = getattr(module, "__name__", "").partition(".")[0]
    if module is None or name == "__main__":
        return True
    folders = Path(getattr(module, "__file__", None) or "").parts
    installed = not {"site-packages", "dist-packages"}.isdisjoint(folders)
    if installed or name == "mne_fastfc":
        return False
    return not (name in sys.stdlib_module_names and _is_pythons(module))


def _is_pythons(module: ModuleType) -> bool:
    file = getattr(module, "__file__", None)
    return file is None or Path(file).is_relative_to(sys.base_prefix)


class Fingerprint:
    """The hash of a function, with all that it uses of the user's own functions and values."""

    def __init__(self, function: Any) -> None:
        self.modules: set[str] = set()  # the user's that it needs
        self._seen: list[Any] = []
        self.value = str(joblib.hash(repr(self._of(function))))

    def _of(self, value: Any) -> Any:
        if isinstance(value, str | bytes | int | float | complex | Path | None):
            return repr(value)
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, CodeType):
            return [(each.opname, self._of(each.argval)) for each in dis.get_instructions(value)]
        if isinstance(value, tuple | frozenset | set):
            parts = [repr(self._of(each)) for each in value]
            return parts if isinstance(value, tuple) else sorted(parts)
        if any(value is each for each in self._seen):
            return "seen"
        self._seen.append(value)
        return self._of_compound(value)

    def _of_compound(self, value: Any) -> Any:
        if isinstance(value, list | Mapping):
            return self._of(tuple(value.items() if isinstance(value, Mapping) else value))
        if isinstance(value, functools.partial):
            return self._of((value.func, value.args, value.keywords))
        if inspect.ismethod(value):
            return self._of((value.__func__, value.__self__))
        owner = value if inspect.isroutine(value) or inspect.isclass(value) else type(value)
        if not is_users(sys.modules.get(module := str(getattr(owner, "__module__", "builtins")))):
            with suppress(Exception):  # a lock or an open file has no value to hash
                return (module, owner.__name__) if owner is value else joblib.hash(value)
            return type(value).__name__
        self.modules.add(module)
        if isinstance(value, FunctionType):
            defaults = value.__defaults__, value.__kwdefaults__
            return self._of((value.__code__, defaults, *_used_by(value), *self._in_modules(value)))
        own = {
            k: v for k, v in getattr(value, "__dict__", {}).items() if k[0] != "_" or callable(v)
        }
        return self._of((own, value.__bases__ if inspect.isclass(value) else type(value)))

    def _in_modules(self, function: FunctionType) -> Iterator[Any]:
        """Yield what a function takes from the user's modules, as in ``helpers.notch``."""
        names = dict.fromkeys(str(each.argval) for each in _instructions(function.__code__))
        for module in _used_by(function):
            if isinstance(module, ModuleType) and is_users(module):
                self.modules.add(module.__name__)
                yield from (vars(module)[n] for n in names if n in vars(module) and n[:2] != "__")


def _instructions(code: CodeType) -> list[dis.Instruction]:
    inner = [each for each in code.co_consts if isinstance(each, CodeType)]
    return [*dis.get_instructions(code), *itertools.chain(*map(_instructions, inner))]


def _used_by(function: FunctionType) -> Iterator[Any]:
    """Yield the values from outside that it reads. Those that it fills, as a log, do not count."""
    steps, outside = _instructions(function.__code__), dict(function.__globals__)
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it is not assigned yet
            outside[name] = cell.cell_contents
    read = [each.argval for each in steps if each.opname in ("LOAD_GLOBAL", "LOAD_DEREF")]
    state = {each.argval for each in steps if each.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    state |= {a.argval for a, b in itertools.pairwise(steps) if str(b.argval) in _FILLING}
    for name in dict.fromkeys(read):
        if name in outside and (name not in state or isinstance(outside[name], ModuleType)):
            yield outside[name]
