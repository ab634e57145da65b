"""Made-up logs of a small CDN, whose outcomes come from a naive cache with known settings."""

import random
import time
from collections import Counter, OrderedDict, defaultdict
from dataclasses import dataclass, field

START = 1772409600
HOURS = 12
POPS = ("ams", "sin")
SITE = """
topology = { levels = [2, 1], names = [["ams", "sin"], ["shield"]] }
workload.trace = { ams = "logs/ams", sin = "logs/sin" }
cache.capacity = ["40 MB", 0]
strategy.name = "lce"
"""
TRUE_RULES = SITE + """cache.ranges = "whole"
workload.rule = [
    { match = "api.*/v1/me", name = "private", pass = true },
    { match = "*.m3u8", name = "manifest", ttl = "40 s" },
    { match = "*.jpg", name = "image", ttl = "20 min", drop_query = ["utm_*"] },
    { match = "*.bin", name = "download" }]
"""


@dataclass
class Server:
    """The defaults are those of TRUE_RULES."""

    capacity: float = 40e6
    ttls: dict = field(default_factory=lambda: {"m3u8": 40, "jpg": 1200, "bin": 1e9})
    is_fifo: bool = False
    keeps_ranges_apart: bool = False
    keeps_utm: bool = False
    # With a grace it behaves and logs as Varnish does, and otherwise as nginx.
    grace: float | None = None


def requests(seed, count):
    """Yields the time, PoP, host, URL, whole size, and the first and last byte of a range."""
    dice = random.Random(seed)
    images = iter(dice.choices(range(3000), [1 / (2 + n) for n in range(3000)], k=count))
    for at in sorted(dice.randrange(HOURS * 3_600_000) / 1000 for _ in range(count)):
        pop, kind = dice.choice(POPS), dice.random()
        if kind < 0.65:
            image = next(images)
            query = f"w={dice.choice([1, 2])}" + dice.choice(
                ["", "", f"&utm_source=s{dice.randrange(9)}&utm_medium=m{dice.randrange(9)}"])
            size = 9000 + image * 7919 % 90000
            yield at, pop, "img.example", f"/i/{image}.jpg?{query}", size, None
        elif kind < 0.8:
            yield at, pop, "vod.example", f"/{dice.randrange(3)}/index.m3u8", 600, None
        elif kind < 0.9:
            number, part = int(dice.random() ** 3 * 60), dice.randrange(200)
            yield (at, pop, "dl.example", f"/app{number}.bin", 1_000_000,
                   (5000 * part, dice.choice([5000 * part + 4999, 999_999])))
        else:
            yield at, pop, "api.example", "/v1/me", 900, None


class NaiveCache:
    def __init__(self, server):
        self.server, self.room, self.copies = server, server.capacity, OrderedDict()

    def serve(self, now, key, size, ttl):
        grace = self.server.grace
        if grace is not None and int(now) % 5 == 0:
            for gone in [one for one, (_, end) in self.copies.items() if end + grace <= now]:
                self.room += self.copies.pop(gone)[0]
        is_found = key in self.copies
        end = self.copies[key][1] if is_found else 0
        self.copies[key] = (size, end if now < end else now + ttl)
        if not self.server.is_fifo:
            self.copies.move_to_end(key)
        self.room -= 0 if is_found else size
        while self.room < 0:
            self.room += self.copies.popitem(last=False)[1][0]
        if is_found and now < end + (grace or 0):
            return "HIT"
        return "EXPIRED" if is_found and grace is None else "MISS"


def write_logs(folder, server=None, seed=1, count=60000, shuffled=False):
    """Writes `logs/POP/access.log`. Returns the true counts of each PoP and each host."""
    server = server or Server()
    caches = {pop: NaiveCache(server) for pop in POPS}
    rows, truth = [], defaultdict(Counter)
    for at, pop, host, url, whole, part in requests(seed, count):
        sent = part[1] - part[0] + 1 if part else whole
        key = url if server.keeps_utm else url.partition("&utm")[0]
        key, size = ((key, part), sent) if server.keeps_ranges_apart else (key, whole)
        ttl = server.ttls.get(url.partition("?")[0].rpartition(".")[2])
        status = caches[pop].serve(at, key, size, ttl) if ttl else "BYPASS"
        for group in (pop, host):
            truth[group].update(requests=1, hits=status == "HIT", bytes=sent,
                                origin_bytes=0 if status == "HIT" else size)
        date = time.strftime("%d/%b/%Y:%H:%M:%S", time.gmtime(START + at))
        rows.append([pop, f'192.0.{len(rows) % 251}.{len(rows) % 241} - - [{date} +0000] '
                     f'"GET {url} HTTP/1.1" {206 if part else 200} {sent} "-" "-" {host}', status,
                     '"bytes={}-{}"'.format(*part) if part else '"-"'])
    if shuffled:
        for row, status in zip(rows, random.Random(seed).sample([row[2] for row in rows], count)):
            row[2] = status
    for pop in POPS:
        (folder / "logs" / pop).mkdir(parents=True, exist_ok=True)
        (folder / "logs" / pop / "access.log").write_text(
            "".join(" ".join(row[1:]) + "\n" for row in rows if row[0] == pop))
    return truth
