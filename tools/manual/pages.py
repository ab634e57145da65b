"""Writes all generated files. Its argument is the path of the program."""

import sys
from pathlib import Path

from . import tables
from .man_page import man_page
from .python_api import python_page

ROOT = Path(__file__).resolve().parents[2]
NOTICE = "tools/write-reference makes this file. Do not edit it."


def generated_files(program: Path) -> dict[Path, str]:
    pages = {"commands": tables.commands_page(program), "keys": tables.keys_page(program),
             "datasets": tables.datasets_page(program), "formats": tables.formats_page(program),
             "python-api": python_page()}
    return {ROOT / "packaging/cachenet.1": f'.\\" {NOTICE}\n{man_page(program)}'} | {
        ROOT / f"docs/reference/{name}.md": f"{text}\n<!-- {NOTICE} -->\n"
        for name, text in pages.items()}


if __name__ == "__main__":
    for path, content in generated_files(Path(sys.argv[1])).items():
        path.write_text(content)
