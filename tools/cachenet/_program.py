"""Starting the program, and following it to its end."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ._plugin_export import environment_for_plugins


class ProgramError(RuntimeError):
    """cachenet has refused its input, or has failed. The message is the program's own."""


def find_program() -> str:
    here = Path(__file__).resolve()
    # Beside an installed package, and in a checkout.
    beside = [parent / folder for parent, folder in zip(here.parents[2:], ("build/bin", "", "bin"))
              if folder]
    places = [os.environ.get("CACHENET_BIN", ""), os.environ.get("PATH", ""), *map(str, beside)]
    found = shutil.which("cachenet", path=os.pathsep.join(filter(None, places)))
    if found is None:
        raise ProgramError("the program cachenet is not on the PATH; build or install it, or name "
                           "its folder in the environment variable CACHENET_BIN")
    return found


def call(arguments: Sequence[str], ranks: int = 1) -> str:
    """Shows the program's notes and progress as they come, and returns its output."""
    launcher = ["mpirun", "--bind-to", "none", "-n", str(ranks)] if ranks > 1 else []
    if launcher and not shutil.which("mpirun"):
        raise ProgramError("more than one rank needs mpirun, which is not on the PATH")
    failure: list[str] = []
    with tempfile.TemporaryFile("w+", errors="replace") as output, subprocess.Popen(
            [*launcher, find_program(), *arguments], stdin=subprocess.DEVNULL, stdout=output,
            stderr=subprocess.PIPE, text=True, errors="replace",
            env=os.environ | environment_for_plugins()) as process:
        try:
            for line in process.stderr or ():
                if failure or line.startswith(("cachenet: ", "-----")):
                    failure.append(line)
                elif not re.match("Wrote |Each design is", line):
                    print(line, end="", file=sys.stderr, flush=True)
            process.wait()
        except BaseException:
            process.terminate()
            process.wait()
            raise
        if process.returncode == 0:
            output.seek(0)
            return output.read()
    # The program's message may have several lines. Those of mpirun begin with a line of dashes.
    own = re.search(r"^cachenet: (.*?)(?=^-----|\Z)", "".join(failure), re.M | re.S)
    raise ProgramError((own[1] if own else "".join(failure)).strip()
                       or f"cachenet has ended with the code {process.returncode}")
