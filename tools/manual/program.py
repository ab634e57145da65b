"""What the program says about itself."""

import re
import subprocess
from pathlib import Path
from typing import NamedTuple


class Option(NamedTuple):
    names: str  # Such as "-o, --output".
    value: str  # Empty for a switch.
    meaning: str


class Command(NamedTuple):
    name: str
    usage: str
    purpose: str
    options: list[Option]
    example: str


def output_of(program: Path, *arguments: str) -> str:
    return subprocess.run([program, *arguments], check=True, capture_output=True, text=True).stdout


def table_of(program: Path, what: str) -> list[list[str]]:
    """Returns the rows of `cachenet list`, whose columns begin where their headings do."""
    heading, *lines = output_of(program, "list", what).splitlines()
    starts = [word.start() for word in re.finditer(r"\S+", heading)]
    return [[line[start:end].strip() for start, end in zip(starts, [*starts[1:], len(line)])]
            for line in lines]


def _command(program: Path, name: str) -> Command:
    usage, purpose, options, example = output_of(program, name, "--help").split("\n\n")
    found = re.findall(r"^  (?:(-\w) \[ )?(--[\w-]+)(?: \])?(?: ([A-Z=/]+))? +(.*(?:\n {8,}.*)*)",
                       options, re.M)
    return Command(name, usage.removeprefix("Usage: "), purpose,
                   [Option(f"{short}, {long}" if short else long, value, " ".join(text.split()))
                    for short, long, value, text in found if long != "--help"],
                   example.splitlines()[1].strip())


def commands_of(program: Path) -> list[Command]:
    return [_command(program, name)
            for name in re.findall(r"^  cachenet (\w+)", output_of(program, "--help"), re.M)]
