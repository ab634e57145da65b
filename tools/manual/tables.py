"""The pages that list the program's commands, keys, formats and datasets."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

from .program import commands_of, output_of, table_of


def _prose(text: str) -> str:
    """Keeps text from being read as Markdown, and sets keys and options as code."""
    parts = re.split(r"(`[^`]*`|\b[a-z_]+[./][a-z_]+(?:\.[a-z_]+)*\b|--[a-z-]+)", text)
    return "".join(_code(part.strip("`")) if number % 2 else re.sub(r"([*<|])", r"\\\1", part)
                   for number, part in enumerate(parts))


def _code(text: str) -> str:
    return f"`{text}`" if text else ""


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [headings, ["---"] * len(headings), *rows])


def _sections(rows: list[list[str]], separator: str) -> Iterable[tuple[str, Iterable[list[str]]]]:
    """Groups rows by the first part of their names, in the order in which those first come."""
    def section(row: list[str]) -> str:
        return row[0].partition(separator)[0]
    order = [section(row) for row in rows]
    return groupby(sorted(rows, key=lambda row: order.index(section(row))), section)


def commands_page(program: Path) -> str:
    text = ("# Commands and options\n\nThis is what `cachenet COMMAND --help` prints. "
            "[The program](program.md) has what holds for all commands.\n")
    for command in commands_of(program):
        rows = [[_code(f"{option.names} {option.value}".strip()), _prose(option.meaning)]
                for option in command.options]
        text += (f"\n## `cachenet {command.name}`\n\n`{command.usage}`\n\n{command.purpose} "
                 f"For example:\n\n```text\n{command.example}\n```\n\n"
                 + _table(["Option", "Meaning"], rows))
    return text


def keys_page(program: Path) -> str:
    text = ("# All keys\n\nThis is what `cachenet list keys` prints. A key without a default here "
            "is required, is optional, or has a default that depends on other keys. "
            "[Scenarios](scenario.md) explains the keys, and links to the page of each topic.\n")
    for section, rows in _sections(table_of(program, "keys"), "."):
        text += f"\n## `{section}`\n\n" + _table(
            ["Key", "Default", "Meaning"],
            ([_code(name), _code(default.replace("'", '"')), _prose(meaning)]
             for name, default, meaning in rows))
    return text


def datasets_page(program: Path) -> str:
    text = ("# All datasets\n\nThis is what `cachenet list datasets` prints. A dataset without "
            "indices is a single value, and the unit 1 marks a ratio or a plain number. "
            "[Results](results.md) says which runs have each group.\n")
    for group, rows in _sections(table_of(program, "datasets"), "/"):
        text += f"\n## `{group}`\n\n" + _table(
            ["Dataset", "Units", "Meaning"],
            ([_code(name.partition("/")[2] + (f"[{axes}]" if axes else "")), _prose(units),
              _prose(meaning)] for name, axes, units, meaning in rows))
    return text


def formats_page(program: Path) -> str:
    text = ("# All formats of traces\n\nThis is what `cachenet list formats` prints. Each name is "
            "a value of `workload.format`. [Web logs](../how-to/logs.md#layouts) explains the "
            "notation.\n")
    for name, title, details in re.findall(r"^(\S+) +(.*)\n((?: .*\n)*)",
                                           output_of(program, "list", "formats"), re.M):
        lines = "".join(line.strip() + "\n" for line in details.splitlines())
        text += f"\n## `{name}`\n\nThis is {title}.\n" + (f"\n```text\n{lines}```\n" * bool(lines))
    return text
