"""Files as people have them, damaged files, and input past the limits."""

import gzip
import lzma
import resource
import struct
import subprocess

import h5py
import pytest
from conftest import IS_SANITIZED

ROWS = [f"{i},{i * i % 89},{100 + i * i % 89}\n" for i in range(4000)]
CLEAN = "time,object,size\n" + "".join(ROWS)
PACKERS = {
    "gzip": gzip.compress,
    "xz": lzma.compress,
    "zstd": lambda data: subprocess.run(["zstd"], input=data, capture_output=True).stdout,
}


def replay(user, trace, *options, **how):
    user.run("small.toml", "--set=run.requests=1e9", f"--set=workload.trace={trace}", *options,
             **how)
    return [user.values("out.h5", name)[0]
            for name in ("nodes/hits", "summary/hit_bytes", "series/hits", "trace/records")]


def test_a_trace_reads_alike_however_it_is_packed_encoded_or_split(user):
    expected = replay(user, user.write("clean.csv", CLEAN))
    data = CLEAN.encode()
    forms = [pack(data[:999]) + pack(data[999:]) for pack in PACKERS.values()]
    forms += [CLEAN.replace("\n", "\r\n").encode(encoding)
              for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")]
    for form in forms + [gzip.compress(CLEAN.encode("utf-16"))]:
        (user.folder / "other").write_bytes(form)
        assert replay(user, "other") == expected, form[:20]

    for number, rows in ((9, ROWS[:1000]), (10, ROWS[1000:])):
        user.write(f"day{number}.csv", "time,object,size\n" + "".join(rows))
    assert replay(user, "day*.csv") == expected
    assert replay(user, '["day9.csv", "day10.csv"]', ranks=2) == expected


def test_each_rank_reads_its_own_nodes_of_a_stored_trace(user):
    for name in ("trace.csv", "trace.h5"):
        user("convert", "small.toml", "-o", name, "--set=run.requests=1e5")
    for options in (["--set=run.warmup=777"], ["--set=run.requests=5000"],
                    ["--set=topology.levels=[1,1,1]"], ["--set=run.timing=timed"]):
        expected = replay(user, "trace.csv", *options)
        assert replay(user, "trace.h5", *options, ranks=2, threads=2) == expected
    replay(user, "trace.h5", "--set=strategy.name=edge", ranks=2)
    with user.open("out.h5") as results:
        assert results["provenance"].attrs["cross_rank_messages"] == 0

    with h5py.File(user.folder / "trace.h5", "r+") as trace:
        assert (trace.attrs["format"], trace.attrs["format_version"]) == ("cachenet-trace", 1)
        assert trace["requests/3"].shape == (25000, 4)
        trace.attrs["format_version"] = 99
    for name, message in (("trace.h5", "format version 99"), ("out.h5", "not one of cachenet's")):
        assert message in user("check", "small.toml", f"--set=workload.trace={name}",
                               exits=2).stderr


LONG = "".join(f"{i * 7919 % 1000003}\n" for i in range(300000)).encode()
RECORDS = struct.pack("<IQIq", 1, 2, 3, -1) * 200000
DAMAGED = {name: (pack(LONG)[:-40], "bad: cut off: the " + name) for name, pack in PACKERS.items()}
DAMAGED |= {
    "record": (RECORDS[:-5], "bad: cut off: the record at byte 4799976"),
    "packed record": (gzip.compress(RECORDS[:-5]), "bad: cut off: the record at byte 4799976"),
    "checksum": (gzip.compress(LONG)[:-8] + bytes(8), "bad: the gzip data is damaged after byte"),
    "empty": (b"", "bad: the trace is empty"),
    "field": ((CLEAN + "4000,1,large\n").encode(), 'bad:4002: the size "large"'),
    "zeros": (LONG + bytes(50) + b"\n", "bad:300001: has a zero byte"),
}


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("kind", DAMAGED)
def test_a_damaged_trace_is_refused_with_its_place(user, kind, ranks):
    data, message = DAMAGED[kind]
    (user.folder / "bad").write_bytes(data)
    done = user("run", "small.toml", "--set=workload.trace=bad", "--set=run.requests=1e9",
                ranks=ranks, exits=2)
    assert done.stderr.count(message) == 1
    assert user.files() == ["bad", "small.toml"]


def test_a_scenario_and_a_topology_may_come_from_windows(user):
    (user.folder / "net.csv").write_bytes("Net\r\nFrom;To\r\nKöln;Zürich\r\n".encode("cp1252"))
    text = (user.folder / "small.toml").read_text().replace("[10, 20, 40]", "10").replace(
        "levels = [4, 2, 1]", 'file = "net.csv"\ntopology.origin = "Köln"')
    (user.folder / "wide.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert "net.csv:3: is not UTF-8" in user("run", "wide.toml").stderr
    assert user.values("wide.h5", "nodes/name") == [["Köln".encode(), "Zürich".encode()]]


@pytest.mark.parametrize("setting, content, message", [
    ("workload.trace=big", lambda: gzip.compress(b"1" * 10**8), "big:1: the line is longer"),
    ("topology.file=big", lambda: b"graph [ " + b"a [ " * 10**6, "nest more than 100 deep"),
    ("run.seed=" + "[" * 5000, bytes, "nest"),
    ("topology.levels=[1e9]", bytes, "from 1 to 2,000,000"),
    ("run.replications=1e7", bytes, "from 1 to 1,000,000"),
    ("run.requests=1e16", bytes, "run.requests: expected"),
    ("run.duration=1e12", bytes, "146 years"),
    ("cache.capacity=1e9", bytes, "of memory on rank 0, which can have 2 GB"),
])
def test_input_past_a_limit_is_refused_in_little_memory(user, setting, content, message):
    if IS_SANITIZED:
        pytest.skip("the address sanitizer cannot run under a memory cap")
    (user.folder / "big").write_bytes(content())
    done = user("run", "small.toml", "--set=workload.objects=1e12", "--set=run.requests=1e10",
                f"--set={setting}", exits=2,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2))
    assert message in done.stderr


def test_units_in_a_header_and_compact_dates_are_read(user):
    expected = replay(user, user.write("clean.csv", "time,object,size\n60,1,1500\n180,1,1500\n"))
    for text in ("time_min,object,Size (KB)\n1,1,1.5\n3,1,1.5\n",
                 "time,object,sizeMB\n20240131235900,1,0.0015\n20240201000100,1,0.0015\n"):
        assert replay(user, user.write("other.csv", text)) == expected
        assert user.values("out.h5", "summary/bytes") == [3000]
    assert replay(user, user.write("own.csv", "after_ms,k,body [KB]\n0,1,1.5\n120000,1,1.5\n"),
                  "--set=workload.columns={time=1, object=2, size=3}") == expected


def test_the_sites_of_a_log_keep_their_objects_apart(user):
    line = '{} 10.0.0.1 - - [10/Oct/2020:13:55:36 -0700] "GET / HTTP/1.1" 200 5\n'
    replay(user, user.write("log", "".join(map(line.format, ("a:80", "b:80", "a:443")))))
    assert user.values("out.h5", "trace/distinct_objects") == [2]


def test_links_take_units_from_their_columns_names(user):
    timed = ("small.toml", "--set=cache.capacity=10", "--set=run.timing=timed",
             "--set=workload.size=1 KB")
    user.run(*timed, "--set=topology.links=[['a', 'b', 250, '2 Gb/s']]",
             "--set=topology.delay_unit=1 us", output="inline.h5")
    user.run(*timed, "--set=topology.file=" + user.write(
        "net.csv", "source,target,Latency (us),Bandwidth (Gbps)\na,b,250,2\n"))
    assert user.differences("inline.h5", "out.h5", "/runs/0/summary") == ""
    assert user.values("out.h5", "summary/latency_p99")[0] == pytest.approx(504e-6, abs=5e-6)


@pytest.mark.parametrize("setting, text, exits, message", [
    ("workload.trace=in", "".join(f"{i}::7\n" for i in range(2000)), 0, "hardly any object"),
    ("workload.trace=in", "1\n2\n", 0, "in: ends after 2 of the 20,000"),
    ("workload.popularity=in", "    900 17\n     50 2000\n", 2, "uniq -c"),
    ("topology.file=in", "from,to,cost\na,b,5\n", 0, '"cost" is not used'),
    ("topology.routing=delay", "", 2, "has replaced topology.levels"),
    ("strategy={name='big', epoch='1 ns'}", "", 2, "epoch"),
    ("cache.capacity=1 TB", "", 0, "objects have no sizes"),
    ("run.duration=1 ns", "", 0, "runs without requests"),
], ids=lambda value: str(value)[:30])
def test_a_likely_mistake_is_named(user, setting, text, exits, message):
    user.write("in", text)
    done = user("run", "small.toml", "--set=cache.capacity=5", f"--set={setting}", exits=exits)
    assert message in done.stderr
