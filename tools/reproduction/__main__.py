import argparse
import sys
import tempfile
from pathlib import Path

from .claims import Lab, row
from .papers import PAPERS


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="tools/reproduce",
        description="Sets our results beside the five papers' and beside reference values from "
                    "independent programs. Exits with 1 if a reference is missed.")
    parser.add_argument("--only", choices=PAPERS, action="append", help="one paper")
    parser.add_argument("--data", type=Path, help="a folder with CAIDA's backbones in mapnet/")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the results there")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        lab = Lab(options.keep or Path(scratch), options.data)
        lab.folder.mkdir(parents=True, exist_ok=True)
        row("", "ours", "paper", "", "reference", "")
        for name in options.only or PAPERS:
            print(PAPERS[name].__doc__)
            PAPERS[name](lab)
    print(f"{lab.misses} references are missed." if lab.misses else "All references are met.")
    sys.exit(1 if lab.misses else 0)


main()
