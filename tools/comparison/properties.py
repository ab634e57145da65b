"""Runs a program on seeded random scenarios, and checks what must hold for every run."""

import argparse
import shutil
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import h5py

from . import sums
from .command_line import add_choice_of_scenarios, print_groups, program
from .outcome import RESULTS_FILE, Outcome, differences, read_values, simulate
from .scenarios import REQUEST_LOG, SCENARIO_FILE, Scenario, draw, features

LEVEL_BY_LEVEL = ("lce", "lcp", "lcd", "probcache", "cl4m", "random-one", "vip")


@dataclass
class Verdict:
    number: int
    features: str
    is_refused: bool
    faults: list[str]


def check_results(scenario: Scenario, folder: Path) -> Iterator[str]:
    keys = scenario.keys
    run = read_values(folder / RESULTS_FILE)
    yield from sums.check_summary(run)
    yield from sums.check_nodes(run)
    if "warmup" not in keys["run"] and 'static"' not in scenario.files()[SCENARIO_FILE]:
        yield from sums.check_copies_of_cold_start(run)
    if "requests" in keys["output"]:
        rows = sums.read_log(folder / REQUEST_LOG)
        yield from sums.check_log(run, rows)
        if "levels" in keys["topology"] and keys["strategy"]["name"] in LEVEL_BY_LEVEL:
            yield from sums.check_log_of_tree(run, rows, keys["topology"]["levels"],
                                              "stale_if_error" in scenario.files()[SCENARIO_FILE])


def check_same(what: str, first: Outcome, second: Outcome) -> Iterator[str]:
    found = differences(first, second) | differences(second, first)
    if found:
        yield f"{what} changes the results: {', '.join(found)} {second.message}"


def repeat_stored_scenario(options: argparse.Namespace, folder: Path) -> Outcome:
    with h5py.File(folder / RESULTS_FILE) as results:
        text = results["runs/0"].attrs["scenario"]
    return simulate(options.program, Scenario({}, {SCENARIO_FILE: text}), folder / "stored")


def judge(options: argparse.Namespace, number: int) -> Verdict:
    scenario = draw(options.seed, number)
    with tempfile.TemporaryDirectory(prefix="check-properties-") as name:
        folder = Path(name)
        first = simulate(options.program, scenario, folder)
        faults: list[str] = []
        if first.has_results:
            faults += check_results(scenario, folder)
            faults += check_same("the stored scenario", first,
                                 repeat_stored_scenario(options, folder))
            window = (7, 50, 200, 1000)[number % 4]
            faults += check_same("another thread and window", first, simulate(
                options.program, scenario, folder / "parallel", threads=2, window=window))
        elif not first.is_refusal:
            faults.append(f"{first.status}: {first.message}")
        if faults and options.keep:
            shutil.copytree(folder, options.keep / f"{options.seed}-{number}", dirs_exist_ok=True)
    return Verdict(number, features(scenario), first.is_refusal, faults)


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/check-properties", description=__doc__)
    parser.add_argument("program", type=program, help="the cachenet program to check")
    add_choice_of_scenarios(parser)
    options = parser.parse_args()
    numbers = range(options.first, options.first + options.count)
    by_kind = defaultdict[str, list[int]](list)
    refused = faulty = 0
    with ProcessPoolExecutor(options.jobs) as pool:
        for verdict in pool.map(partial(judge, options), numbers):
            refused += verdict.is_refused
            faulty += bool(verdict.faults)
            for fault in verdict.faults:
                print(f"scenario {verdict.number} ({verdict.features}): {fault}", flush=True)
                by_kind[fault.partition(":")[0]].append(verdict.number)
    print_groups("Scenarios by what is wrong:", by_kind)
    print(f"\n{faulty} of {options.count} scenarios have a fault. The program refused {refused}.")
    return int(faulty > 0)


if __name__ == "__main__":
    sys.exit(main())
