"""Runs inside the program, where src/python calls it to load and inspect plugins."""

import difflib
import importlib.machinery
import importlib.util
import json
import os
import pickle
import sys
import traceback
from pathlib import Path
from types import TracebackType
from typing import Any

from ._plugins import BASES, Key, named_classes

#: In this environment variable, `cachenet.run` gives its Python's version and its `sys.path`.
CALLERS_PYTHON = "CACHENET_CALLERS_PYTHON"


def python_version() -> str:
    return f"{sys.version_info.major}.{sys.version_info.minor}"


def _base_of(cls: type) -> type:
    return next(base for base in BASES if issubclass(cls, base))


def _refuse_misspelt_methods(cls: type) -> None:
    """A method such as `on_hits` would never be called, and the run would be wrong in silence."""
    known = [name for name in vars(_base_of(cls)) if not name.startswith("_")]
    for name in dir(cls):
        close = difflib.get_close_matches(name, known, 1, 0.85)
        if close and name not in known and close[0] not in vars(cls):
            raise TypeError(f"{cls.__name__} has {name}, which cachenet does not use; did you mean "
                            f"{close[0]}?")


def load(file: bytes) -> list[tuple[str, str, type]]:
    """Runs a plugin. Returns each class that it has named, after that name and that of its base."""
    path = Path(os.fsdecode(file))
    # The standard output is for results.
    sys.stdout = sys.stderr
    version, folders = json.loads(os.environ.get(CALLERS_PYTHON, '["", []]'))
    for folder in [str(path.parent), *(folders if version == python_version() else [])]:
        if folder not in sys.path:
            sys.path.append(folder)

    # Pickles name their classes by this module, so its name must be the same in every process.
    name = "cachenet_plugin_" + path.stem.replace(".", "_")
    while name in sys.modules:
        name += "_"
    source = importlib.machinery.SourceFileLoader(name, str(path))
    spec = importlib.util.spec_from_file_location(name, path, loader=source)
    assert spec is not None
    sys.modules[name] = importlib.util.module_from_spec(spec)
    named_classes.clear()
    source.exec_module(sys.modules[name])
    for _, cls in named_classes:
        _refuse_misspelt_methods(cls)
    return [(given, _base_of(cls).__name__, cls) for given, cls in named_classes]


def load_pickled(version: str, data: bytes) -> None:
    """Takes over the classes that `cachenet.run` has pickled in a notebook or a script."""
    if version != python_version():
        raise RuntimeError(
            f"the classes are from Python {version}, but this cachenet was built for Python "
            f"{python_version()}; use that, or put the classes in a .py file")
    named, others = pickle.loads(data)
    named_classes.extend(named)
    # Messages and checkpoints are pickled again, by the names of their classes.
    for cls in others:
        setattr(sys.modules["__main__"], cls.__name__, cls)


def keys_of(instance: object) -> dict[str, Any]:
    members = {name: value for cls in reversed(type(instance).__mro__)
               for name, value in vars(cls).items()}
    return {name: value for name, value in members.items() if isinstance(value, Key)}


def declaration(instance: object, name: str) -> bool | list[str]:
    """Returns a class attribute such as `asks_peers`, in the type that the program expects."""
    value = getattr(instance, name)
    if name != "counters" and isinstance(value, bool):
        return value
    if name == "counters" and isinstance(value, (list, tuple)):
        return [str(counter) for counter in value]
    expected = "a list of names" if name == "counters" else "True or False"
    raise TypeError(f"{name} must be {expected}, not {value!r}")


def overriding_method(instance: object, name: str) -> Any:
    """Returns the bound method, or None if it is that of cachenet's base class."""
    method = getattr(instance, name)
    is_inherited = getattr(method, "__func__", None) is getattr(_base_of(type(instance)), name)
    return None if is_inherited else method


def saved(instance: object) -> bytes:
    try:
        return pickle.dumps(instance)
    except Exception as error:
        raise TypeError(f"a checkpoint pickles each instance, which has failed: {error}") from None


def describe(error: BaseException, trace: TracebackType | None) -> str:
    """Returns an exception's traceback, without the frames that are not the plugin's."""
    report = traceback.TracebackException(type(error), error, trace)
    own_folder = os.path.dirname(__file__)
    report.stack[:] = [frame for frame in report.stack
                       if not frame.filename.startswith(("<frozen importlib", own_folder))]
    text = "".join(report.format()).rstrip("\n").encode(errors="replace").decode()
    return f"has raised an exception\n{text}" if "\n" in text else text
