"""Plugins in both languages, against the built-ins and against each other."""

import hashlib
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import PROGRAMS, ROOT, blocks
from pages import PAGES

GROUPS = ("summary", "levels", "nodes", "links", "latency", "series", "objects", "requesters")
BOTH = pytest.mark.parametrize("language", ["py", "so"])
WAYS = """
[sweep]
run.timing = ["instant", "timed"]
workload.ttl = ["forever", "300 ms"]
"""


def plugin(name, language):
    folder = Path(__file__).parent if name == "others" else ROOT / "examples/plugins"
    return (folder if language == "py" else PROGRAMS) / f"{name}.{language}"


def options(language, *names):
    return [f"--plugin={plugin(name, language)}" for name in names]


def differences(user, a, b, groups=GROUPS):
    with user.open(a) as one, user.open(b) as other:
        assert len(one["runs"]) == len(other["runs"]) > 0
        return [(run, group, name) for run in one["runs"] for group in groups
                for name, values in one["runs"][run][group].items()
                if values[()].tolist() != other["runs"][run][group][name][()].tolist()]


def run_with_stops(user, *arguments):
    """Stops a study at its first checkpoint within a run, and resumes it on three ranks."""
    arguments = ["run", *arguments, "-o", "out.h5", "--force", "--checkpoint=saved", "--resume"]
    with subprocess.Popen(user.command(*arguments, "--checkpoint-every=1ms", "--window=100"),
                          cwd=user.folder, env=user.environment) as process:
        while process.poll() is None and not list(user.folder.glob("saved/*.state")):
            time.sleep(0.001)
        process.send_signal(signal.SIGUSR1)
    assert process.returncode == 75
    user(*arguments, ranks=3)


@BOTH
@pytest.mark.parametrize("policy, strategy", [("lazy-lru", "one-down"), ("list-lru", "lcd-node")])
def test_lru_and_lcd_as_plugins_give_the_datasets_of_the_built_ins(user, language, policy,
                                                                   strategy):
    user.extend("ways.toml", WAYS)
    user.run("ways.toml", "--set=strategy.name=lcd", output="built-in.h5")
    own = ["ways.toml", *options(language, "lazy_lru", "one_down", "others"),
           f"--set=strategy.name={strategy}", f"--set=cache.policy={policy}",
           "--set=cache.lazy-lru.probability=1"]
    user.run(*own, ranks=3)
    assert differences(user, "built-in.h5", "out.h5") == []
    run_with_stops(user, *own)
    assert differences(user, "built-in.h5", "out.h5") == []


@BOTH
def test_a_policy_gives_its_order_to_big_and_has_a_key_for_each_level(user, language):
    own = [*options(language, "lazy_lru", "others"), "--set=cache.policy=lazy-lru"]
    user.run("small.toml", "--set=strategy.name=big", output="built-in.h5")
    big = ["run", "small.toml", *own, "--set=strategy.name=big", "-o", "out.h5", "--force"]
    assert "warning" not in user(*big, "--set=cache.lazy-lru.probability=1").stderr
    assert differences(user, "built-in.h5", "out.h5") == []
    assert "cannot use the order" in user(*big, "--set=cache.policy=list-lru").stderr

    user.run("small.toml", "--set=cache.policy=['lru','fifo','lru']", output="built-in.h5")
    user.run("small.toml", *own, "--set=cache.lazy-lru.probability=[1,0,1]")
    assert differences(user, "built-in.h5", "out.h5") == []


@BOTH
def test_an_admission_rule_stands_before_any_policy(user, language):
    user.write("trace.csv", "object\n" + "".join(f"{one}\n" for one in [1, 2, 1, 1, 2, 3, 2, 3, 3]))
    user.run("small.toml", *options(language, "others"), "--set=workload.trace=trace.csv",
             "--set=topology.levels=[1]", "--set=cache.capacity=5",
             "--set=cache.admission=second-miss", "--set=sweep.cache.policy=['lru','arc']")
    # Each of the three objects hits from its third request on.
    assert user.values("out.h5", "summary/hits") == [3, 3]


def test_summary_cache_is_the_same_in_both_languages_and_on_any_cores(user):
    user.write("grid.toml", """
        run = { requests = 8000, warmup = 2000 }
        topology = { generate = "grid", nodes = 9, delay = "20 ms" }
        workload = { objects = 300, zipf = 0.8, rate = 300 }
        cache.capacity = 20
        strategy = { name = "summary-cache", summary-cache.period = "100 ms" }
        """ + WAYS)
    groups = (*GROUPS, "counters")
    user.run("grid.toml", *options("so", "summary_cache"), output="first.h5")
    user.run("grid.toml", *options("py", "summary_cache"))
    assert differences(user, "first.h5", "out.h5", groups) == []
    user.run("grid.toml", *options("so", "summary_cache"), "--window=13", ranks=3, threads=2)
    assert differences(user, "first.h5", "out.h5", groups) == []
    run_with_stops(user, "grid.toml", *options("py", "summary_cache"))
    assert differences(user, "first.h5", "out.h5", groups) == []

    queries, false_hits = (user.values("first.h5", f"counters/{name}")
                           for name in ("queries", "false_hits"))
    assert all(0 < sum(wrong) < sum(asked) for asked, wrong in zip(queries, false_hits))


