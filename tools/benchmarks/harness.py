"""Times whole processes side by side."""

import json
import statistics
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Optional

import h5py

Command = list[str]
INPUTS = Path(__file__).resolve().parents[2] / "inputs"


@dataclass
class Timing:
    seconds: float
    peak_bytes: float
    output: str
    inner_seconds: float  # As cachenet measures them, without the launch.
    repeats: list[float] = field(default_factory=list)  # The seconds of each run behind a median.

    def times_as_fast_as(self, other: "Timing") -> float:
        """Returns the median of the ratios of the runs that were taken in turn."""
        return statistics.median(theirs / own for own, theirs in zip(self.repeats, other.repeats))


@dataclass
class Bench:
    programs: Path
    folder: Path
    repeats: int
    cachesim: Optional[Path]
    data: Optional[Path]
    icarus: Optional[Path]
    baseline: Optional[Path]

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
        log, peak = self.folder / "output.txt", self.folder / "peak.txt"
        with log.open("w") as output:
            start = time.perf_counter()
            # Measured from here, the peak would include this program's own.
            process = subprocess.run(["time", "-f", "%M", "-o", str(peak), *command],
                                     cwd=self.folder, stdout=output, stderr=output)
            seconds = time.perf_counter() - start
        if process.returncode != 0:
            raise SystemExit(f"{' '.join(command)} failed:\n{log.read_text()}")
        inner_seconds = seconds
        if self.results in command and "-o" in command:
            with h5py.File(self.results) as results:
                inner_seconds = results["provenance"].attrs["wall_seconds"]
        return Timing(seconds, int(peak.read_text().split()[-1]) * 1024, log.read_text(),
                      inner_seconds)

    def limit(self, table_bytes: float) -> float:
        """Independent prefetched reads a second, in a table of that size."""
        command = [str(self.programs / "bench_limit"), str(int(table_bytes)), "30000000"]
        return float(self.once(command).output)

    def baseline_accepts(self, command: Command) -> bool:
        """It may lack a command, a key or a policy. If so, a line says that."""
        if self.baseline is None:
            return False
        verb = command[command.index(str(self.programs / "cachenet")) + 1]
        inputs = [word for word in command if word.endswith(".toml") or word.startswith("--set=")]
        trial = [verb, "--help"] if verb != "run" else ["check", *inputs]
        done = subprocess.run([str(self.baseline), *trial], cwd=self.folder, capture_output=True)
        if done.returncode != 0:
            show(f"  {title_of(command)}"[:53], "", "the baseline refuses it")
        return done.returncode == 0

    def compare(self, *commands: Command) -> list[Timing]:
        """The medians of runs taken in turn, so that a slow spell falls on all alike."""
        ours = str(self.programs / "cachenet")
        twins = {i: [str(self.baseline) if word == ours else word for word in command]
                 for i, command in enumerate(commands)
                 if ours in command and self.baseline_accepts(command)}
        runs: list[list[Timing]] = [[] for _ in commands]
        earlier: dict[int, list[float]] = {i: [] for i in twins}
        for _ in range(self.repeats):
            for i, command in enumerate(commands):
                # Its twin comes just before, so that the last results are this build's.
                if i in twins:
                    earlier[i].append(self.once(twins[i]).seconds)
                runs[i].append(self.once(command))
        timings = [Timing(statistics.median(one.seconds for one in own),
                          statistics.median(one.peak_bytes for one in own), own[-1].output,
                          statistics.median(one.inner_seconds for one in own),
                          [one.seconds for one in own]) for own in runs]
        for i, seconds in earlier.items():
            show(f"  {title_of(commands[i])}"[:53], f"{timings[i].seconds:.3g} s",
                 f"baseline {statistics.median(seconds):.3g} s",
                 statistics.median(old / new.seconds for old, new in zip(seconds, runs[i])))
        return timings


def title_of(command: Command) -> str:
    """The scenario of a run of cachenet, its cores and the values that it sets."""
    scenario = next(Path(word).stem for word in command if word.endswith(".toml"))
    cores = [word[2:] for word in command if word.startswith("--threads=") and word[-2:] != "=1"]
    values = [word.rpartition("=")[2][-14:] for word in command if word.startswith("--set=")]
    return " ".join([scenario, *(["ranks"] if command[0] == "mpirun" else cores), *values])


def show(what: str, measured: str, beside: str = "", ratio: Optional[float] = None,
         limit: Optional[float] = None) -> None:
    last = "" if ratio is None else f"{ratio:.2f}"
    most = "" if limit is None else f"{limit / 1e6:.0f} M/s"
    print(f"{what:<54}{measured:>12}   {beside:<32}{last:>7}{most:>10}".rstrip(), flush=True)


def show_cores(bench: Bench, what: str, requests: float, scenario: str, *settings: str) -> None:
    one, threads, ranks = bench.compare(bench.run(scenario, *settings),
                                        bench.run(scenario, *settings, threads=2),
                                        bench.run(scenario, *settings, ranks=2))
    beside = f"one core {rate(requests, one)}"
    show(f"{what}, two threads", rate(requests, threads), beside, threads.times_as_fast_as(one))
    show(f"{what}, two ranks", rate(requests, ranks), beside, ranks.times_as_fast_as(one))
    show(f"{what}, two ranks, launch aside", "", "", one.inner_seconds / ranks.inner_seconds)


def rate(requests: float, timing: Timing) -> str:
    return f"{requests / timing.seconds / 1e6:.3g} M/s"
