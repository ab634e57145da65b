"""The known layouts, the guesses at unknown ones, wrappers, and what a log calls uncacheable."""

import json
import re
import struct

import pytest
from test_logs import SAMPLES, combined, line, made_up_requests, naive_counts, replay

TTLS = "workload.ttl=trace"
CACHE_CONTROL = [TTLS, "workload.log_format=$remote_addr - - [$time_local] \"$request\" $status "
                       "$body_bytes_sent \"$sent_http_cache_control\""]
VARNISH, NGINX = "cache.software=varnish", "cache.software=nginx"
IGNORE = "workload.logged_passes=ignore"
USUAL = (9, 2, 5700)


def figures(found):
    return found["requests"], found["hits"], found["bytes"]


def inspect(user, trace, *settings):
    done = user("inspect", trace, "--json", *(f"--set={one}" for one in settings))
    return json.loads(done.stdout)


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


# The values are the requests, the hits and the bytes of one unlimited cache, and any other counts.
@pytest.mark.parametrize("name, settings, expected, more", [
    ("header-bytes.log", [], (8, 6), {}),
    ("fluentd-host-is-client.json", [], (8, 2, 3700), {}),
    ("host-is-server.json", [], USUAL, {}),
    ("registry-host.json", [], (6, 4, 28200), {}),
    ("lancache-mirrors.log", [], (6, 3, 7500), {}),
    ("syslog-sender.log", [], USUAL, {}),
    ("compose-colours.log", [], (6, 1, 6000), {}),
    ("marked-uncacheable.json", [], (7, 1, 3300), {"passed": 5}),
    ("marked-uncacheable.json", [IGNORE], (7, 4, 3300), {"passed": 0}),
    ("varnish-pass.log", [], (6, 1, 4400), {"passed": 4}),
    ("nginx-bypass.log", [], (10, 0), {"passed": 10}),
    ("nginx-bypass.log", [IGNORE], (10, 9), {"passed": 0}),
    ("private.log", [*CACHE_CONTROL, "cache.stale=1 min"], (10, 0), {"passed": 10}),
    ("private.log", [*CACHE_CONTROL, IGNORE], (10, 9), {"passed": 0}),
    ("private.log", CACHE_CONTROL[1:], (10, 0), {"passed": 10}),
    ("private.log", [], (10, 0), {"passed": 10}),
    ("shield-lines.json", [], (4, 1, 4500), {}),
    ("fastly-shield.json", [], (10, 0), {}),
    ("cloudflare-subrequests.json", [], (10, 0), {}),
    ("squid-icp.log", [], (10,), {"logged_hits": 9}),
    ("squid-cut-queries.log", [], (6, 1, 3690), {}),
    ("squid-cut-queries.log", ["workload.query=ignore"], (6, 4, 3690), {}),
    ("late-range.log", [], (210, 0), {}),
    ("akamai-late-query.json", [], (500, 0), {"distinct_objects": 500}),
    ("alb-new-field.log", [], USUAL, {}),
    ("alb-three-more.log", [], (10, 3, 16200), {}),
    ("caddy-status-0.json", [], (10, 0, 1010), {"passed": 9}),
    ("azure-records.json", [], (12, 2, 13400), {}),
    ("entries-batches.json", [], (14, 4, 20700), {}),
    ("photo-trace.txt", [], (7, 2, 94900), {}),
    ("meta-cdn-ranges.csv", [], (7, 3, 12300), {}),
    ("meta-kv-ttl.csv", [TTLS], (10, 9), {}),
    ("akamai-maxage.json", [TTLS], (10, 0), {}),
    ("akamai-maxage.json", [], (10, 9), {}),
    ("fastly-classic.log", [], (10, 9), {"distinct_objects": 1}),
    ("squid-codes.log", [], (10,), {"logged_hits": 9}),
    ("cloudfront-aborted.log", [], (10,), {"logged_hits": 10}),
    ("runs.lis", ["workload.format=arc"], (18, 4), {}),
    ("block-offsets.csv", [], (6, 1, 32768), {}),
    ("block-lists.jsonl", [], (16, 7), {}),
    ("docker-json-file.log", [], USUAL, {}),
    ("fastly-prefix.log", [], USUAL, {}),
    ("caddy-console.log", [], USUAL, {}),
    ("cri-json.log", [], (10, 3, 16200), {}),
    ("haproxy.log", [], USUAL, {}),
    ("envoy.log", [], USUAL, {}),
    ("s3.log", [], USUAL, {}),
    ("proxy-manager.log", [], USUAL, {}),
    ("cloudfront-realtime.log", [], USUAL, {}),
    ("bunny.log", [], (8, 2, 5600), {}),
    ("cloudfront-v2.json", [], (10,), {}),
    ("apache-begin-end.log", [], (10, 9, 10000), {}),
    ("apache-begin-end.log", ['workload.log_format=%h %{begin:usec}t %{end:usec}t "%r" %>s %b'],
     (10, 9, 10000), {}),
    ("apache-trailer.log", ['workload.log_format=%h %l %u %t "%r" %>s %b %{X}^to'], (10, 9), {}),
    ("trace.lcs", [], (6, 3, 600), {}),
    ("no-header.log", CACHE_CONTROL, (10, 9), {}),
    ("no-header.log", [*CACHE_CONTROL, VARNISH], (10, 0), {}),
    ("no-header.log", [*CACHE_CONTROL, NGINX], (10, 0), {}),
    ("no-header.log", [*CACHE_CONTROL, NGINX, "cache.default_ttl=5 min"], (10, 5), {}),
    ("status-302.log", CACHE_CONTROL, (10, 0), {}),
    ("status-302.log", [*CACHE_CONTROL, VARNISH], (10, 9), {}),
    ("status-405.log", [*CACHE_CONTROL, VARNISH], (10, 0), {}),
    ("status-405.log", [*CACHE_CONTROL, NGINX], (10, 9), {}),
], ids=lambda value: value if isinstance(value, str) else "")
def test_logs_that_are_easy_to_misread_give_their_counts(user, name, settings, expected, more):
    found = replay(user, SAMPLES / "misread" / name, *settings)
    assert figures(found)[:len(expected)] == expected
    assert {key: found[key] for key in more} == more


