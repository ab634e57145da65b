#!/usr/bin/env python3
"""Writes two days of made-up nginx logs for four PoPs, to try docs/tutorials/sizing.md on.

Usage: make-logs.py FOLDER

The PoPs serve a news site, software updates and an API. Each has one LRU cache, whose outcomes
the logs record. The constants below are what `cachenet validate --calibrate` should find.
"""

import itertools
import math
import random
import sys
import time
from collections import OrderedDict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

START = 1767571200
SECONDS = 2 * 86400
VISITS = 120_000
TTLS = {"html": 120, "webp": 6 * 3600, "pkg": 30 * 86400}


class Pop(NamedTuple):
    share: float  # Of the users.
    busiest_hour: int  # In UTC.
    capacity: float  # In bytes.


POPS = {"ams": Pop(0.45, 19, 1e9), "iad": Pop(0.3, 1, 1e9), "sin": Pop(0.17, 12, 0.5e9),
        "syd": Pop(0.08, 9, 0.5e9)}


class Request(NamedTuple):
    time: float
    client: int
    host: str
    path: str
    size: int


def popular(dice: random.Random, objects: int) -> Iterator[int]:
    """Yields object numbers under Zipf's law."""
    weights = list(itertools.accumulate((rank + 2) ** -0.95 for rank in range(objects)))
    while True:
        yield from dice.choices(range(objects), cum_weights=weights, k=1000)


def requests_of(pop: Pop, dice: random.Random) -> Iterator[Request]:
    articles, packages = popular(dice, 20_000), popular(dice, 2_000)
    for _ in range(round(2 * pop.share * VISITS)):
        now, client = dice.uniform(0, SECONDS), dice.getrandbits(16)
        load = 1 + 0.7 * math.cos(2 * math.pi * (now / 3600 - pop.busiest_hour) / 24)
        if 2 * dice.random() > load:
            continue
        if dice.random() < 0.15:
            package = next(packages)
            size = 200_000 + package * 7_919_993 % 4_000_000
            yield Request(now, client, "updates.example", f"/pool/{package}.pkg", size)
            continue
        article = next(articles)
        size = 30_000 + article % 9000
        yield Request(now, client, "news.example", f"/article/{article}.html", size)
        for picture in range(1 + article % 3):
            size = 20_000 + (article * 31 + picture) * 104_729 % 300_000
            yield Request(now + 1, client, "news.example", f"/media/{article}-{picture}.webp", size)
        if dice.random() < 0.2:
            yield Request(now + 2, client, "api.example", "/account", 800)


def lines_of(pop: Pop, dice: random.Random) -> Iterator[str]:
    copies: OrderedDict[str, tuple[int, float]] = OrderedDict()  # Sizes and expiries.
    used = 0
    for now, client, host, path, size in sorted(requests_of(pop, dice)):
        ttl = TTLS.get(path.rpartition(".")[2])
        if ttl is None:
            status = "BYPASS"
        elif path in copies:
            status = "HIT" if now < copies[path][1] else "EXPIRED"
            copies.move_to_end(path)
        else:
            status = "MISS"
            used += size
        if ttl is not None and status != "HIT":
            copies[path] = (size, now + ttl)
        while used > pop.capacity:
            used -= copies.popitem(last=False)[1][0]
        date = time.strftime("%d/%b/%Y:%H:%M:%S", time.gmtime(START + now))
        yield (f'2001:db8::{client:x} - - [{date} +0000] "GET {path} HTTP/1.1" 200 {size} "-" "-" '
               f"{host} {status}\n")


def main(folder: Path) -> None:
    for name, pop in POPS.items():
        (folder / name).mkdir(parents=True, exist_ok=True)
        with (folder / name / "access.log").open("w") as log:
            log.writelines(lines_of(pop, random.Random(name)))


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
