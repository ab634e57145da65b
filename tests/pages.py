"""Follows a page of the manual as its reader would."""

import re
import shutil
import tomllib

from conftest import ROOT

PAGES = {path.relative_to(ROOT).as_posix(): path.read_text()
         for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}


def blocks_with_leads(page):
    """Returns the paragraph before each block of code, the block's language, and its text."""
    parts = re.split(r"^```(\w*)\n(.*?)^```\n", page, flags=re.M | re.S)
    return [(before.strip().rpartition("\n\n")[2], language, code)
            for before, language, code in zip(parts[::3], parts[1::3], parts[2::3])]


def is_whole_scenario(code):
    return {"run", "strategy"} <= set(tomllib.loads(code))


def follow(name, folder, call, python):
    """Saves the files that the page says to save, and runs its commands, programs and scenarios.

    `call` runs a command in the folder. Blocks marked `text` cannot run on any machine.
    """
    for given in ("inputs", "examples"):
        shutil.copytree(ROOT / given, folder / given, dirs_exist_ok=True)
    for lead, language, code in blocks_with_leads(PAGES[name]):
        if file := re.search(r"\b(?:[Ss]ave|Add) [^`]*`([\w-]+\.(?:toml|py|cpp))`", lead):
            with (folder / file[1]).open("a") as saved:
                saved.write("\n" + code)
        elif language == "sh":
            call("bash", "-ec", code)
        elif language == "python":
            call(python, "-B", "-c", code)
        elif language == "py":
            (folder / "unnamed.py").write_text(code)
            call("cachenet", "check", "--plugin=unnamed.py")
        elif language == "toml" and is_whole_scenario(code):
            (folder / "unnamed.toml").write_text(code)
            call("cachenet", "plan" if "[search]" in code else "run", "unnamed.toml", "--force")
