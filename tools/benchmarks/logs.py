"""Web logs, beside GoAccess."""

import json
import random
import shutil
import time
from pathlib import Path
from typing import Callable

from .harness import Bench, rate, show
from .one_cache import ONE_CACHE

LINES = 1_000_000
AGENT = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0"
JSON_FORMAT = ('{"time":"%dT%tZ","remote_addr":"%h","host":"%v","method":"%m","uri":"%U",'
               '"status":"%s","body_bytes_sent":"%b","referer":"%R","user_agent":"%u"}')


def combined(when: time.struct_time, client: str, url: str, size: int) -> str:
    return (f'{client} - - [{time.strftime("%d/%b/%Y:%H:%M:%S", when)} +0000] '
            f'"GET {url} HTTP/1.1" 200 {size} "https://www.example.com/" "{AGENT}"\n')


def in_json(when: time.struct_time, client: str, url: str, size: int) -> str:
    return json.dumps({"time": time.strftime("%Y-%m-%dT%H:%M:%SZ", when), "remote_addr": client,
                       "host": "www.example.com", "method": "GET", "uri": url, "status": 200,
                       "body_bytes_sent": size, "referer": "https://www.example.com/",
                       "user_agent": AGENT}, separators=(",", ":")) + "\n"


def write_log(path: Path, line: Callable[[time.struct_time, str, str, int], str]) -> None:
    """100 requests a second from 10,000 clients, under Zipf 1 over 100,000 objects."""
    dice = random.Random(1)
    with path.open("w") as log:
        for number in range(LINES):
            rank, client = int(100_000 ** dice.random()), dice.randrange(10_000)
            log.write(line(time.gmtime(1_740_000_000 + number // 100),
                           f"10.0.{client // 256}.{client % 256}", f"/media/{rank}/image.jpg",
                           1000 + rank))


def measure(bench: Bench) -> None:
    log = bench.folder / "access.log"
    scenario = bench.scenario("log", ONE_CACHE | {"cache.capacity": 10**4,
                                                  "workload.trace": str(log)})
    for name, line, layout in (
            ("Combined log", combined, ["--log-format=COMBINED"]),
            ("JSON lines", in_json,
             [f"--log-format={JSON_FORMAT}", "--date-format=%Y-%m-%d", "--time-format=%T"])):
        write_log(log, line)
        peer = ["goaccess", str(log), *layout, "--no-global-config", "--no-progress",
                "--process-and-exit"]
        if not shutil.which("goaccess"):
            raise SystemExit("GoAccess is not installed")
        own = bench.run(scenario)
        baseline, bench.baseline = bench.baseline, None  # An earlier one may not read it.
        ours, theirs = bench.compare(own, peer)
        if bench.last_summary()["requests"] != LINES:
            raise SystemExit(f"not all of the {name} was replayed")
        show(f"{name}, one core", rate(LINES, ours), f"GoAccess {rate(LINES, theirs)}",
             theirs.seconds / ours.seconds)
        longer = bench.once(bench.run(scenario, f"workload.trace={json.dumps([str(log)] * 10)}",
                                      "workload.merge=sequence"))
        bench.baseline = baseline
        show(f"{name} ten times as long, memory", f"{longer.peak_bytes / 1e6:.0f} MB",
             f"{ours.peak_bytes / 1e6:.0f} MB", longer.peak_bytes / ours.peak_bytes)
