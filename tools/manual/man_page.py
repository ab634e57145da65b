"""The man page."""

from pathlib import Path

from .program import commands_of

_OPENING = r""".TH CACHENET 1
.SH NAME
cachenet \- simulate networks of caches
.SH SYNOPSIS
.B cachenet
.I COMMAND
[\fIARGUMENT\fR]...
.SH DESCRIPTION
A scenario is a TOML file that describes a network, a demand and a way of caching.
cachenet simulates it on threads and MPI ranks, and writes the results as HDF5.
The results depend on the scenario alone.
.SH COMMANDS
"""
_CLOSING = """.SH EXIT STATUS
0 on success, 2 for bad usage or input, 75 after stopping at a checkpoint, and 1 for any other
failure.
.SH ENVIRONMENT
.TP
.B OMP_NUM_THREADS
The default number of threads for each rank.
.TP
.B TMPDIR
The folder for temporary copies of traces.
.SH SEE ALSO
The manual is in share/doc/cachenet under the installation's prefix.
"""


def _escaped(text: str) -> str:
    return text.replace("\\", r"\e").replace("-", r"\-").replace("`", "")


def man_page(program: Path) -> str:
    text = _OPENING
    for command in commands_of(program):
        text += f".SS {_escaped(command.usage)}\n{_escaped(command.purpose)}\n"
        for option in command.options:
            value = rf" \fI{option.value}\fR" if option.value else ""
            text += f".TP\n\\fB{_escaped(option.names)}\\fR{value}\n{_escaped(option.meaning)}\n"
        text += f".PP\nExample:\n.B {_escaped(command.example)}\n"
    return text + _CLOSING
