"""`cachenet bound` against a search of all schedules, the authors' programs, and simulations."""

import itertools
import random
import subprocess
import sys

import numpy as np
import pytest
from conftest import ROOT, listed


def bounds(user, *sets, scenario="small.toml"):
    user("bound", scenario, "-o", "bound.h5", "--force", *(f"--set={one}" for one in sets))
    with user.open("bound.h5") as results:
        return [{name: values[()] for name, values in results[f"runs/{run}/bound"].items()}
                for run in range(len(results["runs"]))]


def best_of_all_schedules(records, capacities, paths, weight, value):
    """Returns the most that the first level can serve, the first two, and so on.

    After each request, each cache that the object has passed may keep any objects that it had, and
    that one.
    """
    def choices(objects, capacity):
        return [frozenset(some) for count in range(len(objects) + 1)
                for some in itertools.combinations(objects, count)
                if sum(map(weight, some)) <= capacity]

    best = []
    for levels in range(1, len(paths[0]) + 1):
        states = {(frozenset(),) * len(capacities): 0}
        for edge, one, kind in records:
            after = {}
            for held, served in states.items():
                options = [[some - {one} if kind == "PURGE" else some] for some in held]
                for level, node in enumerate(paths[edge] if kind in ("GET", "warm") else []):
                    options[node] = choices(held[node] | {one}, capacities[node])
                    if one in held[node]:
                        served += value(one) * (level < levels and kind == "GET")
                        break
                for state in itertools.product(*options):
                    after[state] = max(after.get(state, 0), served)
            states = after
        best.append(max(states.values()))
    return best


@pytest.mark.parametrize("levels, paths", [([1], [[0]]), ([2, 1], [[0, 2], [1, 2]])])
def test_a_search_of_all_schedules_lies_between_the_bounds(user, levels, paths):
    dice, cases, expected, tight = random.Random(1), [], [], 0
    for number in range(60):
        sizes = [dice.choice([1, 1, 2, 3, 5]) for _ in range(5 - len(levels))]
        in_bytes, warmup = number % 3 > 0, dice.choice([0, 3])
        records = [(dice.randrange(levels[0]), dice.randrange(len(sizes)),
                    "warm" if i < warmup else dice.choices(["GET", "POST", "PURGE"], [14, 1, 1])[0]
                    if i > warmup else "GET") for i in range(14)]
        user.write(f"{number}.csv", "time,object,size,node,method\n" + "".join(
            f"{time},{one},{sizes[one]},L1.{edge + 1},{kind.replace('warm', 'GET')}\n"
            for time, (edge, one, kind) in enumerate(records)))
        by_level = [dice.randint(1, 6 if in_bytes else 2) for _ in levels]
        cases.append(f'[[case]]\nname = "{number}"\nworkload.trace = "{number}.csv"\n'
                     f'run.warmup = {warmup}\nbound.flow_requests = {number % 2 * 100}\n'
                     f'cache.capacity = {[f"{one} B" if in_bytes else one for one in by_level]}\n')
        capacities = [one for one, count in zip(by_level, levels) for _ in range(count)]
        weight = sizes.__getitem__ if in_bytes else lambda one: 1
        expected.append({name: best_of_all_schedules(records, capacities, paths, weight, value)
                         for name, value in (("hits", lambda one: 1),
                                             ("hit_bytes", sizes.__getitem__))})
    user.write("tiny.toml", f"topology.levels = {levels}\n" + "".join(cases))
    for number, (found, best) in enumerate(zip(bounds(user, scenario="tiny.toml"), expected)):
        for name, values in best.items():
            assert (found[f"{name}_lru"] <= found[f"{name}_lower"]).all(), number
            assert (found[f"{name}_lower"] <= values).all(), (number, name)
            assert (values <= found[f"{name}_upper"] + 1e-6).all(), (number, name)
        tight += found["hits_lower"][-1] == best["hits"][-1]
        if number % 3 == 0:
            assert found["hits_lower"][0] == found["hits_upper"][0]
    assert tight > 40


@pytest.mark.parametrize("trace, capacity, lru, rounded, flow, pfoo_l", [
    ("webcachesim_test.tr", "1024 B", 8543, 9471, 9476.344, 9532),
    ("cloudPhysicsIO.oracleGeneral.bin", "64 MiB", 19669, 35715, 35748.380, 39988)])
