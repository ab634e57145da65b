"""The manual against the program."""

import html
import re
import shutil
import subprocess
import sys
import tomllib

import h5py
import pytest
from conftest import PROGRAMS, ROOT, blocks, listed
from manual.pages import generated_files
from manual.program import commands_of, table_of
from pages import PAGES, blocks_with_leads, follow

PROGRAM = PROGRAMS / "cachenet"
# The generated pages have every name anyway, so these are the pages that must explain them.
MANUAL = "\n".join(text for text in PAGES.values() if "Do not edit" not in text)
KEYS = listed("keys")
LOG = 'h - - [01/Mar/2025:10:00:00 +0000] "GET / HTTP/1.1" 200 1\n' * 2 + "cut"


def test_every_key_is_in_the_manual_and_every_key_in_it_exists():
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", MANUAL))))
    assert len(KEYS) > 100 and not [key for key in KEYS if key.rpartition(".")[2] not in words]
    named = re.findall(r"`((?:run|topology|workload|cache|strategy|output|bound)\.[a-z_]+)[` ]",
                       MANUAL)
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
    page = PAGES["docs/reference/scenario.md"]
    assert not [name for name in listed("policies") + listed("strategies")
                if f"`{name}`" not in page]


def test_the_generated_pages_are_up_to_date():
    stale = [path for path, text in generated_files(PROGRAM).items() if path.read_text() != text]
    assert not stale, "run tools/write-reference"


def test_every_option_is_in_the_reference_and_every_command_answers_a_question(user):
    commands = commands_of(PROGRAM)
    for command in commands:
        assert f"`cachenet {command.name}`" in PAGES["docs/concepts/questions.md"]
        assert {option.names.split()[-1] for option in command.options} | {"--help"} == set(
            re.findall(r"--[a-z-]+", user(command.name, "--help").stdout))
    assert len(commands) == 12


def test_the_example_of_each_command_works(user):
    shutil.copytree(user.inputs, user.folder / "inputs")
    (user.folder / "logs").mkdir()
    user.write("logs/access.log", "".join(
        f'h - - [01/Mar/2025:10:{one // 60:02}:{one % 60:02} +0000] "GET /{one % 9} HTTP/1.1" 200 '
        f'50 "-" "-" {"HIT" if one >= 9 else "MISS"}\n' for one in range(600)))
    for part in (1, 2):
        user.run("small.toml", "--set=run.replications=2", f"--part={part}/2",
                 output=f"part-{part}.h5")
    for command in sorted(commands_of(PROGRAM), key=lambda one: one.name != "inspect"):
        user(*command.example.split()[1:])


def test_the_listed_datasets_are_those_that_runs_write(user):
    documented = {row[0] for row in table_of(PROGRAM, "datasets")
                  if not row[0].startswith("provenance/")}
    assert all(f"`{name.partition('/')[0]}`" in PAGES["docs/reference/results.md"]
               for name in documented)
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


def test_each_part_of_a_scenario_in_the_manual_has_known_keys():
    for example in blocks(MANUAL, "toml"):
        keys = set(settings_in(tomllib.loads(example)))
        assert {key.removeprefix("sweep.") for key in keys} <= {*KEYS, "case"}


def test_each_block_of_code_says_what_it_is_and_commands_are_marked_to_be_run():
    for lead, language, code in blocks_with_leads(MANUAL):
        assert language in ("sh", "python", "py", "cpp", "toml", "text"), lead
        assert language != "text" or not re.search(r"^cachenet[ -]", code, re.M), lead


def follow_page(user, name):
    environment = user.environment | {"PATH": f"{user.programs}:{user.environment['PATH']}",
                                      "PYTHONPATH": str(ROOT / "tools"), "PREFIX": str(ROOT)}
    follow(name, user.folder, python=sys.executable, call=lambda *command: subprocess.run(
        command, cwd=user.folder, env=environment, check=True))


# The tutorials have tests of their own, here and in test_installation.py.
@pytest.mark.parametrize("name", [name for name in PAGES if "/tutorials/" not in name])
def test_a_page_works_as_it_is_written(user, name):
    follow_page(user, name)


def test_the_way_from_logs_to_a_decision_works_as_it_is_written(user):
    follow_page(user, "docs/tutorials/sizing.md")
    assert user.values("today.h5", "validation/agrees") == [1]
    assert set(user.values("next-year.h5", "summary/target_reached")) == {1}
    assert "Recommendation" in (user.folder / "next-year.html").read_text()


def test_links_lead_somewhere():
    for name, text in PAGES.items():
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            file = ((ROOT / name).parent / target).resolve() if target else ROOT / name
            assert file.exists(), (name, target)
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.M) if anchor else []
            anchors = [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]
            assert not anchor or anchor in anchors, (name, anchor)


def test_the_site_has_every_page_and_no_broken_link():
    site = PROGRAMS.parent / "site"
    if not site.exists():
        pytest.skip("the site needs MkDocs")
    built = {path: path.read_text() for path in site.glob("**/*.html") if path.name != "404.html"}
    assert len(built) == len(PAGES) - 1
    assert all(name.removeprefix("docs/") in (ROOT / "mkdocs.yml").read_text()
               for name in PAGES if name != "README.md")
    for path, text in built.items():
        assert "| --- |" not in text and "```" not in text, path
        for target, anchor in re.findall(r'(?:href|src)="(?!https:)([^"#]*)#?([^"]*)"', text):
            file = (path.parent / html.unescape(target)).resolve() if target else path
            assert file.exists(), (path, target)
            assert not anchor or f'id="{anchor}"' in built[file], (path, anchor)


def test_each_part_includes_only_those_above_it():
    opening = PAGES["docs/concepts/architecture.md"].partition("\n## ")[0]
    parts = re.findall(r"^\| `(\w+)` \|", opening, re.M)
    assert sorted(parts) == sorted(path.name for path in ROOT.glob("src/*"))
    for source in ROOT.glob("src/**/*.?pp"):
        own, text = source.relative_to(ROOT / "src").parts[0], source.read_text()
        included = re.findall(r'#include "(?:cachenet/)?+(\w+)/', text)
        assert set(included) <= set(parts[:parts.index(own) + 1]), source
        for header, part in (("mpi.h", "engine"), ("omp.h", "core"), ("hdf5.h", "io")):
            assert own == part or f"<{header}>" not in text, source
