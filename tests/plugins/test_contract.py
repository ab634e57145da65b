"""Faulty plugins get an error that names them and their fault."""

import shutil
import subprocess
import textwrap

import pytest
from conftest import PROGRAMS, ROOT

HEADS = {"Policy": "policy", "Admission": "admission", "OnPath": "strategy", "Node": "strategy"}
KEYS = {"policy": "cache.policy", "admission": "cache.admission", "strategy": "strategy.name"}


def write_plugin(user, base, body, name="idea"):
    user.write("idea.py", f'import random\nimport cachenet\nfrom cachenet import Decision\n\n\n'
                          f'@cachenet.{HEADS[base]}("{name}")\nclass Idea(cachenet.{base}):\n'
                          + textwrap.indent(body, "    ") + "\n")
    return ["--plugin=idea.py", f"--set={KEYS[HEADS[base]]}={name}"]


@pytest.mark.parametrize("base, body, rule", [
    ("Policy", "def victim(self, cache, newcomer): return newcomer.object",
     "a victim must be a cached object"),
    ("Policy", "def victim(self, cache, newcomer): pass", "victim must return the id"),
    ("Policy", "def on_hit(self, cache, access): cache.move_to_top(10**9)", "is not cached"),
    ("Policy", "def on_hit(self, cache, access): self.__dict__.setdefault('old', cache).size",
     "valid only during the call"),
    ("Policy", "share = cachenet.Key(2.0, most=1)", "cache.idea.share: expected a number"),
    ("Admission", "def admits(self, miss, random): pass", "admits must return True or False"),
    ("OnPath", "needs_server = False\ndef admits(self, delivery): return delivery.server",
     "must set needs_server"),
    ("Node", "def on_request(self, here, request): return Decision.serve()",
     "if, and only if, look_up has found it"),
    ("Node", "def on_request(self, here, request): return True", "a cachenet.Decision"),
    ("Node", "def on_request(self, here, request): return Decision.refer_back()",
     "only a request from a peer"),
    ("Node", "def on_request(self, here, request): return Decision.ask(0)", "must set asks_peers"),
    ("Node", "asks_peers = True\n"
     "def on_request(self, here, request): return Decision.ask(int(here.node == 0))",
     "at most 250 peers"),
    ("Node", "def on_control(self, here, message, sender): here.set_timer(0)", "at least 1 ns"),
    ("Node", "def on_control(self, here, message, sender): here.count('x')", "node's counters"),
    ("Node", "sends_messages = True\n"
     "def on_control(self, here, message, sender): here.send(here.node, 1)", "is no neighbour"),
])
def test_a_broken_rule_is_named_with_its_plugin(user, base, body, rule):
    said = user("run", "small.toml", *write_plugin(user, base, body), exits=2).stderr
    assert 'idea.py: the ' in said and '"idea"' in said and rule in said
    assert user.files() == ["idea.py", "small.toml"]


def test_an_exception_on_ranks_shows_its_traceback_once(user):
    own = write_plugin(user, "Policy", "def on_hit(self, cache, access): {}[access.object]")
    said = user("run", "small.toml", *own, ranks=3, exits=2).stderr
    assert said.count("Traceback") == said.count("KeyError") == 1
    assert 'idea.py", line 8, in on_hit' in said


@pytest.mark.parametrize("text, cause", [
    ("def (", "SyntaxError"),
    ("import sys; sys.exit(0)", "SystemExit"),
    ("import cachenet", "registers no policy"),
    ("import cachenet\ncachenet.policy('lru')(cachenet.Policy)", "a built-in has that name"),
    ("import cachenet\ncachenet.policy('A b')(cachenet.Policy)", "small letters"),
    ("import cachenet\ncachenet.policy('a')(cachenet.Node)", "must derive from cachenet.Policy"),
    ("import cachenet\n@cachenet.policy('a')\nclass A(cachenet.Policy):\n def on_hits(s): pass",
     "did you mean on_hit?"),
    ("import cachenet\n@cachenet.policy('ttl')\nclass A(cachenet.Policy):\n k = cachenet.Key(1)",
     "cache.ttl is a key already"),
])
def test_a_python_file_that_is_no_plugin_is_refused(user, text, cause):
    said = user("run", "small.toml", "--plugin", user.write("bad.py", text), exits=2).stderr
    assert "bad.py" in said and cause in said


