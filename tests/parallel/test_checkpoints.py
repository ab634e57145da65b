"""Stopping, killing and resuming; and a study in parts."""

import os
import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from conftest import IS_SANITIZED

EVERY_STRATEGY = Path(__file__).with_name("every_strategy.toml")
KEEP = ("-o", "out.h5", "--checkpoint", "saved", "--resume", "--threads=1")
LONG = ("small.toml", "--set=run.requests=1e8", "--set=cache.capacity=1e5",
        "--set=workload.objects=1e6")


def saved(user):
    return {path.name: path.stat().st_mtime_ns for path in (user.folder / "saved").glob("*")}


def interrupt(user, arguments, ranks, stop, delay=0.0):
    """Starts a run, and calls `stop` soon after it has saved something. Returns the exit code."""
    folder = user.folder / "saved"
    before = set(os.listdir(folder)) if folder.exists() else set()
    with subprocess.Popen(user.command("run", *arguments, *KEEP, ranks=ranks), cwd=user.folder,
                          env=user.environment, stdin=subprocess.DEVNULL,
                          stdout=subprocess.DEVNULL, start_new_session=True) as process:
        while process.poll() is None and not (
                folder.exists() and any(".state-" in name and name not in before
                                        for name in os.listdir(folder))):
            time.sleep(0.002)
        time.sleep(delay)
        if process.poll() is None:
            stop(process)
        return process.wait(timeout=120)


def ask_to_stop(process):
    process.send_signal(signal.SIGUSR1)


def kill(process):
    """The ranks first, as they would outlive their launcher for a while."""
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    for pid in [*map(int, children), process.pid]:
        try:
            os.kill(pid, signal.SIGKILL)
        except ProcessLookupError:
            pass


@pytest.mark.parametrize("stop", [ask_to_stop, kill])
def test_a_study_that_is_interrupted_again_and_again_has_the_same_bits(user, stop):
    user.run(EVERY_STRATEGY, output="whole.h5")
    dice = random.Random(1)
    often = (EVERY_STRATEGY, "--checkpoint-every=1ms", "--window=1000", "--quiet")
    codes, longest = [], 5 if IS_SANITIZED else 0.3
    while not (user.folder / "out.h5").exists():
        delay = dice.uniform(0, longest) * (1 + len(codes) / 4)  # A slow machine gets through too.
        codes.append(interrupt(user, often, 1 + len(codes) % 3, stop, delay))
    assert len(codes) > 2 and set(codes[:-1]) == {75 if stop is ask_to_stop else -signal.SIGKILL}
    assert user.differences("whole.h5", "out.h5") == ""


@pytest.fixture
def stopped(user):
    assert interrupt(user, (*LONG, "--checkpoint-every=0.05"), 2, ask_to_stop) == 75
    assert user.files() == ["saved", "small.toml"]
    return user


def test_a_damaged_or_foreign_checkpoint_is_refused_by_name(stopped):
    before = saved(stopped)
    assert "another scenario" in stopped("run", *LONG, "--set=run.seed=2", *KEEP, exits=2).stderr
    assert "--resume" in stopped("run", *LONG, "--checkpoint=saved", exits=2).stderr
    assert saved(stopped) == before and len(before) == 3
    for name in before:
        path = stopped.folder / "saved" / name
        whole = path.read_bytes()
        middle = len(whole) // 2
        flipped = whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1:]
        for damaged in (flipped, whole[:-1]):
            path.write_bytes(damaged)
            assert f"saved/{name}: is damaged" in stopped("run", *LONG, *KEEP, exits=2).stderr
        path.write_bytes(whole)


def test_a_full_disk_leaves_the_earlier_checkpoint_whole(stopped):
    before = saved(stopped)
    done = stopped("run", *LONG, *KEEP, "--checkpoint-every=0.01", exits=1,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**5, 10**5)))
    assert "cannot write" in done.stderr and "the checkpoint before is still good" in done.stderr
    assert saved(stopped) == before
    assert "resuming" in stopped("run", *LONG, *KEEP, "--threads=2").stderr
    assert stopped.values("out.h5", "summary/requests") == [10**8]
    assert stopped.files() == ["out.h5", "small.toml"]


