"""Runs the program as a user would."""

import csv
import os
import re
import subprocess
import sys
from pathlib import Path

import h5py
import pytest

PROGRAMS = Path(os.environ["CACHENET_PROGRAMS"])
ROOT = Path(__file__).resolve().parent.parent
IS_SANITIZED = b"__asan_init" in (PROGRAMS / "cachenet").read_bytes()

sys.path.insert(0, str(ROOT / "tools"))
from comparison import sums  # noqa: E402

ENVIRONMENT = os.environ | {
    "OMP_WAIT_POLICY": "passive",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "ASAN_OPTIONS": "detect_leaks=0",  # Open MPI does not free all that it allocates.
}
if os.geteuid() == 0:
    ENVIRONMENT |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}

SMALL = """
run.requests = 20000
topology.levels = [4, 2, 1]
workload.objects = 500
workload.zipf = 0.9
cache.capacity = [10, 20, 40]
strategy.name = "lce"
"""


def pytest_sessionfinish(session, exitstatus):
    """CTest takes the exit code 77 as a skip."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if exitstatus == pytest.ExitCode.OK and reporter.stats.get("skipped"):
        session.exitstatus = 77


def blocks(page, language):
    """The code in a page of the manual."""
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.M | re.S)


def listed(what):
    """The names in one of the program's tables."""
    lines = subprocess.run([PROGRAMS / "cachenet", "list", what], check=True, capture_output=True,
                           text=True).stdout.splitlines()
    return [line.split()[0] for line in lines[1:]] if what == "keys" else lines


def check_sums(run):
    names = []
    run.visit(names.append)
    datasets = {name: run[name][()] for name in names if isinstance(run[name], h5py.Dataset)}
    assert not [*sums.check_summary(datasets), *sums.check_nodes(datasets)]


class User:
    root = ROOT
    inputs = ROOT / "inputs"
    programs = PROGRAMS
    environment = ENVIRONMENT

    def __init__(self, folder):
        self.folder = folder
        self.write("small.toml", SMALL)

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return name

    def extend(self, name, more):
        return self.write(name, SMALL + more)

    def command(self, *arguments, ranks=1, program="cachenet"):
        launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "-n", str(ranks)]
        return (launcher if ranks > 1 else []) + [PROGRAMS / program, *map(str, arguments)]

    def __call__(self, *arguments, exits=0, ranks=1, program="cachenet", environment=None,
                 **options):
        done = subprocess.run(self.command(*arguments, ranks=ranks, program=program),
                              cwd=self.folder, env=environment or ENVIRONMENT, capture_output=True,
                              text=True, stdin=subprocess.DEVNULL, timeout=300, **options)
        assert done.returncode == exits, done.stderr
        return done

    def run(self, scenario, *options, ranks=1, threads=1, output="out.h5"):
        self("run", scenario, "-o", output, "--force", "--threads", threads, *options, ranks=ranks)
        with self.open(output) as results:
            for run in results["runs"].values():
                check_sums(run)
        return output

    def open(self, name):
        return h5py.File(self.folder / name)

    def values(self, name, dataset):
        with self.open(name) as results:
            runs = results["runs"]
            return [runs[f"{run}/{dataset}"][()].tolist() for run in range(len(runs))]

    def outcomes(self, scenario, *sets, **how):
        """The rows of `output.requests`."""
        self.run(scenario, "--set=output.requests=rows.csv", *(f"--set={one}" for one in sets),
                 **how)
        with (self.folder / "rows.csv").open() as rows:
            return list(csv.DictReader(rows))

    def summary(self, name="out.h5", run=0):
        """Counts become Python's integers, as `approx` wraps NumPy's unsigned ones around."""
        with self.open(name) as results:
            return {key: value[()].tolist() if value.dtype.kind == "u" else value[()]
                    for key, value in results[f"runs/{run}/summary"].items()}

    def differences(self, a, b, *groups):
        done = subprocess.run(["h5diff", "-c", a, b, *(groups or ["/runs"])], cwd=self.folder,
                              capture_output=True, text=True)
        return done.stdout + done.stderr + ("" if done.returncode == 0 else "they differ")

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())


@pytest.fixture
def user(tmp_path):
    return User(tmp_path)


@pytest.fixture
def public_data():
    folder = os.environ.get("CACHENET_TEST_DATA", "")
    if not os.path.isdir(folder):
        pytest.skip("no public data; set CACHENET_TEST_DATA with cmake")
    return Path(folder)
