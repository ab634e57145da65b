"""The program's commands as functions."""

import json
import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ._plugin_export import Plugin, plugin_options
from ._program import call
from ._scenario import ScenarioWriter
from ._study import Study, load

FilePath = str | os.PathLike[str]
Scenario = FilePath | Mapping[str, Any]
Values = Mapping[str, Any] | None
Plugins = Plugin | Sequence[Plugin]


def _files(writer: ScenarioWriter, source: Any) -> list[str]:
    if isinstance(source, Mapping):
        return [str(writer.write(source))]
    return [writer.file_of(one) for one in (source if isinstance(source, list) else [source])]


def _text_of(file: str) -> str:
    """Returns a scenario's text, and nothing for a trace or a file that cannot be read."""
    try:
        return Path(file).read_text(errors="replace") if file.lower().endswith(".toml") else ""
    except OSError:
        return ""


def _execute(command: str, source: Any, values: Values, plugins: Plugins, output: FilePath | None,
             force: bool, quiet: bool, ranks: int = 1, threads: int | None = None,
             options: Sequence[str] = ()) -> Study:
    folder = Path(tempfile.mkdtemp(prefix="cachenet-"))
    try:
        writer = ScenarioWriter(folder)
        results = Path(output or folder / "results.h5").absolute()
        files = _files(writer, source)
        assignments = [writer.assignment(key, value) for key, value in (values or {}).items()]
        text = " ".join([*map(_text_of, files), *assignments])
        call([command, *files, f"--output={results}", *options, *assignments,
              *plugin_options(plugins, text, folder), *["--force"] * force, *["--quiet"] * quiet,
              *([f"--threads={threads}"] if threads else [])], ranks)
        study = load(results)
    except BaseException:
        shutil.rmtree(folder)
        raise
    weakref.finalize(study, shutil.rmtree, folder, ignore_errors=True)
    return study


def run(scenario: Scenario, set: Values = None, *, plugins: Plugins = (), ranks: int = 1,
        threads: int | None = None, output: FilePath | None = None, force: bool = False,
        quiet: bool = False) -> Study:
    """Simulates a scenario: a file, or a dict with the same keys. `set` overrides keys.

    A trace may be a DataFrame, and a topology a NetworkX graph. `plugins` are files or classes; a
    class of the notebook or script itself need not be listed. Without `output`, the results are
    kept for as long as the study is. Raises ProgramError with the program's message.
    """
    return _execute("run", scenario, set, plugins, output, force, quiet, ranks, threads)


def predict(scenario: Scenario, set: Values = None, *, plugins: Plugins = (), ranks: int = 1,
            threads: int | None = None, output: FilePath | None = None, force: bool = False,
            quiet: bool = False) -> Study:
    """Computes the results of a scenario by the analytical models. The arguments are `run`'s."""
    return _execute("predict", scenario, set, plugins, output, force, quiet, ranks)


def curve(scenario: Any, set: Values = None, *, plugins: Plugins = (), ranks: int = 1,
          threads: int | None = None, output: FilePath | None = None, force: bool = False,
          quiet: bool = False) -> Study:
    """Gives the hit ratio against capacity, in the study's `curve`, for a scenario or a trace."""
    return _execute("curve", scenario, set, plugins, output, force, quiet, ranks, threads)


def bound(scenario: Scenario, set: Values = None, *, plugins: Plugins = (), ranks: int = 1,
          threads: int | None = None, output: FilePath | None = None, force: bool = False,
          quiet: bool = False) -> Study:
    """Bounds the hits of the best way of caching, in the study's `bounds`.

    Add the result to the study of `run` for the same scenario, to get that study's `gaps`.
    """
    return _execute("bound", scenario, set, plugins, output, force, quiet, ranks, threads)


def plan(scenario: Scenario, set: Values = None, *, plugins: Plugins = (), ranks: int = 1,
         threads: int | None = None, output: FilePath | None = None, force: bool = False,
         quiet: bool = False) -> Study:
    """Returns the run of the best design for a target. The others are in the study's `designs`."""
    return _execute("plan", scenario, set, plugins, output, force, quiet, ranks, threads)


def validate(scenario: Scenario, set: Values = None, *, calibrate: FilePath | None = None,
             plugins: Plugins = (), ranks: int = 1, threads: int | None = None,
             output: FilePath | None = None, force: bool = False, quiet: bool = False) -> Study:
    """Simulates a scenario, and compares each request's outcome with the one in the log.

    With `calibrate`, it first fits the scenario to the log, and writes the result to that file.
    """
    options = [f"--calibrate={Path(calibrate).absolute()}"] if calibrate else []
    return _execute("validate", scenario, set, plugins, output, force, quiet, ranks, threads,
                    options)


def inspect(trace: Any, set: Values = None, *, quiet: bool = False) -> dict[str, Any]:
    """What `cachenet inspect --json` says of a file, a list of files or a DataFrame."""
    with tempfile.TemporaryDirectory(prefix="cachenet-") as folder:
        writer = ScenarioWriter(Path(folder))
        return dict(json.loads(call([
            "inspect", "--json", *_files(writer, trace), *["--quiet"] * quiet,
            *(writer.assignment(key, value) for key, value in (set or {}).items())])))
