"""The functions that users bring: how to load, name and call them."""

import importlib.util
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

from ..._core.blas import blas_threads
from .fingerprint import Fingerprint, is_users_module
from .folder import digest

#: The user's modules that were imported here, each with its folder and its text at that time.
_IMPORTED: dict[str, tuple[Path, bytes]] = {}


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
        self.code = fingerprint.value
        self.modules = fingerprint.modules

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
            lines = [(f, n) for f, n in frames if f.f_globals.get("__name__") in self.modules]
            where = ""
            if lines:
                frame, number = lines[-1]
                where = f" in line {number} of {Path(frame.f_code.co_filename).name}"
            failure = f"{type(error).__name__}: {str(error).rstrip('.')}"
            raise ValueError(f"Your function {self.name} failed{where}, with {failure}.") from error


def _load(text: str, role: str) -> Any:
    place, _, name = text.rpartition(":")
    if not (place and name):
        raise ValueError(f"{role} must be written as module:function, got {text!r}.")
    file = Path(place).expanduser().absolute()
    try:
        module = _import(file.stem, file.parent, file) if file.suffix == ".py" else _import(place)
    except Exception as error:  # whatever the user's module dies of
        raise ValueError(
            f"{role} names {place}, which cannot be imported ({type(error).__name__}: {error}). "
            "Put it into the current folder, or give the path of its .py file."
        ) from error
    if not hasattr(module, name):
        raise ValueError(f"{role} names {name}, but {module.__file__} has no such function.")
    return getattr(module, name)


def _import(name: str, folder: Path | None = None, file: Path | None = None) -> ModuleType:
    """Import a module from a folder, and not one of the same name that Python already has."""
    folder = folder or Path.cwd()
    if any(state != (folder, _state_of(known)) for known, state in _IMPORTED.items()):
        for known in _IMPORTED:
            sys.modules.pop(known, None)
        _IMPORTED.clear()
    before = set(sys.modules)
    writes_no_bytecode = sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # Python's cache misses an edit within the same second
    sys.path.insert(0, str(folder))
    try:
        importlib.invalidate_caches()
        return _import_file(file) if file else importlib.import_module(name)
    finally:
        sys.dont_write_bytecode = writes_no_bytecode
        sys.path.remove(str(folder))
        for added in filter(is_users_module, set(sys.modules) - before):
            if Path(getattr(sys.modules[added], "__file__", None) or "").is_relative_to(folder):
                _IMPORTED[added] = folder, _state_of(added)


def _import_file(file: Path) -> ModuleType:
    name = file.stem
    taken_by = getattr(sys.modules.get(name), "__file__", None)
    if name in sys.modules and not (taken_by and file.samefile(taken_by)):
        name += "_" + digest(bytes(file))[:8]
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, file)
        assert spec is not None and spec.loader is not None
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _state_of(module: str) -> bytes:
    file = Path(getattr(sys.modules.get(module), "__file__", None) or "")
    return file.read_bytes() if file.is_file() else b""