def test_foo_and_pfoo_agree_with_their_authors_programs(user, public_data, trace, capacity, lru,
                                                        rounded, flow, pfoo_l):
    user.write("one.toml", f'workload.trace = "{public_data}/traces/{trace}"\n'
                           f'cache.capacity = "{capacity}"\n')
    foo, pfoo = bounds(user, "sweep.bound.flow_requests=[1e6,0]", scenario="one.toml")
    assert foo["hits_lru"] == lru
    assert foo["hits_upper"] == pytest.approx(flow, abs=5e-4)
    assert 0.995 * rounded <= foo["hits_lower"] <= flow
    assert pfoo["hits_upper"] == pytest.approx(pfoo_l, abs=2)
    assert 0.97 * rounded <= pfoo["hits_lower"] <= flow
    assert [foo["hits_upper_method"], pfoo["hits_upper_method"]] == [b"FOO", b"PFOO-L"]


@pytest.mark.parametrize("seed", range(4))
def test_no_on_path_strategy_exceeds_the_upper_bound(user, seed):
    dice = random.Random(seed)
    unit = " B" if seed % 2 else ""
    capacities = [f'"{dice.randint(3, 20) * 100}{unit}"' if unit else dice.randint(1, 15)
                  for _ in range(3)]
    sets = [f"run.seed={seed}", "run.requests=1500", f"run.warmup={dice.choice([0, 500])}",
            "workload.objects=60", "workload.sizes={law='lognormal',median=100,sigma=1}",
            f"workload.ranking={dice.random()}", f"workload.burstiness={dice.choice([1, 5])}",
            f"cache.capacity=[{','.join(map(str, capacities))}]"]
    policies = [name for name in listed("policies") if name not in (
        "static", "cost-lfu", "belady", "belady-size", *(["climb", "dclimb"] if unit else []))]
    user("run", "small.toml", "-o", "out.h5", *(f"--set={one}" for one in sets),
         f"--set=sweep.cache.policy={policies}",
         "--set=sweep.strategy.name=['lce','lcd','lcp','probcache','cl4m','random-one','big']")
    bound, = bounds(user, *sets)
    for name in ("hits", "hit_bytes"):
        reached = np.cumsum(user.values("out.h5", f"levels/{name}"), axis=1)
        assert (reached <= bound[f"{name}_upper"]).all()
        assert reached.max(axis=0)[-1] > 0.6 * bound[f"{name}_lower"][-1]


@pytest.mark.parametrize("key", ["workload.ttl=1", "cache.ttl=1", "run.timing=timed",
                                 "run.warmup=auto",
                                 "outage=[{node='L1.1',at=1}]"])
def test_a_bound_that_would_not_hold_is_refused(user, key):
    assert key.partition("=")[0] in user("bound", "small.toml", f"--set={key}", exits=2).stderr


def test_runs_with_the_same_bounds_share_a_table(user):
    said = user("bound", "small.toml", "--set=sweep.cache.policy=['lru','lfu']",
                "--set=sweep.cache.capacity=[10,40]").stdout
    assert [said.count("Run "), said.count("optimum from")] == [4, 2]


def test_the_report_and_the_tables_set_runs_beside_their_bounds(user):
    user.extend("study.toml", """run.replications = 3
        [sweep]
        cache.capacity = [10, 40]
        cache.policy = ["lru", "lfu"]
        """)
    user("run", "study.toml")
    assert "Belady" in user("bound", "study.toml").stdout
    user("study.h5", "study-bound.h5", program="cachenet-report")
    assert "Gap in hits closed" in (user.folder / "study.html").read_text()
    user("study-bound.h5", program="cachenet-report")
    assert "at most" in (user.folder / "study-bound.html").read_text()
    subprocess.run([sys.executable, "-B", "-c", """if True:
        import cachenet
        study = cachenet.load("study.h5") + cachenet.load("study-bound.h5")
        gaps = study.gaps.set_index("cache.policy").gap_closed
        assert len(gaps) == 12 and (gaps["lru"] == 0).all() and gaps["lfu"].between(0.05, 1).all()
        assert len(study.means("hit_ratio")) == 4
        band, = [one for one in cachenet.figures.sweep(study, "cache.capacity")[0].collections
                 if one.get_label() == "The optimum lies here"]
        top = study.bounds.groupby(["cache.capacity", "level"]).hit_ratio_upper.mean().max()
        assert abs(band.get_paths()[0].vertices[:, 1].max() - 100 * top) < 1e-9
        """], cwd=user.folder, check=True,
                   env=user.environment | {"PYTHONPATH": str(ROOT / "tools")})
