"""What `check` says a job needs, against what it then takes."""

import os
import random
import re
import resource
import subprocess

import pytest
from conftest import IS_SANITIZED, ROOT

LARGE = ["workload.objects=1e8", "workload.zipf=0.6"]
ROOMY = ["workload.objects=1e8", "workload.zipf=0.8", "cache.capacity=1e7", "run.requests=1e7"]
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
    "belady": [*LARGE, "cache.capacity=1e5", "cache.policy=belady", "run.requests=5.5e6"],
    "cloud": [*LARGE, "strategy.name=cloud", "topology.levels=[10]", "cache.capacity=1e5",
              "run.requests=6e6"],
    "tiers": [*LARGE, "cache.tier=[{capacity=1e5},{capacity=4e5}]", "cache.policy=fifo",
              "run.requests=2e6"],
    "sparing admission": [*ROOMY, "strategy.name=lcd"],
    "each object in one place": [*ROOMY, "strategy.name=hash"],
    "big that fills only its edges": [*ROOMY, "strategy.name=big", "run.requests=6e6"],
    "no ghosts yet": [*ROOMY, "cache.policy=arc", "run.requests=2e6"],
    "counts of uses": [*LARGE, "topology.levels=[1]", "cache.capacity=1e5", "cache.min_uses=2",
                       "run.requests=5e6"],
    "one busy node in a trace": ["workload.trace=trace.h5", "topology.levels=[20]",
                                 "cache.capacity=unlimited", "cache.policy=lfu",
                                 "run.requests=5e6"],
    "long routes, dense": [f"topology.file={ROOT}/inputs/topologies/torus.edges",
                           "topology.delay=10ms", "run.timing=timed", "workload.objects=1e6",
                           "cache.capacity=100", "run.requests=1e6"],
    "a backlog of vip": [*ROOMY, "run.timing=timed", "strategy.name=vip", "cache.capacity=100",
                         "workload.rate=4000", "run.requests=1.5e6"],
}
TRACES = {
    "trace": ["run.requests=4e6"],
    "one busy node in a trace": ["run.requests=5e6", "topology.levels=[20]", "cache.capacity=1",
                                 "node.L1.1.rate=1e5"],
}


def asked_for(user, *options):
    amount, unit = re.search(r"ask for: ([\d.]+) ([MG])B", user("check", *options).stdout).groups()
    return float(amount) * {"M": 1e6, "G": 1e9}[unit]


def peaks(user):
    with user.open("out.h5") as results:
        return results["provenance/peak_bytes"][()]


@pytest.mark.skipif(IS_SANITIZED, reason="the sanitizer takes memory of its own")
@pytest.mark.parametrize("case", CASES)
def test_check_asks_for_at_least_the_peak_and_at_most_about_three_times_as_much(user, case):
    dice = random.Random(1)
    user.write("graph.edges", "".join(f"{node} {dice.randrange(node)}\n"
                                      for node in range(1, 10000) for _ in range(2)))
    if case in TRACES:
        user("convert", "small.toml", "-o", "trace.h5",
             *(f"--set={key}" for key in LARGE + TRACES[case]))
    options = ["small.toml", "--threads=2", *(f"--set={key}" for key in CASES[case])]
    user("run", *options, "-o", "out.h5")
    assert peaks(user)[0] > 200e6
    # The estimate does not know how few of the objects `lcd` admits.
    most = 6 if case == "sparing admission" else 3.5
    assert 1 <= asked_for(user, *options) / peaks(user)[0] <= most


@pytest.mark.skipif(IS_SANITIZED, reason="the sanitizer takes memory of its own")
def test_a_rank_keeps_little_of_the_nodes_of_others(user):
    def peak_of_the_others(edges):
        options = ["small.toml", f"--set=topology.levels=[{edges},100,1]", "--threads=1"]
        user("run", *options, "--force", "-o", "out.h5", ranks=16)
        assert asked_for(user, *options, "--ranks=16") >= peaks(user).max()
        return peaks(user)[1:].max()
    # A sixteenth of the caches takes 135 bytes for each node, and the whole tree 170. One rank
    # passes on the counters of half the nodes, with their users' traffic. To make the plan would
    # take about 400 more.
    assert (peak_of_the_others(200_000) - peak_of_the_others(100)) / 200_000 < 560


@pytest.mark.skipif(IS_SANITIZED, reason="the sanitizer cannot run under a memory cap")
def test_a_refusal_says_that_it_is_an_estimate_and_can_be_overridden(user):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (6 * 10**8, 6 * 10**8))
    run = ("run", "small.toml", "--threads=1", *(f"--set={key}" for key in ROOMY),
           "--set=strategy.name=lcp", "--set=strategy.probability=0.01")
    assert "an estimate" in user("check", *run[1:]).stdout
    assert "needs an estimated" in user(*run, exits=2, preexec_fn=cap).stderr
    user(*run, "--overcommit", preexec_fn=cap)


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
