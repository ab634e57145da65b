"""`cachenet validate` on logs whose true configuration is known."""

import re
import signal
import subprocess
import time
import tomllib

import pytest
from cdn_logs import HOURS, SITE, TRUE_RULES, Server, write_logs

import cachenet
from cachenet._text import quantity


def validate(user, *options, scenario="s.toml", output="out.h5", **how):
    done = user("validate", scenario, "-o", output, "--force", *options, **how)
    return cachenet.load(user.folder / output), done


def calibrate(user, *options):
    """Goes from the folder of logs to the fitted scenario, and returns that and its agreement."""
    user("inspect", "logs", "--scenario", "s.toml")
    study, done = validate(user, "--calibrate=fit.toml", *options)
    assert "warning" not in done.stderr.replace("warning: " + str(user.folder / "logs"), "")
    return tomllib.loads((user.folder / "fit.toml").read_text()), study.validation.iloc[0]


def ttls_of(fit):
    return {rule["match"]: rule.get("ttl", "pass") for rule in fit["workload"]["rule"]}


def test_the_true_settings_agree(user):
    write_logs(user.folder)
    user.write("s.toml", TRUE_RULES)
    study, done = validate(user)
    result = study.validation.iloc[0]
    assert result["agreement"] > 0.99 and result["agrees"] == 1
    assert result["requests"] + result["cold_requests"] == 60000 and result["cold_requests"] > 0
    assert "The simulation agrees with the log." in done.stdout
    assert study.outcomes["requests"].sum() == result["requests"]
    for by, rows in (("class", 5), ("requester", 2), ("hour", HOURS)):
        table = study.agreement(by)
        assert len(table) == rows and table["requests"].sum() == result["requests"]
    assert validate(user, "--quiet")[1].stdout == ""
    user("out.h5", program="cachenet-report")
    assert "Logged against simulated outcomes" in (user.folder / "out.html").read_text()


def test_the_table_counts_each_pair_of_statuses(user):
    user.write("t.csv", "time,object,cache_status\n0,a,MISS\n1,a,HIT\n2,a,EXPIRED\n3,b,HIT\n"
               "20,a,HIT\n21,c,BYPASS\n22,a,\n")
    study, _ = validate(user, "--set=workload.trace=t.csv", "--set=topology.levels=[1]",
                        "--set=cache.capacity=9", "--set=workload.ttl=10", "--set=validate.from=1",
                        scenario="small.toml")
    table = study.outcomes.query("requests > 0")
    assert set(zip(table["logged"], table["simulated"], table["requests"])) == {
        ("hit", "hit", 1), ("expired", "hit", 1), ("hit", "miss", 1), ("hit", "expired", 1),
        ("pass", "pass", 1)}
    result = study.validation.iloc[0]
    assert (result["agreement"], result["cold_requests"], result["unknown_requests"]) == (0.4, 1, 1)


@pytest.mark.parametrize("fault, cause", [
    ("workload.rule.manifest.ttl=1 h", r"the TTL of `\*\.m3u8` is about 40 s"),
    ("workload.rule.image.ttl=2 min", r"the TTL of `.*` is about 20 min"),
    ("workload.rule.image.drop_query=false", r"has no `utm_\*`"),
    ("workload.rule.manifest.pass=true", r"does store `\*\.m3u8`"),
    ("cache.ranges=separate", "ranges from whole objects"),
    ("cache.capacity=['10 MB', 0]", r'the capacity of "\w+" is about (39|40)')])
def test_the_largest_group_names_what_is_wrong(user, fault, cause):
    write_logs(user.folder)
    study, done = validate(user, f"--set={fault}", scenario=user.write("s.toml", TRUE_RULES))
    assert re.search(cause, study.causes["cause"][0]) and study.causes["cause"][0] in done.stdout
    assert "does not agree" in done.stdout
    assert study.disagreements["url"].str.contains(".example/").all()


@pytest.mark.parametrize("logs", [{"shuffled": True}, {"server": Server(is_fifo=True)}])
def test_shuffled_outcomes_and_another_policy_do_not_agree(user, logs):
    write_logs(user.folder, **logs)
    study, done = validate(user, scenario=user.write("s.toml", TRUE_RULES))
    assert study.validation["agrees"][0] == 0 and "does not agree" in done.stdout
    assert "another policy" in study.causes["cause"][0]
    assert validate(user, "--calibrate=fit.toml")[0].validation["agrees"][0] == 0


def test_what_cannot_be_compared_or_fitted_is_refused(user):
    user.write("t.csv", "time,object\n0,a\n1,a\n")
    user.write("u.csv", "object,cache_status\na,MISS\na,HIT\n")
    one = ("--set=topology.levels=[1]", "--set=cache.capacity=1")
    for options, complaint in (
            ((), "has no log"),
            (("--set=workload.trace=t.csv", *one), "does not say which requests were hits"),
            (("--set=workload.trace=u.csv",), "which of the 4 requesting nodes"),
            (("--set=workload.trace=u.csv", *one, "--calibrate=f.toml"), "needs the time"),
            (("--set=workload.trace=u.csv", *one, "--calibrate=small.toml"), "small.toml"),
            (("--set=workload.trace=u.csv", *one, "--set=run.replications=2",
              "--calibrate=f.toml"), "fits one")):
        assert complaint in user("validate", "small.toml", *options, exits=2).stderr
    assert user.files() == ["small.toml", "t.csv", "u.csv"]


