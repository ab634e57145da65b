"""Usage: make_archive.py PROGRAM ARCHIVE.tar.xz [--expiry-and-outages]

Stores what a user may have from this cachenet: results, converted traces, and a checkpoint in the
middle of a run of every strategy and policy. Run it when a format gets a new version, and keep the
earlier archives as they are.

With --expiry-and-outages it stores the studies of expiry_and_outages.py instead, with their
results, their request logs, and a checkpoint of each run from a time when outages are in progress.
"""

import json
import re
import shutil
import signal
import struct
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import expiry_and_outages

PARALLEL = Path(__file__).resolve().parents[1] / "parallel"


def write_scenarios(program, folder):
    """With the graph written out, so that no path of this machine gets into the results."""
    lines = (PARALLEL / "ring.edges").read_text().splitlines()
    links = json.dumps([line.split()[:2] for line in lines if line[:1].isalnum()])
    text = (PARALLEL / "every_strategy.toml").read_text()
    text = text.replace('file = "ring.edges"', f"links = {links}").replace("= 30000", "= 8000")
    text = text.replace("[workload]\nobjects = 2000",
                        "[output]\nobjects = 10\n\n[workload]\nobjects = 400")
    text = text.replace("objects = [1500]", "objects = [300]")
    for policy in subprocess.check_output([program, "list", "policies"], text=True).split():
        if policy != "cost-lfu":
            text += f'\n[[case]]\nname = "{policy}"\ncache.policy = "{policy}"\n'
        text += (f'\n[[case]]\nname = "lce, {policy}"\ncache.policy = "{policy}"\n'
                 'strategy.name = "lce"\n')
    (folder / "study.toml").write_text(text)
    (folder / "demand.toml").write_text(
        'run.requests = 2000\ntopology.levels = [2, 1]\ncache.capacity = 20\n'
        'strategy.name = "lce"\nworkload = { objects = 400, zipf = 0.9, size = "3 KB" }\n')
    methods = ["GET"] * 9 + ["POST", "PURGE"]
    (folder / "log.csv").write_text("time,method,object,size\n" + "".join(
        f"{i},{methods[i % 11]},/{i * i % 37},{100 + i * i % 37}\n" for i in range(500)))
    (folder / "sliced.log").write_text("".join(
        f'h - - [01/Mar/2025:10:00:{i // 2:02} +0000] "GET /{i % 7} HTTP/1.1" 200 '
        f'{700 * (i % 7 + 1)}\n' for i in range(100)))
    (folder / "sliced.toml").write_text(
        'topology.levels = [1]\ncache.capacity = "unlimited"\nstrategy.name = "lce"\n'
        'workload = { trace = "sliced.log", slice = 1000 }\n')
    (folder / "ruled.log").write_text("".join(
        f'h - - [01/Mar/2025:10:00:{i:02} +0000] "GET /a.{["ts", "m3u8"][i % 2]} HTTP/1.1" 206 100 '
        f'"-" "-" {"HIT" if i > 1 else "MISS"} "bytes={i // 2 * 100}-"\n' for i in range(60)))
    (folder / "ruled.toml").write_text(
        'topology.levels = [1]\ncache = { capacity = "unlimited", ranges = "whole" }\n'
        'strategy.name = "lce"\nworkload.trace = "ruled.log"\n'
        'workload.rule = [{ match = "*.m3u8", name = "manifest", ttl = 9 }]\n')
    return text.count("[[case]]")


def run_until(program, folder, part, last, of_run="*"):
    """Runs a part of the study up to that checkpoint. Returns the number of the last one seen."""
    seen = 0
    with subprocess.Popen([program, "run", "study.toml", f"--part={part}", "-o", "part.h5",
                           "--force", "--quiet", "--threads=1", "--window=200",
                           "--checkpoint=parts", "--checkpoint-every=1us"], cwd=folder) as process:
        while process.poll() is None and seen < last:
            try:
                names = " ".join(path.name for path in folder.glob(f"parts/*/run-{of_run}.*"))
            except FileNotFoundError:
                continue
            seen = max([seen, *map(int, re.findall(r"state-(\d+)", names))])
        process.send_signal(signal.SIGUSR1)
    assert process.returncode == (75 if seen >= last else 0)
    return seen


