import argparse
from pathlib import Path

from .._files import ResultsError, read_runs, run_command, write_whole
from .._pairs import baseline_runs
from .._study import Study
from .._style import rendered
from .._text import write_csv
from .charts import charts_of
from .page import is_a_page, page_of
from .variants import variants_of


def report(files: list[Path], output: Path, figures: Path | None, force: bool,
           baseline: str | None = None) -> None:
    runs = [run for file in files for run in read_runs(file)]
    if not runs:
        raise ResultsError(f"{files[0]}: has no runs")
    if output.exists() and any(map(output.samefile, files)):
        raise ResultsError(f"{output}: holds the results, and cannot be the page")
    if output.is_file() and not force and not is_a_page(output):
        raise ResultsError(f"{output}: is not an earlier report; pass --force to replace it")
    variants = variants_of(runs)
    try:
        if baseline is not None:
            baseline_runs(runs, baseline)
    except ValueError as error:
        raise ResultsError(f"--baseline: {error}") from error
    charts = list(charts_of(variants, baseline=baseline))
    pictures = [rendered(chart.figure, "png") for chart in charts]
    if figures:
        try:
            figures.mkdir(parents=True, exist_ok=True)
            write_csv(Study(runs).runs, figures / "runs.csv")
        except OSError as error:
            raise ResultsError(f"{figures}: cannot write there: {error.strerror}") from error
        for chart, picture in zip(charts, pictures):
            write_whole(figures / f"{chart.name}.png", picture)
            write_whole(figures / f"{chart.name}.pdf", rendered(chart.figure, "pdf"))
    write_whole(output, page_of(files, variants, charts, pictures).encode(errors="replace"))
    print(f"Wrote {output}, with {len(charts)} figures.")


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="cachenet-report", allow_abbrev=False,
        description="Shows results as tables and plots in one self-contained page.")
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+",
                        help="results of `cachenet run` or of any other command")
    parser.add_argument("-o", "--output", metavar="PAGE.html", type=Path,
                        help="by default the first file's name with .html")
    parser.add_argument("--figures", metavar="DIR", type=Path,
                        help="also write each figure there as PNG and PDF, and the runs as CSV")
    parser.add_argument("--baseline", metavar="NAME",
                        help="draw the differences from this case or swept value")
    parser.add_argument("--force", action="store_true", help="replace a file that is no report")
    options = parser.parse_args()
    output = options.output or Path(options.files[0].stem + ".html")
    run_command(parser.prog, lambda: report(options.files, output, options.figures, options.force,
                                            options.baseline))
