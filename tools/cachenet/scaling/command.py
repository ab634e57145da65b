import argparse
import os
import shutil
from pathlib import Path

from .._files import ResultsError, run_command, write_whole
from .._style import COLOURS, GREY, add_legend, panels, rendered
from .measurement import Measurement, measurements_in
from .projection import Interconnect, Projection, project
from .studies import run_study


def table_of(measured: list[Measurement], projected: list[Projection]) -> str:
    base = measured[0]
    lines = ["Measured, without the launch",
             f"{'ranks':>6}{'threads':>9}{'seconds':>10}{'speed-up':>10}{'efficiency':>12}"
             f"{'compute':>9}{'wait':>7}"]
    for one in measured:
        gain = one.rate / base.rate
        lines.append(f"{one.ranks:>6}{one.threads:>9}{one.seconds:>10.2f}{gain:>10.2f}"
                     f"{gain * base.cores / one.cores:>12.0%}{one.compute / one.seconds:>9.0%}"
                     f"{one.wait / one.seconds:>7.0%}")
    if projected:
        lines += ["", "A projection, not a measurement, for ranks of one thread",
                  f"{'ranks':>6}{'seconds':>19}{'speed-up':>10}{'efficiency':>12}  bottleneck"]
    for guess in projected:
        gain = base.seconds / guess.seconds
        lines.append(f"{guess.ranks:>6}{guess.seconds:>19.2f}{gain:>10.2f}"
                     f"{gain * base.cores / guess.ranks:>12.0%}  {guess.bottleneck}")
    return "\n".join(lines) + "\n"


def plot_of(measured: list[Measurement], projected: list[Projection]) -> bytes:
    base = measured[0]
    figure, (gains, split) = panels(2)
    most = max([one.cores for one in measured] + [guess.ranks for guess in projected])
    gains.plot([base.cores, most], [1, most / base.cores], color=GREY, label="Ideal")
    gains.plot([one.cores for one in measured], [one.rate / base.rate for one in measured], "o-",
               color=COLOURS[0], label="Measured", zorder=3)
    if projected:
        gains.plot([guess.ranks for guess in projected],
                   [base.seconds / guess.seconds for guess in projected], "--", color=COLOURS[1],
                   label="Projection")
    gains.set(xscale="log", yscale="log", xlabel="Cores", ylabel="Speed-up")
    names = [f"{one.ranks}×{one.threads}" for one in measured]
    compute = [one.compute for one in measured]
    split.bar(names, compute, color=COLOURS[2], label="Compute")
    split.bar(names, [one.wait for one in measured], bottom=compute, color=COLOURS[3], label="Wait")
    split.set(xlabel="Ranks × threads", ylabel="Mean time of a rank (s)")
    add_legend([gains, split])
    return rendered(figure, "png")


def study(options: argparse.Namespace) -> None:
    program = shutil.which(options.program)
    if program is None:
        raise ResultsError(f"there is no program {options.program}; name it with --program")
    files = options.files
    if options.kind != "collect":
        if len(files) != 1 or min(*options.ranks, options.threads, options.repeats) < 1:
            raise ResultsError(f"{options.kind} takes one scenario, and counts from 1")
        files = run_study(program, files[0], options.set, options.ranks, options.threads,
                          options.repeats, options.kind == "weak", options.output)
    measured = measurements_in(files)
    projected = []
    if options.kind != "weak" and len({one.requests for one in measured}) == 1:
        counts = [2 ** power for power in range(1, 11) if 2 ** power > measured[0].cores]
        network = Interconnect(options.bandwidth * 1e9, options.latency * 1e-6)
        projected = project(measured[0], counts, network, program)
    print(table := table_of(measured, projected), end="")
    options.output.mkdir(parents=True, exist_ok=True)
    write_whole(options.output / f"{options.kind}.txt", table.encode())
    write_whole(options.output / f"{options.kind}.png", plot_of(measured, projected))


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="cachenet-scaling", allow_abbrev=False,
        description="Runs or collects a scaling study, and projects it to 1,024 ranks.")
    parser.add_argument("kind", choices=["strong", "weak", "collect"])
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+",
                        help="a scenario of one run; or to collect, its results")
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 2], help="by default 1 and 2")
    parser.add_argument("--threads", type=int, default=1, help="of each rank")
    parser.add_argument("--repeats", type=int, default=1,
                        help="of each run, for medians; 3 steady a projection to many ranks")
    parser.add_argument("--set", metavar="KEY=VALUE", action="append", default=[])
    parser.add_argument("-o", "--output", metavar="DIR", type=Path, default=Path("scaling"),
                        help="for the results, the table and the plot; by default scaling")
    parser.add_argument("--bandwidth", type=float, default=5, help="of a rank in GB/s; default 5")
    parser.add_argument("--latency", type=float, default=2, help="of a message in µs; default 2")
    parser.add_argument("--program", help="by default the one beside this program, or on PATH",
                        default=os.path.join(os.environ.get("CACHENET_BIN", ""), "cachenet"))
    options = parser.parse_args()
    run_command(parser.prog, lambda: study(options))