@pytest.mark.parametrize("seed, server, ttls", [
    (1, Server(), ("40 s", "20 min")),
    (2, Server(15e6, {"m3u8": 90, "jpg": 300, "bin": 1e9}, keeps_utm=True), ("90 s", "5 min")),
    (3, Server(60e6, {"m3u8": 30, "jpg": 7200, "bin": 1e9}, keeps_ranges_apart=True),
     ("30 s", "2 h"))])
def test_calibration_finds_the_true_settings(user, seed, server, ttls):
    write_logs(user.folder, server, seed)
    fit, result = calibrate(user)
    assert result["agreement"] > 0.98
    assert int(result["cold_requests"]) == pytest.approx(40000, rel=0.02)
    for node in fit["node"]:
        assert quantity(node["capacity"])[0] == pytest.approx(server.capacity, rel=0.05)
    assert fit["cache"]["ranges"] == ("separate" if server.keeps_ranges_apart else "whole")
    found = ttls_of(fit)
    images = [rule for rule in fit["workload"]["rule"] if re.search("img|jpg", rule["match"])]
    assert (found["*.m3u8"], images[0]["ttl"]) == ttls and "pass" in found.values()
    assert images[0].get("drop_query") == (None if server.keeps_utm else ["utm_*"])
    user("plan", "fit.toml", "--target=0.3", "--level=2")


def test_calibration_finds_a_grace_that_the_log_hides(user):
    write_logs(user.folder, Server(grace=10, capacity=25e6))
    fit, result = calibrate(user)
    assert fit["cache"]["stale"] == "10 s" and result["agreement"] > 0.98
    assert {"40 s", "20 min"} < set(ttls_of(fit).values())
    assert quantity(fit["node"][0]["capacity"])[0] == pytest.approx(25e6, rel=0.1)


def test_calibration_marks_what_the_log_cannot_tell(user):
    write_logs(user.folder, Server(capacity=1e12), count=20000)
    fit, result = calibrate(user)
    text = (user.folder / "fit.toml").read_text()
    assert text.count('capacity = "unlimited"  # Not determined: it never filled') == 2
    assert 'ttl = "forever"  # Not determined' in text and result["agrees"] == 1


def test_a_cache_that_has_only_just_filled_is_not_taken_for_a_larger_one(user):
    write_logs(user.folder, Server(capacity=130e6), count=20000)
    for node in calibrate(user)[0]["node"]:
        assert quantity(node["capacity"])[0] == pytest.approx(130e6, rel=0.1)


def test_odd_urls_stay_text_in_the_written_scenario(user):
    folders = [b'/a"b\\[x]*#/', b"/\xff\xfe=1/", b"/plain/"]
    (user.folder / "t.tsv").write_bytes(b"time\turl\tcache_status\n" + b"".join(
        b"%d\t%s%d\t%s\n" % (second, folder, number, b"HIT" if second % (10 << i) else b"EXPIRED")
        for second in range(400) for i, folder in enumerate(folders) for number in range(3)))
    study, _ = validate(user, "--set=workload.trace=t.tsv", "--set=topology.levels=[1]",
                        "--set=cache.capacity=99", "--calibrate=fit.toml", scenario="small.toml")
    assert len(ttls_of(tomllib.loads((user.folder / "fit.toml").read_text()))) == 3
    assert study.validation["agreement"][0] == 1


def test_any_ranks_and_threads_give_the_same_bits(user):
    write_logs(user.folder, count=20000)
    user.write("s.toml", SITE + "output.top = 5\n")
    texts = set()
    for ranks, threads in ((1, 1), (1, 2), (3, 2)):
        name = f"{ranks}-{threads}"
        validate(user, f"--threads={threads}", ranks=ranks, output=f"{name}.h5")
        validate(user, f"--threads={threads}", "--calibrate=fit.toml", ranks=ranks,
                 output=f"{name}-fit.h5")
        texts.add((user.folder / "fit.toml").read_text())
        assert user.differences("1-1.h5", f"{name}.h5") == ""
        assert user.differences("1-1-fit.h5", f"{name}-fit.h5") == ""
    assert len(texts) == 1


@pytest.mark.parametrize("options", [[], ["--calibrate=fit.toml"], ["--set=run.timing=timed"]])
def test_a_validation_resumes_from_its_checkpoint(user, options):
    write_logs(user.folder, count=200000)
    user.write("s.toml", TRUE_RULES + "output.top = 5\n")
    validate(user, *options, output="whole.h5")
    keep = ["validate", "s.toml", "-o", "out.h5", "--checkpoint=saved", "--resume", *options]
    with subprocess.Popen(user.command(*keep, "--checkpoint-every=1us"), cwd=user.folder,
                          env=user.environment, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not list(user.folder.glob("saved/*.state")):
            time.sleep(0.001)
        process.send_signal(signal.SIGUSR1)
    assert process.returncode == 75
    assert "resuming from its checkpoint" in user(*keep, ranks=2).stderr
    assert user.differences("whole.h5", "out.h5") == ""


def test_python_validates_and_calibrates(user, monkeypatch):
    write_logs(user.folder, count=20000)
    monkeypatch.setenv("PATH", str(user.programs), prepend=":")
    scenario = user.folder / user.write("s.toml", SITE)
    assert cachenet.validate(scenario, quiet=True).runs["agreement"][0] < 0.9
    fitted = cachenet.validate(scenario, calibrate=user.folder / "fit.toml", quiet=True)
    assert fitted.runs["agreement"][0] > 0.98 and "fit.toml" in user.files()
