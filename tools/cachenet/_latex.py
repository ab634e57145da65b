"""Tables for a paper."""

import math
import os
from pathlib import Path
from typing import Any

import pandas as pd

from ._files import write_whole

_ESCAPES = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
            "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}",
            "\n": " ", "\r": " "} | {sign: "\\" + sign for sign in "&%$#_{}"}


def _text(value: Any) -> str:
    return "".join(_ESCAPES.get(sign, sign) for sign in str(value))


def _with_intervals(table: pd.DataFrame, decimals: int, scale: float) -> list[str]:
    def cell(mean: float, high: float) -> str:
        interval = "" if math.isnan(high) else rf" \pm {scale * (high - mean):.{decimals}f}"
        return "--" if math.isnan(mean) else f"${scale * mean:.{decimals}f}{interval}$"
    return [cell(mean, high) for mean, high in zip(table["mean"], table["high"])]


def _cells(column: pd.Series, decimals: int) -> list[str]:
    if column.dtype.kind not in "iuf":
        return ["--" if value is None else _text(value) for value in column]
    shown = 0 if (column.dropna() % 1 == 0).all() else decimals
    return ["--" if math.isnan(value) else f"${value:.{shown}f}$" for value in column]


def to_latex(table: pd.DataFrame, path: str | os.PathLike[str] | None = None, *, decimals: int = 3,
             scale: float = 1) -> str:
    """Returns a table as a `tabular` for the package booktabs, and writes it to `path` if given.

    In a table of `means` or `differences`, the mean and its interval become one column, in which
    both are multiplied by `scale`, and the columns that tell no rows apart are left out. Text stays
    text, whatever characters it has.
    """
    columns: dict[str, list[str]] = {}
    has_means = {"mean", "low", "high", "replications"} <= set(table)
    for name, column in table.items():
        if has_means and name == "mean":
            columns[table.attrs.get("metric", name)] = _with_intervals(table, decimals, scale)
        elif not has_means or (name not in ("low", "high") and column.nunique(dropna=False) > 1):
            written = table.attrs.get("as_written", {}).get(name)
            columns[name] = _cells(column.map(written) if written else column, decimals)
    alignment = "".join("r" if cells and cells[0].startswith("$") else "l"
                        for cells in columns.values())
    rows = [" & ".join(row) + r" \\" for row in [map(_text, columns), *zip(*columns.values())]]
    text = "\n".join([rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", rows[0], r"\midrule",
                      *rows[1:], r"\bottomrule", r"\end{tabular}", ""])
    if path is not None:
        write_whole(Path(path), text.encode())
    return text
