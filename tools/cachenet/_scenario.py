"""Scenarios from Python's values."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

PATH_KEYS = ("trace", "update_trace", "popularity", "topology.file", "output.requests",
             "run.plugins")
# The usual names by which the program knows a column of times, in lower case and without gaps.
TIME_NAME = re.compile(r"(.*timestamp|t|ts|time|datetime|msec|epoch|arrival|relativeunix|startutc|"
                       r"(unix|epoch|clock|arrival|access|event|start|op|req)time|"
                       r"time(local|start|iso8601))"
                       r"([mnuµ]?s|[mnu]?secs?|(milli|micro|nano)?(s|seconds)|min|mins|minutes|h|"
                       r"hours|days|utc)?")


class ScenarioWriter:
    """Tables and graphs become files in its folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files = 0

    def write(self, scenario: Mapping[str, Any]) -> Path:
        path = self._folder / "scenario.toml"
        path.write_text("".join(f"{_quoted(key)} = {self.text_of(value, key)}\n"
                                for key, value in scenario.items()), encoding="utf-8")
        return path

    def assignment(self, key: str, value: Any) -> str:
        """As `--set` takes it."""
        return f"--set={key}={self.text_of(value, key)}"

    def file_of(self, value: Any) -> str:
        """The path of a DataFrame or a NetworkX graph, or the one that is given."""
        self._files += 1
        if isinstance(value, pd.DataFrame):
            path = self._folder / f"table-{self._files}.csv"
            _with_plain_times(value).to_csv(path, index=False)
        elif _is_graph(value):
            path = self._folder / f"graph-{self._files}.graphml"
            _write_graph(value, path)
        else:
            path = Path(value)
        return os.path.abspath(path)

    def text_of(self, value: Any, key: str) -> str:
        """In TOML. Paths are made absolute, since they count from the working directory."""
        is_path = any(f".{name}." in f".{key}." for name in PATH_KEYS) and not key.endswith(
            "strategy.popularity")
        if _is_graph(value) and key.rpartition(".")[2] == "topology":
            return self.text_of({"file": value}, key)
        if isinstance(value, (pd.DataFrame, os.PathLike)) or _is_graph(value) or (
                is_path and isinstance(value, str)):
            return _quoted(self.file_of(value))
        if isinstance(value, str):
            return _quoted(value)
        if isinstance(value, Mapping):
            return "{" + ", ".join(f"{_quoted(str(name))} = {self.text_of(one, f'{key}.{name}')}"
                                   for name, one in value.items()) + "}"
        if isinstance(value, (list, tuple, range, np.ndarray, pd.Series)):
            return "[" + ", ".join(self.text_of(one, key) for one in value) + "]"
        if isinstance(value, (bool, int, float, np.number, np.bool_)):
            return str(value).lower()
        raise TypeError(f"{key}: a scenario cannot hold a {type(value).__name__}")


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")


def _is_of_times(values: Any) -> bool:
    return values.dtype.kind in "mM" or isinstance(values.dtype, pd.PeriodDtype)


def _plain_name(name: Any) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())


def _plain_times(column: pd.Series) -> pd.Series:
    """Returns periods as their first moment, and time differences as seconds."""
    if isinstance(column.dtype, pd.PeriodDtype):
        return column.dt.start_time
    if column.dtype.kind != "m":
        return column
    name = _plain_name(column.name)
    if TIME_NAME.fullmatch(name) and name not in ("t", "ts", "time"):
        # A name such as time_ms gives a number its unit, but has no bearing on a date.
        return pd.Timestamp(0) + column
    return column / pd.Timedelta(seconds=1)


def _with_plain_times(frame: pd.DataFrame) -> pd.DataFrame:
    """Returns a table with its index among its columns, and times as the program reads them.

    If no column has a usual name for the time, the time is the index if that is of times, or else
    the first column of times that rises.
    """
    levels = [frame.index.get_level_values(level).to_series().reset_index(drop=True)
              for level in range(frame.index.nlevels)]
    own = [column.reset_index(drop=True) for _, column in frame.items()]
    named = [level for level in levels if level.name is not None and level.name not in frame]
    columns = [_plain_times(column) for column in named + own]
    if not any(TIME_NAME.fullmatch(_plain_name(column.name)) for column in columns):
        clocks = [level for level in levels if _is_of_times(level)]
        clocks += [column for column in own if _is_of_times(column)
                   and not re.search("ttl|maxage", _plain_name(column.name))
                   and column.is_monotonic_increasing and column.nunique() > 1]
        # The column stays under its own name too, since workload.columns may name it.
        columns += [_plain_times(clock.rename(None)).rename("timestamp_s") for clock in clocks[:1]]
    return pd.concat(columns, axis=1) if columns else frame


def _is_graph(value: Any) -> bool:
    return hasattr(value, "is_multigraph")


def _write_graph(graph: Any, path: Path) -> None:
    import networkx  # Whoever has such a graph has the package.

    def plain(attributes: Mapping[Any, Any]) -> dict[str, str]:
        return {str(name): str(value) for name, value in attributes.items()}

    copy = networkx.MultiDiGraph() if graph.is_directed() else networkx.MultiGraph()
    copy.add_nodes_from((str(node), plain(data)) for node, data in graph.nodes(data=True))
    copy.add_edges_from((str(a), str(b), plain(data)) for a, b, data in graph.edges(data=True))
    networkx.write_graphml(copy, path)