def test_a_message_takes_the_links_delay_and_a_peer_serves(user):
    user.write("plugin.py", """if True:
        import cachenet

        @cachenet.strategy("tell")
        class Tell(cachenet.Node):
            asks_peers = sends_messages = True
            holder = None

            def on_request(self, here, request):
                if here.look_up():
                    return cachenet.Decision.serve()
                return (cachenet.Decision.fetch() if self.holder is None
                        else cachenet.Decision.ask(self.holder))

            def on_response(self, here, request, response):
                if here.network.name(here.node) == "a" and response.server is None:
                    here.send(here.network.neighbours(here.node)[0], "mine")
                return response.server is None and here.network.name(here.node) == "a"

            def on_control(self, here, message, sender):
                if message == "mine":
                    self.holder = sender
        """)
    user.write("line.edges", "a b 1s\nb o 1s\n")
    # The object reaches `a` at once or after 4 s, and its message reaches `b` a second later.
    for timing, known in (("instant", 1), ("timed", 5)):
        user.write("trace.csv", f"time,object,node\n0,7,a\n{known - 0.1},7,b\n{known + 0.1},7,b\n")
        user.write("line.toml", f"""
            run = {{ timing = "{timing}", plugins = ["plugin.py"] }}
            topology = {{ file = "line.edges", origin = "o", requesters = ["a", "b"] }}
            workload.trace = "trace.csv"
            cache.capacity = 1
            strategy.name = "tell"
            """)
        user.run("line.toml")
        assert user.values("out.h5", "nodes/hits") == [[1, 0, 0]]


def test_the_manuals_node_counts_its_peers_misses_and_the_way_to_them(user):
    user.write("sibling.py", next(code for code in blocks(PAGES["docs/how-to/plugins.md"], "py")
                                  if '"sibling"' in code))
    user.write("trace.csv", "time,object,node\n0,7,L1.1\n1,7,L1.2\n")
    for timing in ("instant", "timed"):
        summary = user.summary(user.run(
            "small.toml", "--plugin=sibling.py", "--set=strategy.name=sibling",
            "--set=topology.levels=[2,1]", "--set=cache.capacity=1", "--set=run.requests=2",
            "--set=workload.trace=trace.csv", f"--set=run.timing={timing}"))
        assert user.values("out.h5", "nodes/lookups") == [[2, 2, 1]]
        assert user.values("out.h5", "nodes/hits") == [[1, 0, 0]]
        # Each request goes two hops to its sibling, and the first two more to the origin.
        assert summary["path_stretch"] == (2 + 2 + 2) / (2 + 2)


@BOTH
def test_every_command_takes_a_plugin_and_the_results_record_it(user, language):
    own = [*options(language, "lazy_lru"), "--set=cache.policy=lazy-lru"]
    assert "lazy-lru" in user("list", "policies", own[0]).stdout
    assert "cache.lazy-lru.probability" in user("list", "keys", own[0]).stdout
    assert "is valid" in user("check", "small.toml", *own).stdout
    user("convert", "small.toml", *own, "-o", "trace.csv")
    user("curve", "small.toml", *own, "--set=curve.capacities=[10,50]", "-o", "curve.h5")
    user("plan", "small.toml", *own, "--target=0.5", "--level=1", "-o", "plan.h5")
    assert 'no model of the policy "lazy-lru"' in user("predict", "small.toml", *own,
                                                       exits=2).stderr
    user.run("small.toml", *own, "--set=sweep.cache.lazy-lru.probability=[0,0.5]")
    digest = hashlib.sha256(plugin("lazy_lru", language).read_bytes()).hexdigest()
    for results in ("curve.h5", "plan.h5", "out.h5"):
        assert user.values(results, "plugins/sha256")[0] == [digest.encode()]
    assert user.values("out.h5", "plugins/name")[0] == [f"lazy_lru.{language}".encode()]

    with user.open("out.h5") as results:
        user.write("again.toml", results["runs/1"].attrs["scenario"])
    user.run("again.toml", output="again.h5")
    assert user.values("again.h5", "nodes/hits") == user.values("out.h5", "nodes/hits")[1:]


def test_the_digest_is_sha256_at_every_length_around_a_block(user):
    sources = [f'import cachenet as c;c.policy("p{size}")(c.Policy)'.ljust(size)
               for size in (54, 55, 56, 63, 64, 65, 119, 120)]
    files = [user.write(f"p{len(source)}.py", source) for source in sources]
    user.run("small.toml", *(f"--plugin={file}" for file in files))
    assert user.values("out.h5", "plugins/sha256") == [
        [hashlib.sha256(source.encode()).hexdigest().encode() for source in sources]]


def test_classes_of_a_script_work_in_run(user):
    script = user.write("notebook.py", """if True:
        import dataclasses
        import cachenet

        @dataclasses.dataclass
        class Tick:
            number: int

        @cachenet.strategy("one-down")
        class OneDown(cachenet.OnPath):
            def admits(self, delivery):
                return 1 / 0

        @cachenet.strategy("clock")
        class Clock(cachenet.Node):
            counters = ["ticks"]

            def on_control(self, here, message, sender):
                here.count("ticks", isinstance(message, Tick))
                here.set_timer(1, Tick(1))

        try:
            cachenet.run("small.toml", {"strategy.name": "one-down"})
        except cachenet.ProgramError as error:
            assert "return 1 / 0" in str(error) and "ZeroDivisionError" in str(error), error
        else:
            assert False

        @cachenet.strategy("one-down")
        class OneDown(cachenet.OnPath):
            def admits(self, delivery):
                return delivery.caches_below_server <= 1

        study = cachenet.run("small.toml", {"sweep.strategy.name": ["lcd", "one-down", "clock"],
                                            "run.duration": 3.5}, ranks=2)
        assert study.runs.hits[0] == study.runs.hits[1]
        assert study.runs.ticks[2] == 7 * 3 and set(study.nodes.ticks.dropna()) == {3}
        """)
    subprocess.run([sys.executable, "-B", script], cwd=user.folder, check=True,
                   env=user.environment | {"PYTHONPATH": str(ROOT / "tools"),
                                           "CACHENET_BIN": str(PROGRAMS)})
