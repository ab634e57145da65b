"""Hands the classes of a notebook or a script to the program, which is another process."""

import io
import json
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ._plugin_loader import CALLERS_PYTHON, python_version
from ._plugins import named_classes

Plugin = str | os.PathLike[str] | type


def environment_for_plugins() -> dict[str, str]:
    """Lets plugins import what this process can, such as the packages of its environment."""
    folders = [os.path.abspath(folder) for folder in sys.path]
    return {CALLERS_PYTHON: json.dumps([python_version(), folders])}


def _pickled(named: list[tuple[str, type]]) -> bytes:
    """Pickles the classes by value, and with them all classes of `__main__` that they use."""
    import cloudpickle

    used: list[type] = []

    class Spy(cloudpickle.CloudPickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, type) and value.__module__ == "__main__":
                used.append(value)
            return super().reducer_override(value)

    Spy(io.BytesIO()).dump(named)
    return bytes(cloudpickle.dumps((named, used)))


def plugin_options(plugins: Plugin | Sequence[Plugin], scenario_text: str, folder: Path
                   ) -> list[str]:
    """Returns the program's options for files and classes. The classes get a file in `folder`.

    A class of `__main__` is included unasked if the scenario has its name as a value.
    """
    given = [plugins] if isinstance(plugins, (str, os.PathLike, type)) else list(plugins)
    files = [os.path.abspath(one) for one in given if not isinstance(one, type)]
    # A notebook's cell may have been run several times, and the last class of each name counts.
    chosen = {name: cls for name, cls in dict(named_classes).items() if cls.__module__ == "__main__"
              and re.search(f"[\"']{re.escape(name)}[\"']", scenario_text)}
    for cls in (one for one in given if isinstance(one, type)):
        names = [name for name, named in named_classes if named is cls]
        if not names:
            raise TypeError(f"{cls.__name__} has no name; decorate it with @cachenet.policy(NAME), "
                            "@cachenet.admission(NAME) or @cachenet.strategy(NAME)")
        chosen |= dict.fromkeys(names, cls)
    if chosen:
        files.append(str(folder / "classes.py"))
        Path(files[-1]).write_text(
            "from cachenet._plugin_loader import load_pickled\n"
            f"data = {_pickled(list(chosen.items()))!r}\n"
            f"load_pickled({python_version()!r}, data)\n")
    return [f"--plugin={file}" for file in files]