def store_every_strategy(program, folder):
    runs = write_scenarios(program, folder)
    for command in ("run study.toml", "run demand.toml", "convert demand.toml -o trace.h5",
                    "convert demand.toml --set=workload.trace=log.csv -o log.h5",
                    "convert sliced.toml -o sliced.h5", "convert ruled.toml -o ruled.h5"):
        subprocess.run([program, *command.split()], cwd=folder, check=True)
    (folder / "saved").mkdir()
    for run in range(1, runs + 1):
        part = f"{run}/{runs}"
        if run == 1:  # It is finished, which shows only while another of its part is not.
            run_until(program, folder, f"1/{runs - 1}", 1, of_run=runs - 1)
        else:
            run_until(program, folder, part, run_until(program, folder, part, 1e9) // 2)
        for path in folder.glob(f"parts/*/run-{run - 1}.*"):
            path.replace(folder / "saved" / path.name)
        shutil.rmtree(folder / "parts")
    (folder / "part.h5").unlink()


def checkpoint_version(state):
    return struct.unpack_from("<24xQ", state.read_bytes())[0]


def checkpoint_time(state):
    """Returns the simulated seconds at which a `.state` file of format 3 or later was written."""
    # A heading of 40 bytes and the premises stand before the generation and the time.
    premises = {3: 11, 4: 12, 5: 13, 6: 14}[checkpoint_version(state)]
    nanoseconds, = struct.unpack_from("<8xq", state.read_bytes(), 40 + premises)
    return nanoseconds / 1e9


def stop_during_outages(program, folder, study, run, runs):
    """Saves a checkpoint of that run. If the signal comes too late, the run is tried again."""
    earliest, latest = expiry_and_outages.CHECKPOINT_SPAN
    for _ in range(20):
        with subprocess.Popen([program, "run", f"{study}.toml", f"--part={run + 1}/{runs}",
                               "-o", "part.h5", "--force", "--quiet", "--threads=1", "--window=20",
                               "--checkpoint=parts", "--checkpoint-every=1us"],
                              cwd=folder, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None:
                try:
                    if any(checkpoint_time(state) >= earliest
                           for state in folder.glob(f"parts/*/run-{run}.state")):
                        break
                except FileNotFoundError:
                    pass
                time.sleep(0.0005)
            process.send_signal(signal.SIGUSR1)
        assert process.returncode in (0, 75)
        is_in_time = any(earliest <= checkpoint_time(state) <= latest
                         for state in folder.glob(f"parts/*/run-{run}.state"))
        if is_in_time:
            for path in folder.glob(f"parts/*/run-{run}.*"):
                path.replace(folder / f"{study}-saved" / path.name)
        shutil.rmtree(folder / "parts", ignore_errors=True)
        for path in [folder / "part.h5", folder / f"requests-{run}.csv"]:
            path.unlink(missing_ok=True)
        if is_in_time:
            return
    raise RuntimeError(f"run {run} could not be stopped during its outages")


def store_expiry_and_outages(program, folder):
    strategies = subprocess.check_output([program, "list", "strategies"], text=True).split()
    (folder / "logs").mkdir()
    for study, runs in expiry_and_outages.write_studies(folder, strategies).items():
        subprocess.run([program, "run", f"{study}.toml", "--quiet", "--threads=1"], cwd=folder,
                       check=True)
        # The results name a trace by its whole path. A relative path of the same length takes its
        # place, so that all else stays as the program wrote it.
        results, prefix = folder / f"{study}.h5", bytes(folder.resolve())
        results.write_bytes(results.read_bytes().replace(prefix, b".".ljust(len(prefix), b"/")))
        for log in folder.glob("requests-*.csv"):
            log.replace(folder / "logs" / log.name)
        (folder / f"{study}-saved").mkdir()
        for run in range(runs):
            stop_during_outages(program, folder, study, run, runs)


def without_owner(member):
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def main(program, archive, kind=None):
    store = {None: store_every_strategy, "--expiry-and-outages": store_expiry_and_outages}[kind]
    with tempfile.TemporaryDirectory() as name:
        store(program, Path(name))
        with tarfile.open(archive, "w:xz") as packed:
            packed.add(name, ".", filter=without_owner)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), *sys.argv[2:])
