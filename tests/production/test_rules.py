"""Rules, classes and ranges for logs, and the figures by class, requester and URL."""

import csv
import fnmatch
import io
import json
import random
from collections import Counter

import pytest
from cdn_logs import SITE, TRUE_RULES, write_logs

import cachenet

ONE_CACHE = """
topology.levels = [1]
workload.trace = "access.log"
cache.capacity = "unlimited"
strategy.name = "lce"
"""


def write_log(user, *requests, rest=""):
    """Each request is its second, host and URL, and optionally its size and range."""
    def line(second, host, url, size=100, part=None):
        return (f'192.0.2.1 - - [01/Mar/2025:10:{second // 60:02}:{second % 60:02} +0000] '
                f'"GET {url} HTTP/1.1" {206 if part else 200} {size} "-" "-" {host} '
                f'"{"bytes=" + part if part else "-"}"\n')
    user.write("access.log", "".join(line(*request) for request in requests))
    return user.write("s.toml", ONE_CACHE + rest)


def outcomes(user, *sets):
    return " ".join(row["level_1"] for row in user.outcomes("s.toml", *sets))


def by(user, what, results="out.h5"):
    rows = json.loads(user("summary", results, "--by", what, "--json").stdout)
    return {row["url" if what == "url" else "name"]: row for row in rows}


def test_the_first_rule_that_matches_decides(user):
    urls = [("a.example", "/x/1.ts"), ("a.example", "/2.ts"), ("B.example", "/2.ts")]
    write_log(user, *[(second, *url) for second in (0, 5, 20) for url in urls], rest="""
workload.rule = [{ match = "/x/*", pass = true }, { match = ["c.*", "b.*"], ttl = 2 },
                 { match = "*.ts", ttl = 10 }]""")
    assert outcomes(user) == "pass miss miss pass hit miss pass miss miss"


@pytest.mark.parametrize("drop, expected", [
    ("false", "miss miss miss miss"), ("true", "miss hit hit hit"),
    ('["utm_*"]', "miss hit miss miss"), ('["utm_*", "w"]', "miss hit hit hit")])
def test_a_rule_drops_parameters_from_the_key(user, drop, expected):
    write_log(user, *[(0, "a.example", "/i.jpg" + query)
                      for query in ("?w=1", "?utm_a=1&w=1&utm_b", "?w=2", "")],
              rest=f'workload.rule = [{{ match = "*.jpg", drop_query = {drop} }}]')
    assert outcomes(user) == expected


def test_random_globs_match_as_in_pythons_fnmatch(user):
    dice = random.Random(1)

    def word(letters, longest):
        return "".join(dice.choices(letters, k=dice.randint(1, longest)))
    for _ in range(6):
        urls = [(word("ab", 2) + ".example", "/" + word("ab/.", 7)) for _ in range(400)]
        globs = [dice.choice(["*", "*", "a.*", "b?.example/"]) + word("ab/.", 3) + word("ab", 2)
                 + dice.choice(["", "*", "?", "*[ab]"]) for _ in range(40)]
        rules = ", ".join(f'{{ match = "{glob}", name = "r{i}" }}' for i, glob in enumerate(globs))
        user.run(write_log(user, *[(0, *url) for url in urls], rest=f"workload.rule = [{rules}]"))
        expected = Counter(next((f"r{i}" for i, glob in enumerate(globs)
                                 if fnmatch.fnmatchcase(host + path, glob)), "other")
                           for host, path in urls)
        assert len(expected) > 5
        assert +Counter({name: row["requests"]
                         for name, row in by(user, "class").items()}) == expected


def test_a_rule_is_swept_by_its_name_and_one_that_matches_nothing_is_named(user):
    write_log(user, *[(second, "a.example", "/1.ts") for second in range(0, 60, 10)], rest="""
[[workload.rule]]
match = "*.ts"
name = "video"
[[workload.rule]]
match = "*.tss"
[sweep]
"workload.rule.video.ttl" = [5, 25, 100]
""")
    done = user("run", "s.toml", "-o", "out.h5")
    assert user.values("out.h5", "summary/hits") == [0, 4, 5]
    assert 's.toml:11: the rule for "*.tss" matches nothing' in done.stderr


@pytest.mark.parametrize("rule, complaint", [
    ("{ ttl = 1 }", "match"), ("{ match = [] }", "at least one glob"),
    ('{ match = "*", tll = 1 }', "workload.rule.ttl"), ('{ match = "*", ttl = "soon" }', "soon"),
    ('{ match = "*", drop_query = 3 }', "drop_query")])
def test_a_bad_rule_is_refused_with_its_place(user, rule, complaint):
    write_log(user, (0, "a.example", "/"), rest=f"workload.rule = [{rule}]")
    message = user("run", "s.toml", exits=2).stderr
    assert "s.toml:6" in message and complaint in message


def test_the_largest_of_thousands_of_hosts_are_classes(user):
    hosts = [f"big{i % 3}.example" for i in range(900)] + [f"h{i}.example" for i in range(3000)]
    user.run(write_log(user, *[(0, host, "/") for host in hosts]), "--set=workload.classes=host",
             "--set=workload.most_classes=3")
    assert {name: (row["requests"], row["hits"]) for name, row in by(user, "class").items()} == {
        "big0.example": (300, 299), "big1.example": (300, 299), "big2.example": (300, 299),
        "other": (3000, 0)}