def test_each_known_layout_reads_its_sample(user):
    entries = re.findall(r"^(\S+) +(.*)\n((?:    .*\n)+)", user("list", "formats").stdout, re.M)
    samples = {path.stem: path for path in (SAMPLES / "layouts").iterdir()}
    assert sorted(samples) == sorted(name for name, _, _ in entries)
    for name, title, details in entries:
        found = inspect(user, samples[name], f"workload.format={name}")
        assert (found["requests"], found["distinct_objects"]) == (5, 3), name
        assert found["bytes"] == (None if name in ("arc", "mooncake") else 5632), name
        assert found["span"] == (None if name == "arc" else 8), name
        assert found["logged_hit_ratio"] == (0.4 if "\n    hits " in details else None), name
        if "must name it" in details:
            assert f'format = "{name}"' in user("inspect", samples[name], exits=2).stderr
            continue
        detected = inspect(user, samples[name])
        assert detected | {"read_as": ""} == found | {"read_as": ""}, name
        assert "syntax" in details or detected["read_as"].startswith(title), name


def test_a_known_table_may_have_passed_through_a_spreadsheet(user):
    user.write("log", (SAMPLES / "layouts/msr.csv").read_text().replace("\n", ",\n"))
    assert inspect(user, "log")["distinct_objects"] == 3
    user.write("log", "cacheKey,responseSize,rangeStart,rangeEnd,cache_hit\n"
                      "a,10,-1,-1,0.0\na,10,-1,-1,1.0\n")
    assert inspect(user, "log")["logged_hit_ratio"] == 0.5


def test_a_file_that_is_not_in_the_named_layout_is_refused(user):
    for name, sample in (("cloudflare", "caddy.json"), ("bunny", "alb.log"), ("s3", "nginx.log"),
                         ("lcs", "vscsi.bin"), ("vscsi", "lcs.bin"), ("meta-cdn", "systor.csv")):
        assert " is not " in user("inspect", SAMPLES / "layouts" / sample,
                                  f"--set=workload.format={name}", exits=2).stderr


