"""From the measured work of each process and bytes of each channel to other numbers of ranks."""

import json
import math
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._files import ResultsError
from .measurement import Measurement


@dataclass
class Interconnect:
    bytes_per_second: float
    latency: float


@dataclass
class Projection:
    ranks: int
    seconds: float
    bottleneck: str


def plan_for(program: str, scenario: str, ranks: int) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "scenario.toml")).write_text(scenario)
        done = subprocess.run([program, "check", str(file), f"--ranks={ranks}", "--partition"],
                              capture_output=True, text=True)
    if done.returncode != 0:
        raise ResultsError(f"cannot plan the measured scenario: {done.stderr.strip()}")
    return json.loads(done.stdout)


def project(base: Measurement, counts: list[int], network: Interconnect, program: str
            ) -> list[Projection]:
    """For ranks of one thread each. It leaves out the counts that have other processes."""
    work, names = base.processes["seconds"], base.processes["name"]
    sources, targets = (base.channels[end].astype(int) for end in ("source", "target"))
    carried = base.channels.get("packed_bytes", base.channels["bytes"]).astype(float)
    # Building the processes and, on one rank, delivering to them, go with their work.
    shared = (base.compute + (base.wait if base.ranks == 1 else 0)) * base.ranks
    work = work * max(1, shared / work.sum())
    serial = max(0, base.seconds - base.compute - base.wait)
    window = plan_for(program, base.scenario, base.ranks)["window"]

    projections = []
    for ranks in counts:
        plan = plan_for(program, base.scenario, ranks)
        places = np.array(plan["ranks"])
        if len(places) != len(work):
            continue
        windows = math.ceil(max(1, base.steps - base.stages + 1) * window / plan["window"])
        steps = windows + base.stages - 1
        crossing = places[sources] != places[targets]
        ends = np.concatenate([places[sources][crossing], places[targets][crossing]])
        pairs = np.unique(places[sources][crossing] * ranks + places[targets][crossing])
        parcels = np.bincount(np.concatenate([pairs // ranks, pairs % ranks]), minlength=ranks)
        busy = np.bincount(places, work, ranks)
        slowest = int(busy.argmax())
        heaviest = int(np.where(places == slowest, work, 0).argmax())
        costs = {
            (f"the process {names[heaviest]}" if work[heaviest] > busy[slowest] / 2
             else f"uneven work, most on rank {slowest}"): busy[slowest] - work.sum() / ranks,
            "filling the pipeline": busy[slowest] * (steps / windows - 1) if ranks > 1 else 0,
            "bandwidth": (np.bincount(ends, np.tile(carried[crossing], 2), ranks).max() /
                          network.bytes_per_second),
            "latency": steps * network.latency * (parcels.max() + math.log2(ranks)),
            "start and end": serial}
        projections.append(Projection(ranks, work.sum() / ranks + sum(costs.values()),
                                      max(costs, key=costs.__getitem__)))
    return projections
