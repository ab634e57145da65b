import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

from . import (clouds, day, graphs, logs, one_cache, plugins, prediction, reading, special_paths,
               studies, timed, tree)
from .harness import Bench

SECTIONS: dict[str, Callable[[Bench], None]] = {
    "cache": one_cache.measure,
    "large-cache": one_cache.measure_large,
    "cache-in-bytes": one_cache.measure_bytes,
    "curve": one_cache.measure_curve,
    "text": one_cache.measure_text,
    "logs": logs.measure,
    "reading": reading.measure,
    "icarus": tree.measure_beside_icarus,
    "cores": tree.measure_cores,
    "strategies": tree.measure_strategies,
    "plugins": plugins.measure,
    "day": day.measure,
    "day-cores": day.measure_cores,
    "graphs": graphs.measure,
    "feedback": graphs.measure_feedback,
    "timed": timed.measure,
    "timed-tree": timed.measure_tree,
    "expiry": timed.measure_expiry,
    "special-paths": special_paths.measure,
    "clouds": clouds.measure,
    "studies": studies.measure,
    "predict": prediction.measure_cost,
    "errors": prediction.measure_errors,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="tools/bench", description="Prints ratios from runs side by side.")
    parser.add_argument("--programs", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("cachesim", type=Path, nargs="?", help="the program of libCacheSim")
    parser.add_argument("--icarus", type=Path, help="a folder from which Icarus can be imported")
    parser.add_argument("--data", type=Path, help="a folder with zoo/ of the Topology Zoo")
    parser.add_argument("--baseline", type=Path, metavar="PROGRAM",
                        help="an earlier cachenet, to run in turn with this one")
    parser.add_argument("--only", choices=SECTIONS, action="append", help="one section")
    parser.add_argument("--repeats", type=int, default=3, help="runs behind each median")
    options = parser.parse_args()
    cachesim = options.cachesim.resolve() if options.cachesim else None
    for program in (cachesim, options.baseline):
        if program and not program.is_file():
            parser.error(f"there is no program {program}")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")

    print(f"{'Whole processes, median of ' + str(options.repeats):<54}{'measured':>12}   "
          f"{'beside':<32}{'ratio':>7}{'limit':>10}")
    with tempfile.TemporaryDirectory(prefix="cachenet-bench-") as folder:
        bench = Bench(options.programs.resolve(), Path(folder), options.repeats, cachesim,
                      options.data.resolve() if options.data else None,
                      options.icarus.resolve() if options.icarus else None,
                      options.baseline.resolve() if options.baseline else None)
        for name in options.only or SECTIONS:
            SECTIONS[name](bench)


main()
