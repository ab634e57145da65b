"""A tree of 4,096 edges on many ranks, and on two hosts that are network namespaces."""

import json
import os
import re
import signal
import subprocess
import time

import numpy as np
import pytest

SMALLER = ("--set=run.requests=4e5", "--set=cache.shards=[1,1,8]", "--set=cache.capacity=50")


def test_sixteen_ranks_have_the_bits_of_one(user):
    tree = user.inputs / "scaling-strong.toml"
    user.run(tree, *SMALLER, output="one.h5")
    assert user.differences("one.h5", user.run(tree, *SMALLER, ranks=16)) == ""


def test_no_rank_of_a_thousand_talks_to_more_than_a_tenth(user):
    tree = user.inputs / "scaling-strong.toml"
    with user.open(user.run(tree, "--set=run.requests=1e5")) as results:
        ends = [results[f"provenance/channels/{end}"][()] for end in ("source", "target")]
    plan = json.loads(user("check", tree, "--ranks=1024", "--partition").stdout)
    places = np.array(plan["ranks"])
    pairs = np.unique(np.sort(places[np.array(ends, dtype=int)], axis=0), axis=1)
    assert 0 < np.bincount(pairs.ravel()).max() <= 102


def test_check_shows_the_hubs_and_the_small_shares_of_a_thousand_ranks(user):
    shown = user("check", user.inputs / "scaling-strong.toml", "--ranks=1024").stdout
    assert re.search(r"L3\.1/hub1\b", shown)
    shares = [float(one) for one in re.findall(r"^ +\d+ +([\d.]+)%", shown, re.M)]
    assert shares and shares == pytest.approx([100 / 1024] * len(shares), rel=0.3)


def test_a_run_through_hubs_resumes_on_other_ranks(user):
    run = [user.inputs / "scaling-strong.toml", "--set=run.requests=2e6",
           "--set=cache.capacity=512", "--window=1e5"]
    with subprocess.Popen(user.command("run", *run, "--checkpoint=saved", "--checkpoint-every=1us"),
                          cwd=user.folder, env=user.environment) as process:
        while process.poll() is None and not any(user.folder.glob("saved/*.state")):
            time.sleep(0.001)
        process.send_signal(signal.SIGUSR1)
    assert process.returncode == 75
    user.run(*run, "--checkpoint=saved", "--resume", ranks=3, output="resumed.h5")
    assert user.differences("resumed.h5", user.run(*run)) == ""


def test_the_packed_bytes_of_plain_requests_are_those_of_a_gap_and_an_id(user):
    user.run("small.toml", "--set=topology.levels=[1,1]", "--set=cache.capacity=10")
    with user.open("out.h5") as results:
        (whole,), (packed,) = (results[f"provenance/channels/{name}"][()]
                               for name in ("bytes", "packed_bytes"))
    # Gaps of some milliseconds take 3 or 4 bytes, and 500 ids take 2. The node is always the same.
    assert 5 <= packed / (whole / 32) <= 6.2


@pytest.fixture
def hosts():
    """Two namespaces with a link between them, and none to the outside."""
    names = {f"10.77.0.{number}": f"cachenet-{os.getpid()}-{number}" for number in (1, 2)}
    first, second = names.values()
    steps = [f"netns add {first}", f"netns add {second}",
             f"link add wire netns {first} type veth peer name wire netns {second}"]
    for address, name in names.items():
        steps += [f"-n {name} address add {address}/24 dev wire", f"-n {name} link set wire up",
                  f"-n {name} link set lo up"]
    try:
        for step in steps:
            done = subprocess.run(f"ip {step}", shell=True, capture_output=True, text=True)
            if done.returncode != 0:
                pytest.skip(f"network namespaces cannot be made: {done.stderr}")
        yield names
    finally:
        for name in names.values():
            subprocess.run(f"ip netns delete {name}", shell=True, capture_output=True)


def test_two_hosts_over_tcp_have_the_bits_of_one(user, hosts):
    first, second = hosts.values()
    agent = user.folder / user.write("agent", f"""#!/bin/sh
        while [ "${{1#-}}" != "$1" ]; do shift; done
        shift
        exec ip netns exec {second} unshare --uts sh -c "hostname second; $*"
        """)
    agent.chmod(0o755)
    tree = user.inputs / "scaling-strong.toml"
    launch = ["ip", "netns", "exec", first, "mpirun", "--host", ",".join(hosts), "--bind-to",
              "none", "--mca", "plm_rsh_agent", agent, "--mca", "rtc", "^hwloc"]
    over_the_wire = {"OMPI_MCA_btl": "self,tcp", "OMPI_MCA_pml": "ob1",
                     "OMPI_MCA_btl_tcp_if_include": "wire", "OMPI_MCA_oob_tcp_if_include": "wire"}
    subprocess.run(launch + user.command("run", tree, *SMALLER, "-o", "two.h5", "--threads=1"),
                   cwd=user.folder, env=user.environment | over_the_wire, check=True, timeout=200,
                   stdin=subprocess.DEVNULL)
    assert user.differences("two.h5", user.run(tree, *SMALLER)) == ""
    carried = sum(int(subprocess.check_output(
        ["ip", "netns", "exec", second, "cat", f"/sys/class/net/wire/statistics/{way}_bytes"]))
        for way in ("rx", "tx"))
    with user.open("two.h5") as results:
        # A message has at least the 27 bits that tell 10^8 objects apart.
        assert carried > 3 * results["provenance"].attrs["cross_rank_messages"] > 10**5
