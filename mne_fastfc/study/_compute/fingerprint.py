"""Identify a user's function by its code, the user's files that it needs, and its values.

When in doubt the hash changes, as a needless computation is better than a stale result.
"""

import ast
import dis
import functools
import importlib.util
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
_BOOKKEEPING = {
    "__dict__",
    "__weakref__",
    "__doc__",
    "__firstlineno__",
    "_abc_impl",
    "__slotnames__",
}


def is_users(name: str, file: str | None) -> bool:
    """Tell a module that the user has written from Python's own, an installed one and ours."""
    package = name.partition(".")[0]
    if package == "__main__":
        return True
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(Path(file or "").parts)
    is_in_python = file is None or Path(file).is_relative_to(sys.base_prefix)
    is_standard = package in sys.stdlib_module_names and is_in_python
    return not (is_installed or is_standard or package == "mne_fastfc")


def is_users_module(name: str) -> bool:
    """Do the same by the name alone."""
    module = sys.modules.get(name)
    file = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), None)
    return module is None or is_users(name, file)


class Fingerprint:
    """The hash of a function. Comments, and the rest of a script or a notebook, do not count."""

    def __init__(self, function: Any) -> None:
        self.modules: set[str] = set()  # the user's that it needs
        self._sources: dict[Path, str] = {}
        self._seen: list[Any] = []
        values = self._of(function)
        self.value = str(joblib.hash((repr(values), sorted(self._sources.values()))))

    def _of(self, value: Any) -> Any:
        if isinstance(value, str | bytes | int | float | complex | Path | None):
            return repr(value)
        if isinstance(value, ModuleType):
            self._add_module(value.__name__)
            return value.__name__
        if isinstance(value, CodeType):
            names = value.co_names, value.co_varnames, value.co_freevars
            return self._of((value.co_code, value.co_consts, value.co_exceptiontable, names))
        if isinstance(value, tuple | frozenset | set):
            parts = [repr(self._of(part)) for part in value]
            return parts if isinstance(value, tuple) else sorted(parts)
        for number, earlier in enumerate(self._seen):
            if value is earlier:
                return f"seen {number}"
        self._seen.append(value)
        return self._of_compound(value)

    def _of_compound(self, value: Any) -> Any:
        if isinstance(value, list | Mapping):
            return self._of(tuple(value.items() if isinstance(value, Mapping) else value))
        if isinstance(value, functools.partial):
            return self._of((value.func, value.args, value.keywords))
        if inspect.ismethod(value):
            return self._of((value.__func__, value.__self__))
        if isinstance(value, property):
            return self._of(value.fget)
        owner = value if inspect.isroutine(value) or inspect.isclass(value) else type(value)
        module = str(getattr(owner, "__module__", "builtins"))
        wrapped = getattr(value, "__wrapped__", None)  # by a decorator
        if not is_users_module(module):
            with suppress(Exception):  # a lock or an open file has no value to hash
                identity = (module, owner.__name__) if owner is value else joblib.hash(value)
                return identity, self._of(wrapped)
            return type(value).__name__, self._of(wrapped)
        self._add_module(module)
        if isinstance(value, FunctionType):
            return self._of_function(value)
        state = {k: v for k, v in getattr(value, "__dict__", {}).items() if k not in _BOOKKEEPING}
        if inspect.isclass(value):
            return self._of((state, value.__bases__))
        slots = [getattr(value, name, None) for name in getattr(value, "__slots__", ())]
        return self._of((state, slots, type(value)))

    def _of_function(self, function: FunctionType) -> Any:
        instructions = _instructions(function.__code__)
        names = dict.fromkeys(step.argval for step in instructions if isinstance(step.argval, str))
        for step in instructions:
            if step.opname == "IMPORT_NAME":
                self._add_module(step.argval)
        used = list(_outer_values(function, instructions))
        for value in used:  # which grows by what it takes from modules, as in lab.steps.LIMIT
            if isinstance(value, ModuleType) and is_users_module(value.__name__):
                taken = (vars(value)[n] for n in names if n in vars(value) and n[:2] != "__")
                used += [part for part in taken if not any(part is known for known in used)]
        defaults = function.__defaults__, function.__kwdefaults__
        return self._of((function.__code__, defaults, vars(function), *used))

    def _add_module(self, name: str) -> None:
        """Count the files of a user's module or package, and of those that they import."""
        package = name.partition(".")[0]
        if name in sys.modules and is_users_module(name):
            self.modules.add(name)
        for file in _files_of(package):
            if file not in self._sources:
                try:
                    tree = ast.parse(file.read_bytes())
                except (OSError, SyntaxError, ValueError):  # it cannot have been imported either
                    continue
                self._sources[file] = ast.dump(tree)
                for imported in _imports_in(tree):
                    self._add_module(imported)


def _files_of(package: str) -> list[Path]:
    """List the source files of a top-level module or package, if it is the user's."""
    try:
        spec = importlib.util.find_spec(package) if package != "__main__" else None
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    folders = list(spec.submodule_search_locations or ())
    if not is_users(package, spec.origin if spec.has_location else next(iter(folders), None)):
        return []
    files = [file for folder in folders for file in sorted(Path(folder).rglob("*.py"))]
    return files or [Path(spec.origin or "")]


def _imports_in(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module


def _instructions(code: CodeType) -> list[dis.Instruction]:
    inner = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return [*dis.get_instructions(code), *itertools.chain(*map(_instructions, inner))]


def _outer_values(function: FunctionType, instructions: list[dis.Instruction]) -> Iterator[Any]:
    """Yield the variables from outside that it reads. A log or a counter of its own is none."""
    outside = dict(function.__globals__)
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it is not assigned yet
            outside[name] = cell.cell_contents
    assigned = {s.argval for s in instructions if s.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    for step, following in itertools.pairwise(instructions):
        if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF") and step.argval in outside:
            value = outside[step.argval]
            is_filled = isinstance(value, list | set) and str(following.argval) in _FILLING
            if not is_filled and step.argval not in assigned:
                yield value