def test_a_machine_stands_for_its_pop_unless_it_is_a_node(user):
    trace = SAMPLES / "misread/fastly-servers.json"
    assert inspect(user, trace)["nodes"] == {"FRA": 10}
    machines = [f"cache-fra-etou822000{number}-FRA" for number in range(5)]
    for names, expected in ((["ams", "fra"], [0, 10]), (machines, [2] * 5)):
        assert replay(user, trace, f"topology.levels=[{len(names)}]",
                      f"topology.names=[{names}]")["by_node"] == expected


def prefixed(prefix):
    return lambda text: prefix + text + "\n"


def in_docker(text):
    return json_lines([{"log": text + "\n", "stream": "stdout", "time": "2025-03-01T00:00:00Z"}])


def in_two_parts(text):
    return "".join(f"2025-03-01T00:00:00.123456789Z stdout {tag} {part}\n"
                   for tag, part in zip("PF", (text[:40], text[40:])))


WRAPPERS = {
    "syslog": prefixed("Mar  1 10:00:00 edge1.example.com nginx[81]: "),
    "rfc 5424": prefixed('<134>1 2025-03-01T00:00:00Z e1.example.com nginx 81 - [a b="c] d"] '),
    "docker": in_docker,
    "fluent bit": lambda text: json.dumps({"date": 1.5, "log": text, "pod": {"host": "a"}}) + "\n",
    "journal": lambda text: json.dumps({"_HOSTNAME": "edge1", "MESSAGE": text}) + "\n",
    "cri": in_two_parts,
    "docker logs -t": prefixed("2025-03-01T00:00:00.123456789Z "),
    "kubectl": prefixed("[pod/web-1/nginx] "),
    "compose": prefixed("\x1b[36mweb-1  | \x1b[0m"),
    "nested": lambda text: in_docker("\x1b[0;33;1mnginx.1 | \x1b[0m" + text),
}
INNER = {
    "combined": lambda one: f"{one['host']} {combined(one)}".rstrip(),
    "json": lambda one: json.dumps({key: one[key] for key in (
        "time", "host", "url", "method", "status", "size")}),
}


@pytest.mark.parametrize("inner", INNER)
@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_a_wrapped_log_gives_what_a_naive_cache_does(user, wrapper, inner):
    requests = list(made_up_requests(len(wrapper), 5000))
    lines = [INNER[inner](one) for one in requests]
    for at in range(0, len(lines), 30):
        lines.insert(at, '2025/03/01 00:00:00 [error] 7#7: failed, request: "GET /x HTTP/1.1"')
    found = replay(user, user.write("log", "".join(map(WRAPPERS[wrapper], lines))))
    expected = naive_counts(requests) | {"unreadable": 0}
    assert {name: found[name] for name in expected} == expected


def test_the_sender_in_a_wrapper_may_be_the_node(user):
    user.write("log", "".join(f"Mar  1 10:00:00 {name}.example.com nginx: " + line(0, "GET /a")
                              for name in ("ams", "fra", "fra")))
    assert replay(user, "log", "topology.levels=[2]",
                  "topology.names=[['ams', 'fra']]")["by_node"] == [1, 2]


def test_a_table_with_bars_is_no_output_of_docker_compose(user):
    user.write("log", "object | time | size\n" + "web-1 | 5 | 100\n" * 30)
    assert figures(replay(user, "log")) == (30, 29, 3000)


@pytest.mark.parametrize("late, hits", [
    ({"args": "v=N"}, 0), ({"http_host": "siteN.example.com"}, 0), ({"status": "503"}, 0),
    ({"status": "206", "http_range": "bytes=N-9"}, 0), ({"cache_status": "BYPASS"}, 0),
    ({"response": {"headers": {"Cache-Control": "private"}}}, 0),
    ({"request": {"headers": {"Cache-Control": "no-store"}}}, 3), ({"error": {"code": "N"}}, 3)])
def test_a_key_may_first_come_after_many_lines(user, late, hits):
    first = [{"method": "GET", "path": f"/{number}", "size": 10} for number in range(1500)]
    user.write("log", json_lines(first) + "".join(
        json.dumps(first[0] | late).replace("N", str(number)) + "\n" for number in range(3)))
    assert figures(replay(user, "log"))[:2] == (1503, hits)


