"""Runs the shipped studies, and judges claims by them."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import cachenet

INPUTS = Path(__file__).resolve().parents[2] / "inputs"
Range = tuple[float, float]


def near(value: float, tolerance: float) -> Range:
    return value - tolerance, value + tolerance


def shown(values: Optional[Range]) -> str:
    if values is None:
        return ""
    low, high = values
    if high == float("inf"):
        return f"over {low:.4g}"
    return f"{(low + high) / 2:.5g} ± {(high - low) / 2:.2g}"


@dataclass
class Lab:
    folder: Path
    data: Optional[Path]
    misses: int = 0
    studies: int = 0

    def study(self, scenario: str, *settings: str, command: str = "run") -> cachenet.Study:
        self.studies += 1
        output = self.folder / f"{self.studies}-{Path(scenario).stem}.h5"
        done = subprocess.run(
            ["cachenet", command, str(INPUTS / scenario), "-o", str(output), "--force", "--quiet",
             *(f"--set={setting}" for setting in settings)], capture_output=True, text=True)
        if done.returncode != 0:
            sys.exit(done.stderr)
        return cachenet.load(output)

    def claim(self, what: str, ours: float, reference: Optional[Range] = None,
              paper: Optional[Range] = None, why: str = "") -> None:
        """`reference` is from independent programs, and counts. The paper's is only compared."""
        def verdict(values: Optional[Range]) -> str:
            if values is None:
                return ""
            return "agrees" if values[0] <= ours <= values[1] else "differs"

        self.misses += verdict(reference) == "differs"
        reason = f"  {why}" if verdict(paper) == "differs" else ""
        row(what, f"{ours:.4g}", shown(paper), verdict(paper), shown(reference),
            verdict(reference), reason)


def row(what: str, ours: str, paper: str, with_paper: str, reference: str, with_reference: str,
        reason: str = "") -> None:
    print(f"  {what:<57}{ours:>10}{paper:>19} {with_paper:<8}{reference:>19} {with_reference:<8}"
          f"{reason}".rstrip(), flush=True)


def by_case(study: cachenet.Study, metric: str) -> dict[str, float]:
    return dict(study.runs.groupby("case", sort=False)[metric].mean())
