"""Completion, and names in other spellings."""

import shutil
import subprocess

import pytest
from conftest import PROGRAMS, ROOT, listed

LINES = [
    ("cachenet p", ["plan", "predict"]),
    ("cachenet run a.toml --check", ["--checkpoint", "--checkpoint-every"]),
    ("cachenet merge --o", ["--output"]),
    ("cachenet list p", ["policies"]),
    ("cachenet run --set cache.cap", ["cache.capacity="]),
    ("cachenet run --set cache.policy=be", ["belady", "belady-size"]),
    ("cachenet run --set strategy.name=lc", ["lcd", "lce", "lcp"]),
    ("cachenet run inp", []),
]
SHELLS = {
    "bash": """source "$0/packaging/cachenet.bash"
        COMP_LINE=$1 COMP_POINT=${#1}
        _cachenet cachenet
        echo "${COMPREPLY[@]}" """,
    # These functions stand for those of zsh's line editor, which needs a terminal.
    "zsh": """words=(${=1}) CURRENT=$#words PREFIX=$words[-1]
        compset() { [[ $PREFIX == ${~2}* ]] && PREFIX=${PREFIX#${~2}} }
        compadd() {
            local suffix word
            [[ $1 == -S ]] && suffix=$2 && shift 2
            for word in $@[2,-1]; [[ $word != $PREFIX* ]] || print -- $word$suffix
        }
        _files() {}
        source "$0/packaging/_cachenet" """,
}


@pytest.mark.parametrize("shell", SHELLS)
def test_the_shell_completes_commands_options_keys_and_names(user, shell):
    if not shutil.which(shell):
        pytest.skip(f"there is no {shell}")
    path = f"{PROGRAMS}:{user.environment['PATH']}"
    for line, expected in LINES:
        done = subprocess.run([shell, "-c", SHELLS[shell], ROOT, line], text=True,
                              capture_output=True, env=user.environment | {"PATH": path})
        assert (sorted(done.stdout.split()), done.stderr) == (expected, ""), line


def stored_scenarios(user, *sets):
    user.run("small.toml", "--set=run.requests=100", *(f"--set={one}" for one in sets))
    with user.open("out.h5") as results:
        return [run.attrs["scenario"] for run in results["runs"].values()]


def test_every_name_may_be_in_capitals_and_without_its_dashes(user):
    for key, names in (("cache.policy", set(listed("policies")) - {"cost-lfu"}),
                       ("strategy.name", set(listed("strategies")) - {"vip"})):
        others = [name.upper().replace("-", "") for name in sorted(names)]
        assert (stored_scenarios(user, f"sweep.{key}={others}")
                == stored_scenarios(user, f"sweep.{key}={sorted(names)}"))


def test_the_spellings_of_papers_work_wherever_a_name_can_stand(user):
    user.write("requests.txt", "1\n2\n")
    theirs, ours = (stored_scenarios(
        user, f"cache.policy={policies}", f"node.L1.1.policy={own}", f"strategy.name={strategy}",
        f"cache.admission={admission}", "workload.trace=requests.txt", f"workload.format={layout}")
        for policies, own, strategy, admission, layout in (
            (["S3FIFO", "W-TinyLFU", "TwoQ"], "Belady_Size", "Leave Copy Everywhere", "TinyLFU",
             "Text"),
            (["s3-fifo", "w-tinylfu", "2q"], "belady-size", "lce", "tinylfu", "text")))
    assert theirs == ours
    assert '"S4FIFO"' in user("run", "small.toml", "--set=cache.policy=S4FIFO", exits=2).stderr