@pytest.mark.parametrize("first, status, late", [
    ("", 206, ' "bytes=N-9"'), (' "-"', 206, ' "bytes N-9/10"'), (" -", 200, " BYPASS"),
    (" cs=-", 200, " cs=BYPASS"), (' "-"', 200, ' "private"'), ("", 200, " siteN.example.com")])
def test_a_field_may_first_come_after_many_lines(user, first, status, late):
    user.write("log", "".join(line(0, f"GET /{number}", end=first) for number in range(1500))
               + "".join(line(0, "GET /0", status, end=late.replace("N", str(number)))
                         for number in range(3)))
    assert figures(replay(user, "log"))[:2] == (1503, 0)


def test_a_column_may_be_empty_for_many_rows(user):
    user.write("log", "url,status,cache_status\n" + "".join(f"/{n},,\n" for n in range(1500))
               + "/0,503,\n/0,200,PASS\n/0,,\n")
    assert [replay(user, "log")[name] for name in ("passed", "hits")] == [2, 1]


def test_a_first_row_of_another_width_is_no_title(user):
    user.write("log", "Requests of 2025\n/a 5 100\n" + "/a 6 100 x\n" * 3)
    found = replay(user, "log", "workload.columns={object=1, time=2, size=3}")
    assert figures(found) == (4, 3, 400)


@pytest.mark.parametrize("join", [
    lambda records: json.dumps(records), lambda records: "".join(map(json.dumps, records)),
    lambda records: json.dumps({"id": 7, "batch": records, "note": "]}"}),
    lambda records: json.dumps({"time": 5, "records": [
        {key: one[key] for key in one if key != "time"} for one in records]})])
def test_a_line_may_hold_several_records(user, join):
    requests = list(made_up_requests(3))
    records = [json.loads(INNER["json"](one)) for one in requests]
    found = replay(user, user.write("log", "".join(join(records[at:at + 7]) + "\n"
                                                   for at in range(0, len(records), 7))))
    expected = naive_counts(requests) | {"unreadable": 0}
    assert {name: found[name] for name in expected} == expected


@pytest.mark.parametrize("hosts, sizes, hits", [
    (["10.0.0.1", "10.0.0.2"], [100, 100], 3), (["web-1", "web-2"], [100, 100], 3),
    (["shop1", "shop2"], [900, 100], 2), (["a.example.com", "b.example.com"], [100, 100], 2)])
def test_a_host_is_the_site_unless_it_is_an_address_or_a_machine(user, hosts, sizes, hits):
    user.write("log", json_lines({"host": host, "url": "/a", "status": 200, "size": size}
                                 for host, size in [*zip(hosts, sizes)] * 2))
    assert replay(user, "log")["hits"] == hits


@pytest.mark.parametrize("syntax", ["csv", "json"])
def test_many_hosts_with_the_same_objects_are_not_taken_for_sites(user, syntax):
    def write(hosts):
        records = [{"host": host, "url": "/a", "status": 200, "size": 100} for host in hosts]
        user.write("log", json_lines(records) if syntax == "json" else "".join(
            ",".join(map(str, row)) + "\n" for row in [records[0], *map(dict.values, records)]))

    names = [f"dsl{number}.example.net" for number in range(5)]
    write(names + ["192.0.2.1", "192.0.2.2", "192.0.2.3"])
    assert replay(user, "log")["hits"] == 7
    write(names)
    lines = re.findall(r"columns = ({.*?})", user("inspect", "log", exits=2).stderr)
    assert [replay(user, "log", f"workload.columns={one}")["hits"] for one in lines] == [4, 0]


def test_a_host_with_many_addresses_among_its_names_is_the_client_even_without_sizes(user):
    hosts = [f"192.0.2.{number}" for number in range(4)]
    hosts += [f"dsl{number}.example.net" for number in range(6)]
    user.write("log", "host,url,status\n" + "".join(f"{host},/a,200\n" for host in hosts))
    assert replay(user, "log")["hits"] == 9


