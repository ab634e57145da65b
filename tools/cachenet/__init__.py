"""Runs cachenet, and opens its results as pandas tables: `cachenet.run("study.toml").runs`."""

from importlib import import_module
from typing import Any

from ._commands import curve, inspect, plan, predict, run, validate
from ._files import ResultsError
from ._program import ProgramError
from ._study import Study, load
from ._text import write_csv

__all__ = ["ProgramError", "ResultsError", "Study", "curve", "inspect", "load", "plan", "predict",
           "run", "validate", "write_csv"]


def __getattr__(name: str) -> Any:
    """`figures` is loaded when it is first used, as it takes Matplotlib and sets its style."""
    if name != "figures":
        raise AttributeError(f"module 'cachenet' has no attribute {name!r}")
    return import_module(".figures", __name__)
