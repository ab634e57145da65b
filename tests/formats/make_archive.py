"""Usage: make_archive.py PROGRAM ARCHIVE.tar.xz

Stores what a user may have from this cachenet: results, converted traces, and a checkpoint in the
middle of a run of every strategy and policy. Run it when a format gets a new version, and keep the
earlier archives as they are.
"""

import json
import re
import shutil
import signal
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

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


def main(program, archive):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        runs = write_scenarios(program, folder)
        for command in ("run study.toml", "run demand.toml", "convert demand.toml -o trace.h5",
                        "convert demand.toml --set=workload.trace=log.csv -o log.h5"):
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
        with tarfile.open(archive, "w:xz") as packed:
            packed.add(folder, ".")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2])
