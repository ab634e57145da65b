"""The manual against the program."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import h5py
import pytest
from conftest import ROOT, blocks, listed

PAGES = {path: path.read_text() for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
MANUAL = "\n".join(PAGES.values())
KEYS = listed("keys")
LOG = 'h - - [01/Mar/2025:10:00:00 +0000] "GET / HTTP/1.1" 200 1\n' * 2 + "cut"


def test_every_key_is_in_the_manual_and_every_key_in_it_exists():
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", MANUAL))))
    assert len(KEYS) > 100 and not [key for key in KEYS if key.rpartition(".")[2] not in words]
    named = re.findall(r"`((?:run|topology|workload|cache|strategy|output|bound)\.[a-z_]+)[` ]", MANUAL)
    assert not set(named) - set(KEYS)


def test_the_defaults_in_the_manual_are_those_of_the_program(user):
    lines = user("list", "keys").stdout.splitlines()
    start, end = lines[0].index("default"), lines[0].index("meaning")
    defaults = {line.split()[0]: line[start:end].strip().strip("'") for line in lines[1:]}
    rows = re.findall(r'^\| `([a-z_.]+)` \| `?"?([^|`";]*)"?`? \|(?!.*\n\| ---)', MANUAL, re.M)
    checked = 0
    for name, default in rows:
        declared = {value for key, value in defaults.items()
                    if value and f".{key}".endswith(f".{name}") and value != "[]"}
        if declared and len(default.split()) <= 2 and default not in ("", "required", "1 byte"):
            assert default in declared, name
            checked += 1
    assert checked > 30


def test_every_policy_and_strategy_is_in_the_manual():
    page = PAGES[ROOT / "docs/scenario.md"]
    assert not [name for name in listed("policies") + listed("strategies")
                if f"`{name}`" not in page]


def test_every_option_is_in_the_manual(user):
    commands = re.findall(r"^  cachenet (\w+)", user("--help").stdout, re.M)
    for command in commands:
        assert f"cachenet {command}" in PAGES[ROOT / "docs/commands.md"]
        for option in set(re.findall(r"--[a-z-]+", user(command, "--help").stdout)):
            assert option in MANUAL or option in ("--help", "--output")
    assert len(commands) == 12


def test_the_datasets_of_the_manual_are_those_that_runs_write(user):
    documented, current = set(), ""
    page = PAGES[ROOT / "docs/results.md"].partition("## What adds up")[0]
    for group, names in re.findall(r"^\| ?(?:`(\w+)`)? \| (`.*?) \|", page, re.M):
        current = group or current
        documented |= {f"{current}/{name}" for name in re.findall(r"`(\w+)", names)}
    user.run(ROOT / "tests/parallel/every_strategy.toml", output="1.h5")
    user.run("small.toml", f"--set=workload.trace={user.write('log', LOG)}",
             "--set=workload.slice=1 MiB", output="2.h5")
    user("predict", "small.toml", "--target=0.5", "--level=1", "-o", "3.h5")
    user("curve", "small.toml", "-o", "4.h5")
    user("plan", "small.toml", "--target=0.3", "--set=cost.storage=1", "--set=cost.egress=1",
         "--set=search.capacity=[[5,50],[0,50],0]", "-o", "5.h5")
    user.write("hits.csv", "time,url,cache_status\n0,/a,HIT\n1,/a,MISS\n")
    user("validate", "small.toml", "--set=workload.trace=hits.csv", "--set=topology.levels=[1]",
         "--set=cache.capacity=1", "--set=workload.rule=[{match='*',name='a'}]",
         "--set=output.top=1", "-o", "6.h5")
    user("plan", "small.toml", "--set=workload.trace=hits.csv", "--set=topology.levels=[1]",
         "--set=cache.capacity=1", "--set=cost.site=1",
         "--set=target={hit_ratio=0.5,survive='node'}", "-o", "7.h5")
    user.run(ROOT / "examples/plugins/study.toml", "--set=run.requests=100", "--set=run.warmup=0",
             output="8.h5")
    user("bound", "small.toml", "-o", "9.h5")
    documented ^= {"counters/NAME", "counters/queries", "counters/false_hits"}
    written = set()
    for name in (f"{number}.h5" for number in range(1, 10)):
        with user.open(name) as results:
            results["runs"].visititems(lambda path, item: written.add(path.partition("/")[2])
                                       if isinstance(item, h5py.Dataset) else None)
    assert written == documented


def settings_in(table, prefix=""):
    for name, value in table.items():
        if prefix + name in KEYS or not isinstance(value, dict):
            yield prefix + name
        else:
            yield from settings_in(value, f"{prefix}{name}.")


@pytest.mark.parametrize("example", blocks(MANUAL, "toml"))
def test_a_scenario_in_the_manual_is_valid_or_a_part_of_one(user, example):
    keys = set(settings_in(tomllib.loads(example)))
    assert {key.removeprefix("sweep.") for key in keys} <= {*KEYS, "case"}
    if "strategy.name" in keys and "second-chance" not in example:
        user("check", user.write("example.toml", example))


def test_the_tutorial_works_as_it_is_written(user):
    page = PAGES[ROOT / "docs/tutorial.md"]
    user.write("cdn.toml", "\n".join(blocks(page, "toml")))
    shutil.copytree(user.inputs, user.folder / "inputs")
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        user(*arguments, program=program)
    for code in blocks(MANUAL, "python"):
        subprocess.run([sys.executable, "-B", "-c", code], cwd=user.folder, check=True,
                       env=user.environment | {"PYTHONPATH": str(ROOT / "tools")})


def test_the_way_from_logs_to_a_decision_works_as_it_is_written(user):
    page = PAGES[ROOT / "docs/sizing.md"]
    shutil.copytree(ROOT / "examples", user.folder / "examples")
    path = f"{user.programs}:{user.environment['PATH']}"
    subprocess.run(["bash", "-ec", "".join(blocks(page, "sh"))], cwd=user.folder, check=True,
                   env=user.environment | {"PATH": path})
    assert user.values("today.h5", "validation/agrees") == [1]
    assert set(user.values("next-year.h5", "summary/target_reached")) == {1}
    assert "Recommendation" in (user.folder / "next-year.html").read_text()


def test_links_lead_somewhere():
    for path, text in PAGES.items():
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            file = (path.parent / target).resolve() if target else path
            assert file.exists(), (path, target)
            headings = re.findall(r"^#+ (.*)", PAGES.get(file, ""), re.M)
            anchors = [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]
            assert not anchor or anchor in anchors, (path, anchor)


def test_each_part_includes_only_those_above_it():
    opening = PAGES[ROOT / "docs/architecture.md"].partition("\n## ")[0]
    parts = re.findall(r"^\| `(\w+)` \|", opening, re.M)
    assert sorted(parts) == sorted(path.name for path in ROOT.glob("src/*"))
    for source in ROOT.glob("src/**/*.?pp"):
        own, text = source.relative_to(ROOT / "src").parts[0], source.read_text()
        included = re.findall(r'#include "(?:cachenet/)?(\w+)/', text)
        assert set(included) <= set(parts[:parts.index(own) + 1]), source
        for header, part in (("mpi.h", "engine"), ("omp.h", "core"), ("hdf5.h", "io")):
            assert own == part or f"<{header}>" not in text, source
