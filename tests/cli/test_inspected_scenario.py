"""The scenario that `inspect` writes: its PoPs, its shield, and what it says that it guessed."""

import json
import tomllib
from pathlib import Path

import pytest

POPS = Path(__file__).with_name("sample_logs") / "pops"


def write_logs(user, minutes_by_file):
    """Each file has the same three objects, in the minute that it is given."""
    for name, minute in minutes_by_file.items():
        (user.folder / name).parent.mkdir(parents=True, exist_ok=True)
        user.write(name, "".join(
            f'10.0.0.1 - - [02/Mar/2026:10:{minute:02}:{9 * i:02} +0000] '
            f'"GET /{i} HTTP/1.1" 200 9\n'
            for i in range(3)))


def scenario_of(user, *files):
    user("inspect", *files, "--scenario", "made.toml")
    return tomllib.loads((user.folder / "made.toml").read_text())


def requests_by_node(user):
    user.run("made.toml")
    names, = user.values("out.h5", "nodes/name")
    return dict(zip(map(bytes.decode, names), *user.values("out.h5", "nodes/requests")))


def test_a_folder_for_each_pop_is_an_edge_under_a_shield_without_capacity(user):
    scenario = scenario_of(user, POPS)
    assert scenario["workload"]["trace"] == {"ams": str(POPS / "ams"), "sin": str(POPS / "sin")}
    assert scenario["topology"]["levels"] == [2, 1] and scenario["cache"]["capacity"][1] == 0
    assert json.loads(user("inspect", POPS, "--json").stdout)["nodes"] == {"ams": 5, "sin": 5}
    user.run("made.toml")
    assert user.summary()["hits"] == 0
    user.run("made.toml", "--set=cache.capacity=unlimited", ranks=2)
    assert user.values("out.h5", "nodes/hits") == [[0, 0, 5]]
    user("plan", "made.toml", "--target=0.5", "--level=2", "-o", "plan.h5")
    assert user.summary("plan.h5")["hits"] == 5


def test_the_totals_of_several_logs_are_not_put_down_to_the_first(user):
    write_logs(user, {"l/1.log": 0, "l/2.log": 1, "l/3.log": 2})
    scenario_of(user, "l")
    assert "1.log and 2 more files: 9 requests for" in user("run", "made.toml").stderr


def test_one_range_of_a_search_sizes_the_edges_and_leaves_the_shield_empty(user):
    write_logs(user, {"l/ams/1.log": 0, "l/ams/2.log": 1, "l/sin/1.log": 0, "l/sin/2.log": 1})
    scenario_of(user, "l")
    user("plan", "made.toml", "--target=0.5", "--set=cost.storage=1", "-o", "plan.h5",
         "--set=search.capacity=['9 B', '81 B']")
    best = tomllib.loads((user.folder / "plan-designs/best.toml").read_text())
    edges, shield = best["cache"]["capacity"]
    assert 27 <= int(edges.removesuffix(" B")) <= 81 and shield == 0
    assert user.values("plan.h5", "nodes/hits") == [[3, 3, 0]]


def test_the_scenario_says_what_it_guessed(user):
    text = user("inspect", POPS, "--scenario").stdout
    guesses = " ".join(line for line in text.splitlines() if "# Guessed" in line)
    for part in ("folder", "shield", "1 ms", "lru", "a tenth", "lce"):
        assert part in guesses


@pytest.mark.parametrize("files, arguments", [
    ({"l/ams/1.log": 0, "l/ams/old/2.log": 1, "l/a.b c/1.log": 0}, ["l/"]),
    ({"l/ams/1.log": 0, "l/ams/2.log": 1, "l/a.b c/1.log": 0, "l/fra/1.log": 0},
     ["l/ams", "l/a.b c"]),
    ({"l/ams/1.log": 0, "l/ams/2.log": 1, "l/ams/3.txt": 2, "l/a.b c/1.log": 0}, ["l/*/*.log"]),
    ({"l/2026-03-01/ams/1": 0, "l/2026-03-02/ams/1": 1, "l/2026-03-02/a.b c/1": 1}, ["l"]),
    ({"l/pop=ams/day=1/1": 0, "l/pop=ams/day=2/1": 1, "l/pop=a.b c/day=1/1": 0}, ["l"]),
])
def test_each_edge_gets_just_the_files_of_its_folder(user, files, arguments):
    write_logs(user, files)
    scenario_of(user, *arguments)
    assert requests_by_node(user) == {"ams": 6, "a.b c": 3, "shield": 9}


@pytest.mark.parametrize("files", [
    {"l/2026-03-01/a.log": 0, "l/2026-03-02/a.log": 0},
    {"l/day1/a.log": 0, "l/day2/a.log": 0},
    {"l/before/a.log": 0, "l/after/a.log": 1},
    {"l/jan/a.log": 0, "l/feb/a.log": 1},
    {"l/run1/a.log": 0, "l/run2/a.log": 1},
    {"l/a.log": 0, "l/rotated/a.log": 0},
])
def test_the_folders_of_one_server_are_one_cache(user, files):
    write_logs(user, files)
    assert scenario_of(user, "l")["workload"]["trace"] == str(user.folder / "l")
    assert requests_by_node(user) == {"L1.1": 6}


def test_pops_are_known_by_their_names_if_their_times_do_not_tell(user):
    write_logs(user, {"l/ams/a.log": 0, "l/SIN-2/a.log": 30})
    scenario_of(user, "l")
    assert requests_by_node(user) == {"ams": 3, "SIN-2": 3, "shield": 6}
    for name in ("ams", "SIN-2"):
        user.write(f"l/{name}/a.log", "1\n2\n")
    (user.folder / "made.toml").unlink()
    assert list(scenario_of(user, "l")["workload"]["trace"]) == ["SIN-2", "ams"]


def test_a_note_says_that_folders_are_not_taken_for_pops(user):
    write_logs(user, {"l/east/a.log": 0, "l/west/a.log": 30})
    assert '"east" and "west" follow each other' in user("inspect", "l").stderr


def test_the_nodes_that_logs_name_count_for_more_than_their_folders(user):
    for folder in ("east", "west"):
        (user.folder / folder).mkdir()
        user.write(f"{folder}/log.csv", "time,url,pop\n1,/a,ams\n2,/a,fra\n")
    scenario = scenario_of(user, "east", "west")
    assert scenario["topology"]["names"] == [["ams", "fra"], ["shield"]]
    assert scenario["cache"]["capacity"] == [1, 0]


def test_a_name_that_only_contains_the_letters_of_shield_is_an_edge(user):
    write_logs(user, {"l/mansfield/a.log": 0, "l/galashields/a.log": 0})
    assert list(scenario_of(user, "l")["workload"]["trace"]) == ["galashields", "mansfield"]


def test_a_shield_with_logs_has_a_capacity_and_no_users(user):
    write_logs(user, {"l/ams/a.log": 0, "l/fra/a.log": 0, "l/eu-shield/a.log": 0})
    assert "eu-shield" in user("inspect", "l").stderr
    assert isinstance(scenario_of(user, "l")["cache"]["capacity"], str)
    assert requests_by_node(user) == {"ams": 3, "fra": 3, "eu-shield": 6}
