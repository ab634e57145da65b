"""Times whole processes side by side."""

import json
import os
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

Command = list[str]
INPUTS = Path(__file__).resolve().parents[2] / "inputs"


@dataclass
class Timing:
    seconds: float
    peak_bytes: float
    output: str


@dataclass
class Bench:
    programs: Path
    folder: Path
    repeats: int
    cachesim: Optional[Path]
    data: Optional[Path]

    def scenario(self, name: str, keys: dict[str, Any]) -> str:
        """Writes a scenario file. JSON's numbers, strings and lists are TOML's too."""
        path = self.folder / f"{name}.toml"
        path.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
        return str(path)

    def cachenet(self, *arguments: str) -> Command:
        return [str(self.programs / "cachenet"), *arguments]

    def run(self, scenario: str, *settings: str, ranks: int = 1, threads: int = 1) -> Command:
        launcher = ["mpirun", "-n", str(ranks), "--map-by", f"slot:PE={threads}"]
        command = self.cachenet("run", scenario, "--force", "--quiet", "-o", self.results,
                                f"--threads={threads}", *(f"--set={one}" for one in settings))
        return launcher + command if ranks > 1 else command

    def predict(self, scenario: str, *settings: str) -> Command:
        return self.cachenet("predict", scenario, "--force", "--quiet", "-o", self.results,
                             *(f"--set={one}" for one in settings))

    @property
    def results(self) -> str:
        return str(self.folder / "results.h5")

    def last_summary(self) -> dict[str, Any]:
        rows = json.loads(self.once(self.cachenet("summary", self.results, "--json")).output)
        return dict(rows[0])

    def once(self, command: Command) -> Timing:
        log = self.folder / "output.txt"
        with log.open("w") as output:
            start = time.perf_counter()
            process = subprocess.Popen(command, cwd=self.folder, stdout=output, stderr=output)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            raise SystemExit(f"{' '.join(command)} failed:\n{log.read_text()}")
        return Timing(seconds, usage.ru_maxrss * 1024, log.read_text())

    def compare(self, *commands: Command) -> list[Timing]:
        """The medians of runs taken in turn, so that a slow spell falls on all alike."""
        rounds = [[self.once(command) for command in commands] for _ in range(self.repeats)]
        return [Timing(statistics.median(one.seconds for one in runs),
                       statistics.median(one.peak_bytes for one in runs), runs[-1].output)
                for runs in zip(*rounds)]


def show(what: str, measured: str, beside: str = "", ratio: Optional[float] = None) -> None:
    last = "" if ratio is None else f"{ratio:.2f}"
    print(f"{what:<52}{measured:>13}   {beside:<32}{last:>7}".rstrip(), flush=True)


def rate(requests: float, timing: Timing) -> str:
    return f"{requests / timing.seconds / 1e6:.3g} M/s"
