"""Runs two builds on seeded random scenarios, and lists the results that differ."""

import argparse
import os
import shutil
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from .outcome import Outcome, digest, simulate, simulate_or_recall
from .scenarios import REQUEST_LOG, Scenario, draw

EXAMPLES = 8


@dataclass
class Comparison:
    number: int
    features: str
    old_status: str
    old_message: str
    # The keys name what differs, and the values say how, where that fits a line.
    differences: dict[str, str]
    added: list[str]


def differences(old: Outcome, new: Outcome) -> dict[str, str]:
    if old.status != new.status:
        return {f"status ({old.status} -> {new.status})": new.message or old.message}
    found = {}
    for name, before in old.datasets.items():
        if name not in new.datasets:
            found[f"{name} (missing)"] = ""
        elif new.datasets[name] != before:
            is_scalar = before.endswith(")")
            found[name] = f"{before} -> {new.datasets[name]}" if is_scalar else ""
    if old.request_log != new.request_log:
        found[REQUEST_LOG] = ""
    return found


def features(scenario: Scenario) -> str:
    """Names the main features of a scenario, so that a pattern among differences shows."""
    keys = scenario.keys
    workload, cache = keys["workload"], keys["cache"]
    optional = {
        "trace": "trace" in workload,
        "ttl": any("ttl" in table for table in (workload, cache, *workload.get("class", []))),
        "outage": bool(keys["outage"]) or "failures" in keys["strategy"],
        "updates": "update_rate" in workload or "update_trace" in workload,
        "shards": "shards" in cache, "tiers": "tier" in cache, "log": "requests" in keys["output"]}
    return " ".join([keys["strategy"]["name"], keys["run"].get("timing", "instant"),
                     "tree" if "levels" in keys["topology"] else "graph",
                     *(name for name, is_there in optional.items() if is_there)])


def compare(options: argparse.Namespace, number: int) -> Comparison:
    scenario = draw(options.seed, number)
    with tempfile.TemporaryDirectory(prefix="compare-builds-") as name:
        folder = Path(name)
        if options.cache:
            old = simulate_or_recall(options.old, scenario, folder / "old", options.cache)
        else:
            old = simulate(options.old, scenario, folder / "old")
        new = simulate(options.new, scenario, folder / "new", options.threads)
        found = differences(old, new)
        if found and options.keep:
            if not (folder / "old").exists():
                simulate(options.old, scenario, folder / "old")
            shutil.copytree(folder, options.keep / f"{options.seed}-{number}", dirs_exist_ok=True)
    added = sorted(new.datasets.keys() - old.datasets.keys()) if old.has_results else []
    return Comparison(number, features(scenario), old.status, old.message, found, added)


def print_groups(title: str, groups: dict[str, list[int]]) -> None:
    if groups:
        print(f"\n{title}")
    for name, numbers in sorted(groups.items(), key=lambda group: -len(group[1])):
        examples = ", ".join(map(str, numbers[:EXAMPLES]))
        print(f"{len(numbers):6}  {name}\n        such as {examples}")


def print_summary(comparisons: list[Comparison]) -> None:
    differing, added, failed = (defaultdict[str, list[int]](list) for _ in range(3))
    for one in comparisons:
        if one.differences:
            differing[", ".join(one.differences)].append(one.number)
        for name in one.added:
            added[name].append(one.number)
        if one.old_status not in ("exit 0", "exit 2"):
            failed[f"{one.old_status}: {one.old_message}"].append(one.number)
    print_groups("Failures of the old build, other than refusals:", failed)
    print_groups("Datasets that only the new build has, which count as no difference:", added)
    print_groups("Scenarios by what differs:", differing)
    statuses = Counter(one.old_status for one in comparisons)
    print(f"\n{sum(map(len, differing.values()))} of {len(comparisons)} scenarios differ. "
          f"The old build ran {statuses['exit 0']} and refused {statuses['exit 2']}.")


def program(text: str) -> Path:
    found = shutil.which(text)
    if found is None:
        raise argparse.ArgumentTypeError(f"{text} is not a program")
    return Path(found).absolute()


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/compare-builds", description=__doc__)
    parser.add_argument("old", type=program, help="the cachenet program whose results are right")
    parser.add_argument("new", type=program, help="the cachenet program to check")
    parser.add_argument("--count", type=positive, default=200, help="how many scenarios (200)")
    parser.add_argument("--seed", type=int, default=1, help="which series of scenarios (1)")
    parser.add_argument("--first", type=int, default=0, help="the number of the first (0)")
    parser.add_argument("--jobs", type=positive, default=len(os.sched_getaffinity(0)),
                        help="how many scenarios run concurrently (one for each core)")
    parser.add_argument("--threads", type=positive, default=1, help="the new build's threads (1)")
    parser.add_argument("--keep", type=Path, metavar="FOLDER",
                        help="keep the scenarios that differ, with both outputs, in SEED-NUMBER/")
    parser.add_argument("--cache", type=Path, metavar="FOLDER",
                        help="remember the old build's results here, and reuse them")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    if options.cache:
        # Entries hold only for this program, and for this way of taking digests.
        reader = Path(__file__).with_name("outcome.py")
        options.cache /= digest(options.old.read_bytes() + reader.read_bytes())
        options.cache.mkdir(parents=True, exist_ok=True)
    numbers = range(options.first, options.first + options.count)
    comparisons = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for one in pool.map(partial(compare, options), numbers):
            comparisons.append(one)
            if one.differences:
                print(f"scenario {one.number} ({one.features}): {', '.join(one.differences)}")
                details = [f"    {name}: {how}\n" for name, how in one.differences.items() if how]
                print("".join(details[:EXAMPLES]), end="", flush=True)
    print_summary(comparisons)
    return int(any(one.differences for one in comparisons))


if __name__ == "__main__":
    sys.exit(main())
