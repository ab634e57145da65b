"""What `check` says a job needs, against what it then takes."""

import os
import random
import re
import resource
import subprocess

import pytest
from conftest import IS_SANITIZED, ROOT

LARGE = ["workload.objects=1e8", "workload.zipf=0.6"]
CASES = {
    "many edges": ["topology.levels=[1e5,100,1]", "run.requests=2e6"],
    "large caches": [*LARGE, "cache.capacity=1.2e6", "run.requests=1.2e7"],
    "caches that do not fill": [*LARGE, "cache.capacity=3e7", "run.requests=3e6"],
    "many origins": ["topology.file=graph.edges", "cache.capacity=10", "run.requests=1e5"],
    "timed": [*LARGE, "run.timing=timed", "topology.levels=[4e4,40,1]", "run.requests=1e6"],
    "trace": ["workload.trace=trace.h5", "cache.capacity=1e8", "run.requests=4e6"],
    "study": [*LARGE, "strategy.name=lcd", "topology.levels=[1]", "cache.capacity=4e6",
              "run.requests=9e6", "run.replications=2"],
    "one long window": ["topology.file=graph.edges", "workload.objects=1e6", "cache.capacity=30",
                        "run.requests=1e6"],
    "many edges of big": ["topology.levels=[5e4,50,1]", "strategy.name=big", "run.requests=3e5"],
    "big with many origins": [*LARGE, f"topology.file={ROOT}/inputs/topologies/geant.edges",
                              "strategy.name=big", "cache.capacity=1.5e5", "run.requests=6e6"],
    "expiry": [*LARGE, "cache.capacity=1.5e6", "run.requests=6e6", "workload.ttl=1000"],
    "belady": [*LARGE, "cache.capacity=1e5", "cache.policy=belady", "run.requests=4e6"],
    "cloud": [*LARGE, "strategy.name=cloud", "topology.levels=[10]", "cache.capacity=1e5",
              "run.requests=6e6"],
    "tiers": [*LARGE, "cache.tier=[{capacity=1e5},{capacity=4e5}]", "cache.policy=fifo",
              "run.requests=2e6"],
}


@pytest.mark.skipif(IS_SANITIZED, reason="the sanitizer takes memory of its own")
@pytest.mark.parametrize("case", CASES)
def test_check_asks_for_between_one_and_one_and_a_half_times_the_peak(user, case):
    dice = random.Random(1)
    user.write("graph.edges", "".join(f"{node} {dice.randrange(node)}\n"
                                      for node in range(1, 10000) for _ in range(2)))
    if case == "trace":
        user("convert", "small.toml", "-o", "trace.h5", "--set=run.requests=4e6",
             *(f"--set={key}" for key in LARGE))
    options = ["small.toml", "--threads=2", *(f"--set={key}" for key in CASES[case])]
    amount, unit = re.search(r"ask for: ([\d.]+) ([MG])B", user("check", *options).stdout).groups()
    user("run", *options, "-o", "out.h5")
    with user.open("out.h5") as results:
        peak = results["provenance/peak_bytes"][0]
    assert peak > 200e6
    assert 1 <= float(amount) * {"M": 1e6, "G": 1e9}[unit] / peak <= 1.5


@pytest.mark.skipif(IS_SANITIZED, reason="the sanitizer cannot run under a memory cap")
def test_a_long_zstd_window_that_does_not_fit_is_not_called_damage(user):
    packed = subprocess.run(["zstd", "--long=31"], input=b"object\n" + b"1\n2\n" * 10**5,
                            capture_output=True, check=True).stdout
    (user.folder / "long.csv.zst").write_bytes(packed)
    run = ("run", "small.toml", "--set=workload.trace=long.csv.zst")
    message = user(*run, exits=2, preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_AS, (10**9, 10**9))).stderr
    assert "long.csv.zst: unpacking its zstd data takes more memory" in message
    user(*run)


@pytest.mark.skipif(IS_SANITIZED, reason="the sanitizer cannot run under a memory cap")
def test_a_trace_is_refused_for_its_objects_and_not_for_its_length(user):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (8 * 10**8, 8 * 10**8))
    run = ("run", "small.toml", "--force", "--threads=1", "--set=workload.trace=trace.h5",
           "--set=run.requests=3e6", "--set=topology.levels=[1,1,1,1,1,1]",
           "--set=cache.capacity=1e8", "--set=cache.policy=gdsf")
    convert = ("convert", "small.toml", "--force", "-o", "trace.h5", "--set=run.requests=3e6")
    user(*convert, *(f"--set={key}" for key in LARGE))
    assert "of memory on rank 0" in user(*run, exits=2, preexec_fn=cap).stderr
    user(*convert, "--set=workload.objects=1000")
    user(*run, preexec_fn=cap)


def test_the_default_threads_are_the_cores_that_the_job_may_use(user):
    cores = sorted(os.sched_getaffinity(0))
    environment = {name: value for name, value in user.environment.items()
                   if name != "OMP_NUM_THREADS"}
    for launcher, more in ((["taskset", "-c", str(cores[0])], {}),
                           ([], {"SLURM_CPUS_ON_NODE": "1"})):
        done = subprocess.run(launcher + user.command("run", "small.toml", "--force"), text=True,
                              cwd=user.folder, env=environment | more, capture_output=True)
        assert "on 1 rank of 1 thread." in done.stderr


def test_the_job_scripts_put_nothing_before_the_modules_on_the_path():
    path = subprocess.check_output(
        ["bash", "-c", 'source "$0/jobs/common.sh"; echo "$PATH"', ROOT], text=True,
        env={"PATH": "/modules/bin:/usr/bin:/bin"})
    assert path.startswith("/modules/bin:/usr/bin:/bin")