def test_the_first_ttl_of_a_known_layout_may_come_after_many_lines(user):
    user.write("log", json_lines(
        {"reqTimeSec": 1772445600 + 10 * number, "reqPath": str(min(number, 300)), "bytes": 10}
        | ({"maxAgeSec": 15} if number >= 300 else {}) for number in range(304)))
    assert figures(replay(user, "log", TTLS))[:2] == (304, 2)


def test_the_sizes_of_each_site_show_whether_they_count_headers(user):
    user.write("log", "".join(f"{host}.example.com:80 " + line(0, "GET /a", size=size + header)
                              for header in (300, 303, 305)
                              for host, size in (("a", 1000), ("b", 2000))))
    assert replay(user, "log")["hits"] == 4


def test_sizes_with_headers_may_vary_but_not_double(user):
    user.write("log", "".join(line(0, "GET /a", size=size)
                              for size in (1300, 1307, 1302, 1311, 2600, 2605)))
    for settings in ([], ["strategy.name=big"], ["run.timing=timed"], ["cache.policy=fifo"]):
        assert replay(user, "log", *settings)["hits"] == 4
    assert inspect(user, "log")["best_hit_ratio"] == pytest.approx(4 / 6)
    user("convert", "one.toml", "--set=workload.trace=log", "-o", "log.h5")
    assert replay(user, "log.h5")["hits"] == 4
    user.write("log", line(0, "GET /a", size=1300) + line(1, "GET /a", size=1307))
    assert replay(user, "log")["hits"] == 0


def test_a_read_has_the_ttl_of_the_last_write(user):
    rows = [(0, "set", 5), (1, "get", 0), (2, "get", 0), (9, "get", 0), (10, "get", 0),
            (20, "set", 0), (30, "get", 0), (900, "get", 0)]
    user.write("log", "".join(f"{time},k,1,9,1,{operation},{ttl}\n"
                              for time, operation, ttl in rows))
    mark = struct.pack("<Q", 0x123456789abcdef0)
    (user.folder / "lcs").write_bytes(mark + struct.pack("<Q", 3) + bytes(8168) + mark + b"".join(
        struct.pack("<IQqIIq", time, 7, 10, 3 if operation == "set" else 1, ttl, -1)
        for time, operation, ttl in rows))
    for trace in ("log", "lcs"):
        user.write("one.toml", "topology.levels = [1]\ncache.capacity = 9\nstrategy.name = 'lce'\n")
        outcomes = user.outcomes("one.toml", f"workload.trace={trace}", TTLS,
                                 "workload.update_delivery=purge")
        assert [row["level_1"] for row in outcomes] == ["miss", "hit", "miss", "hit", "miss", "hit"]


ROWS = [(1740787200 + 2 * n, item, 4096 * item, n % 2) for n, item in enumerate([1, 2, 1, 3, 4, 1])]


@pytest.mark.parametrize("header, row", [
    ("when,volume,lba,bytes\n", "{0},7,{1}000,{2}"), ("", "{0},{3},{2},k{1}"),
    ("", "{0} k{1} {3} {2} 0.{0}"), ("timestamp,digest,kind,bytes\n", "{0},ab{1},{3},{2}"),
    ("", "{0}.5\t192.0.2.{3}\t200\t{2}\tGET\th{1}.example.com\t/a\t55")])
def test_a_suggested_line_gives_the_right_counts(user, header, row):
    user.write("log", header + "".join(row.format(*one) + "\n" for one in ROWS))
    suggested = re.search(r"columns = {.*?}", user("inspect", "log", exits=2).stderr)[0]
    assert figures(replay(user, "log", "workload." + suggested.replace(" = ", "=", 1))) == (
        6, 2, 4096 * 12)


def test_no_line_is_suggested_without_evidence(user):
    user.write("log", "5,90,17\n3,12,41\n8,55,23\n")
    assert "columns = " not in user("inspect", "log", exits=2).stderr


def test_more_logged_hits_than_are_possible_give_a_warning(user):
    for host, is_warned in (("m{}.example.com", True), ("example.com", False)):
        user.write("log", "".join(line(n, "GET /a", end=f" {host.format(n)} {status}")
                                  for n, status in enumerate(["MISS", "HIT", "HIT"])))
        for said in (user("inspect", "log").stderr, replay(user, "log")["said"]):
            assert ("more than the best possible" in said) == is_warned