def test_a_library_that_is_no_plugin_of_this_version_is_refused(user):
    for source, cause in (('extern "C" int cachenet_plugin_version() { return 99; }',
                           "was built for version 99 of the plugin interface"),
                          ("int unrelated;", "lacks CACHENET_PLUGIN")):
        subprocess.run([shutil.which("c++"), "-shared", "-fPIC", user.write("old.cpp", source),
                        "-o", "old.so"], cwd=user.folder, check=True)
        assert cause in user("run", "small.toml", "--plugin=old.so", exits=2).stderr
    assert "compile C++" in user("run", "small.toml", "--plugin=old.cpp", exits=2).stderr
    assert "no such file" in user("run", "small.toml", "--plugin=none.so", exits=2).stderr


def test_the_keys_of_a_plugin_are_checked_like_all_others(user):
    run = ["run", "small.toml", f"--plugin={PROGRAMS}/lazy_lru.so", "--force"]
    assert "expected a number from 0 to 1" in user(*run, "--set=cache.lazy-lru.probability=2",
                                                   exits=2).stderr
    assert 'did you mean "cache.lazy-lru.probability"' in user(
        *run, "--set=cache.lazy-lru.probabilty=1", exits=2).stderr
    assert 'is not used: it is for the policy "lazy-lru"' in user(
        *run, "--set=cache.lazy-lru.probability=1").stderr
    assert "all runs have the same plugins" in user(*run, "--set=sweep.run.plugins=['a']",
                                                    exits=2).stderr


def test_a_checkpoint_needs_serialize_and_the_same_plugin(user):
    said = user("run", "small.toml", f"--plugin={PROGRAMS}/others.so", "--checkpoint=saved",
                "--set=cache.policy=forgetful", exits=2).stderr
    assert "needs `serialize`" in said

    own = write_plugin(user, "Policy", "pass")
    user("run", "small.toml", *own)
    user("run", "small.toml", *own, "--if-missing")
    write_plugin(user, "Policy", "pass  # Changed.")
    assert "has other runs" in user("run", "small.toml", *own, "--if-missing", exits=2).stderr


def test_check_passes_the_examples(user):
    examples = [ROOT / "examples/plugins/lazy_lru.py", PROGRAMS / "one_down.so",
                PROGRAMS / "summary_cache.so"]
    said = user("check", *(f"--plugin={one}" for one in examples)).stdout
    for claim in ("keeps the capacity", "on 2 threads", "on 2 ranks", "from a checkpoint"):
        assert said.count(claim) == 3


@pytest.mark.parametrize("base, body, fault", [
    ("Policy", "def admits(self, cache, access): return random.random() < 0.5", "a second run"),
    ("OnPath", "needs_server = False\ncalls = 0\ndef admits(self, delivery):\n"
     "    self.calls += 1\n    return self.calls % 3 == 0", "two threads"),
    ("Policy", "calls = 0\ndef __getstate__(self): return {}\ndef admits(self, cache, access):\n"
     "    self.calls += 1\n    return self.calls % 7 == 0", "was resumed"),
    ("Policy", "def admits(self, cache, access):\n    import os\n"
     "    return os.environ.get('OMPI_COMM_WORLD_RANK', '0') == '0'", "several ranks"),
])
def test_check_finds_what_would_make_results_differ(user, base, body, fault):
    assert fault in user("check", write_plugin(user, base, body)[0], exits=2).stderr