def test_the_parts_of_a_study_merge_into_the_whole(user):
    study = user.extend("study.toml", "run.replications = 3\nsweep.workload.zipf = [0.7, 1]")
    user.run(study, output="whole.h5")
    for part in (1, 2, 3, 4):
        user("run", study, f"--part={part}/4", "-o", f"{part}.h5")
    user.run(study, "--set=run.seed=2", output="other.h5")
    for parts, message in ((["1.h5", "2.h5", "4.h5"], "no file has run 2"),
                           (["1.h5", "1.h5"], "run 0 is in 1.h5 too"),
                           (["1.h5", "other.h5"], "other.h5: is of another study")):
        assert message in user("merge", *parts, "-o", "out.h5", exits=2).stderr
    user("merge", "4.h5", "2.h5", "3.h5", "1.h5", "-o", "out.h5")
    assert user.differences("whole.h5", "out.h5") == ""
    assert user("summary", "out.h5").stdout == user("summary", "whole.h5").stdout


def test_parts_merge_with_many_swept_keys_of_text_and_numbers(user):
    swept = {"run.seed": [1, 2], "workload.zipf": [0.8], "workload.objects": [100],
             "workload.rate": [10], "cache.capacity": [10], "cache.policy": ["lru"],
             "strategy.name": ["lce"], "run.requests": [100], "run.warmup": [1]}
    study = user.extend("study.toml", "".join(f"sweep.{key} = {values}\n"
                                              for key, values in swept.items()))
    for part in (1, 2):
        user("run", study, f"--part={part}/2", "-o", f"{part}.h5")
    user("merge", "1.h5", "2.h5", "-o", "merged.h5")
    assert user.differences(user.run(study), "merged.h5") == ""
    with user.open("merged.h5") as results:
        assert list(results["runs/1/parameters"].attrs.items()) == [
            (key, values[-1]) for key, values in swept.items()]


def test_only_an_output_that_is_missing_is_made(user):
    again = ("run", "small.toml", "--if-missing", "--set=run.replications=4")
    assert "Wrote small.h5" in user(*again, "--part=1/2").stderr
    written = (user.folder / "small.h5").stat().st_mtime_ns
    assert "has these runs already" in user(*again, "--part=1/2", ranks=2).stderr
    for other in (["--part=2/2"], ["--part=1/2", "--set=run.seed=2"]):
        assert "small.h5: has other runs" in user(*again, *other, exits=2).stderr
    assert (user.folder / "small.h5").stat().st_mtime_ns == written
    assert "Wrote small.h5" in user(*again, "--force").stderr


def test_sigterm_saves_a_checkpoint_and_a_resume_opens_each_file_once(user):
    many = ("small.toml", "--set=run.requests=3e7", "--set=topology.levels=[500,5,1]")
    with subprocess.Popen(user.command("run", *many, *KEEP), cwd=user.folder) as process:
        while not (user.folder / "saved").exists() and process.poll() is None:
            time.sleep(0.002)
        time.sleep(0.1)
        process.terminate()
    assert process.returncode == 75 and user.files() == ["saved", "small.toml"]
    traced = subprocess.run(["strace", "-e", "trace=openat", *user.command("run", *many, *KEEP)],
                            cwd=user.folder, env=user.environment, capture_output=True, text=True)
    assert traced.stderr.count("run-0.state-1.rank-0") == 1
    assert user.differences("out.h5", user.run(*many, output="whole.h5")) == ""


def test_a_checkpoint_does_not_grow_with_the_ranks(user):
    run = ("small.toml", "--set=topology.levels=[5000,5,1]", "--set=run.requests=1e9",
           "--window=1000", "--checkpoint-every=1us")
    sizes = []
    for ranks in (1, 5):
        shutil.rmtree(user.folder / "saved", ignore_errors=True)
        assert interrupt(user, run, ranks, ask_to_stop) == 75
        sizes.append(sum(path.stat().st_size for path in (user.folder / "saved").iterdir()))
    # The counters of all nodes take 88 bytes each, and their caches have had time for few objects.
    assert abs(sizes[1] - sizes[0]) < 88 * 5000
