"""Users' text in CSV files, and their quantities as numbers."""

import os
import re
from typing import Any, Optional

import pandas as pd

UNITS = {prefix + "B": (1000.0 ** power, "bytes")
         for power, prefix in enumerate(["", "K", "M", "G", "T", "P", "E"])}
UNITS |= {prefix + "iB": (1024.0 ** (power + 1), "bytes") for power, prefix in enumerate("KMGTP")}
UNITS |= {name: (seconds, "s") for name, seconds in {
    "ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400}.items()}


def quantity(value: Any) -> Optional[tuple[float, str]]:
    """A swept value as a number and its unit, if it is one."""
    if not isinstance(value, str):
        return float(value), ""
    found = re.fullmatch(r"\s*(\d+\.?\d*(?:e[+-]?\d+)?)\s*(\w+)\s*", value)
    if not found or found[2] not in UNITS:
        return None
    size, unit = UNITS[found[2]]
    return float(found[1]) * size, unit


def write_csv(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Writes a table. Text that a spreadsheet would run as a formula gets a leading "'"."""
    def as_text(cell: Any) -> Any:
        is_formula = isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r"))
        return "'" + cell if is_formula else cell

    safe = table.apply(lambda column: column.map(as_text) if column.dtype.kind == "O" else column)
    safe.rename(columns=as_text).to_csv(path, index=False)
