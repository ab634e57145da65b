"""Runs cachenet, opens its results as pandas tables, and has the base classes of plugins.

`cachenet.run("study.toml").runs` is a table with a row for each run.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._plugin_views import (Access, Cache, Context, Delivery, Miss, Network, Random, Request,
                            Response, Update)
from ._plugins import (Admission, Decision, Key, Node, OnPath, Policy, Start, admission, policy,
                       strategy)

if TYPE_CHECKING:
    from ._commands import bound, curve, inspect, plan, predict, run, validate
    from ._files import ResultsError
    from ._latex import to_latex
    from ._program import ProgramError
    from ._study import Study, load
    from ._text import write_csv

__all__ = ["Access", "Admission", "Cache", "Context", "Decision", "Delivery", "Key", "Miss",
           "Network", "Node", "OnPath", "Policy", "ProgramError", "Random", "Request", "Response",
           "ResultsError", "Start", "Study", "Update", "admission", "bound", "curve", "inspect",
           "load", "plan", "policy", "predict", "run", "strategy", "to_latex", "validate",
           "write_csv"]

# These are imported when they are first used. A plugin then starts at once, and without pandas.
_MODULES = {"bound": "_commands", "curve": "_commands", "inspect": "_commands", "plan": "_commands",
            "predict": "_commands", "run": "_commands", "validate": "_commands",
            "ResultsError": "_files", "ProgramError": "_program", "Study": "_study",
            "load": "_study", "to_latex": "_latex", "write_csv": "_text"}


def __getattr__(name: str) -> Any:
    if name == "figures":
        return import_module(".figures", __name__)
    if name not in _MODULES:
        raise AttributeError(f"module 'cachenet' has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "figures"]