def test_classes_of_a_column_are_admitted_partitioned_and_expired(user):
    user.write("t.csv", "time,object,kind\n" + "".join(
        f"{i},{i % 8},{'web' if i % 8 < 2 else 'vod'}\n" for i in range(80)))
    user.write("s.toml", ONE_CACHE.replace("access.log", "t.csv")
               + 'workload.columns = { time = "time", object = "object", class = "kind" }')

    def hits(*sets):
        user.run("s.toml", *(f"--set={one}" for one in sets))
        return [by(user, "class")[name]["hits"] for name in ("web", "vod")]
    assert hits() == [18, 54]
    assert hits('cache.admit=[["web"]]') == [18, 0]
    assert hits("workload.ttl={web=1, vod=100}") == [0, 54]
    # Four places are too few for a cycle of eight objects, but two are enough for those of "web".
    assert hits("cache.capacity=4") == [0, 0]
    assert hits("cache.capacity=4", "cache.partition={web=0.5, vod=0.5}") == [18, 0]


def test_a_range_fetches_and_is_served_from_the_whole_object(user):
    write_log(user, *[(i, "a.example", "/f", 100, part)
                      for i, part in enumerate(["0-99", "900-", "100-199"])])
    assert outcomes(user) == "miss miss miss"
    done = user("run", "s.toml", "-o", "out.h5", "--force", "--set=cache.ranges=whole")
    summary = user.summary()
    assert [summary[name] for name in ("hits", "bytes", "origin_bytes")] == [2, 300, 1000]
    assert "farthest byte" in done.stderr


@pytest.mark.parametrize("timing", ["instant", "timed"])
def test_true_rules_give_the_true_figures_of_each_host_and_pop(user, timing):
    truth = write_logs(user.folder)
    user.run(user.write("s.toml", TRUE_RULES), "--set=workload.classes=host",
             f"--set=run.timing={timing}")
    rows = by(user, "class") | by(user, "requester")
    assert set(truth) <= set(rows)
    for name, counts in truth.items():
        assert all(rows[name][figure] == counts[figure] for figure in ("requests", "bytes"))
        for figure in ("hits", "origin_bytes"):
            assert rows[name][figure] == pytest.approx(counts[figure], rel=0.02), (name, figure)


def test_a_converted_log_keeps_its_classes_ttls_ranges_and_outcomes(user):
    write_logs(user.folder, count=10000)
    user("validate", user.write("s.toml", TRUE_RULES), "-o", "text.h5")
    user("convert", "s.toml", "-o", "trace.h5")
    user("validate", user.write("c.toml", SITE), "--set=workload.trace=trace.h5", "-o", "out.h5")
    for group in ("summary", "classes", "requesters", "validation/table"):
        assert user.differences("text.h5", "out.h5", f"/runs/0/{group}") == ""


def test_the_costliest_urls_are_those_of_the_request_log(user):
    dice = random.Random(1)
    urls = dice.choices(range(400), [1 / (5 + n) for n in range(400)], k=3000)
    write_log(user, *[(i, "a.example", f"/{url}", 1000 + url) for i, url in enumerate(urls)])
    rows = user.outcomes("s.toml", "output.top=5", "cache.capacity=30", "workload.ttl=100")
    sent = Counter()
    for url, row in zip(urls, rows):
        sent[f"a.example/{url}"] += int(row["size"]) * (row["server"] == "origin")
    top = by(user, "url")
    assert [(url, row["origin_bytes"]) for url, row in top.items()] == sent.most_common(5)
    for row in top.values():
        assert row["first"] == 1 and 1 + row["evicted"] + row["expired"] == row["origin_fetches"]
    assert all(any(row[cause] for row in top.values()) for cause in ("evicted", "expired"))


def test_the_costliest_urls_are_found_among_more_than_are_remembered(user):
    user.write("t.csv", "object,size\n" + "".join(
        f"{'costly' if i % 1000 == 999 else i},100\n" for i in range(400_000)))
    user.run(user.write("s.toml", ONE_CACHE), "--set=workload.trace=t.csv",
             "--set=cache.capacity=10", "--set=output.top=1")
    uncounted, = user.values("out.h5", "top/most_uncounted")
    assert 0 < uncounted < 1000
    assert 40_000 - uncounted <= by(user, "url")["costly"]["origin_bytes"] <= 40_000


def test_urls_and_names_stay_text(user):
    user.write("t.csv", "time,url,size\n" + "0,=cmd|<script>alert(1)</script>$x$,9\n1,/b,1\n" * 2)
    user.run(user.write("s.toml", ONE_CACHE.replace("access.log", "t.csv")), "--set=output.top=2",
             '--set=workload.rule=[{match="/b", name="<i>@b"}]')
    rows = list(csv.DictReader(io.StringIO(user("summary", "out.h5", "--by=url", "--csv").stdout)))
    assert rows[0]["url"] == "'=cmd|<script>alert(1)</script>$x$"
    user("out.h5", program="cachenet-report")
    page = (user.folder / "out.html").read_text()
    assert "&lt;script&gt;alert" in page and "&lt;i&gt;@b" in page
    assert "<script" not in page and "<i>" not in page


def test_python_has_the_breakdowns(user):
    truth = write_logs(user.folder, count=5000)
    study = cachenet.load(user.folder / user.run(user.write("s.toml", TRUE_RULES),
                                                 "--set=output.top=3"))
    assert dict(zip(study.requesters["name"], study.requesters["requests"])) == {
        pop: truth[pop]["requests"] for pop in ("ams", "sin")}
    by_class = study.class_series.groupby("name")["bytes"].sum()
    assert by_class["download"] == truth["dl.example"]["bytes"]
    assert study.top["url"].str.endswith(".bin").all() and len(study.top) == 3


def test_a_breakdown_that_a_file_lacks_is_refused(user):
    user.run("small.toml")
    assert len(by(user, "node")) == 7 and len(by(user, "requester")) == 4
    assert "output.top" in user("summary", "out.h5", "--by=url", exits=2).stderr
    assert '"requester"' in user("summary", "out.h5", "--by=pop", exits=2).stderr
