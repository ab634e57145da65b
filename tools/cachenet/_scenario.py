"""Scenarios from Python's values."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

PATH_KEYS = ("trace", "update_trace", "popularity", "topology.file", "output.requests")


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
            spans = value.select_dtypes("timedelta").items()
            table = value.assign(**{name: column.dt.total_seconds() for name, column in spans})
            table.to_csv(path, index=any(table.index.names))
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
