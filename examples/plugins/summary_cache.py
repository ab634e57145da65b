"""A strategy with peers, messages, timers and counters."""

from collections.abc import Iterator

import cachenet
from cachenet import Decision


class Summary:
    """A Bloom filter of a cache's contents, with four hash functions."""

    def __init__(self, objects: list[int], bits_per_object: int) -> None:
        self.bits = bytearray(len(objects) * bits_per_object + 1)
        for one in objects:
            for position in self._positions(one):
                self.bits[position] = 1

    def _positions(self, one: int) -> Iterator[int]:
        for _ in range(4):
            one = (one ^ one >> 29) * 0x9E3779B97F4A7C15 % 2**64
            yield (one >> 32) % len(self.bits)

    def may_hold(self, one: int) -> bool:
        return all(self.bits[position] for position in self._positions(one))


@cachenet.strategy("summary-cache")
class SummaryCache(cachenet.Node):
    """Summary Cache (Fan, Cao, Almeida and Broder 2000).

    Each node periodically tells its neighbours what it holds. On a miss, it asks a neighbour whose
    summary has the object. That may be a false hit, and the request then goes on toward the origin.
    """

    asks_peers = True
    sends_messages = True
    counters = ("queries", "false_hits")
    period = cachenet.Key(1.0, "How often the summaries are sent", is_time=True)
    bits = cachenet.Key(8, "The bits of a summary for each object", least=1, most=64)

    def __init__(self) -> None:
        self.summaries: dict[int, Summary] = {}

    def on_request(self, here: cachenet.Context, request: cachenet.Request) -> Decision:
        if here.look_up():
            return Decision.serve()
        if request.is_from_peer:
            return Decision.refer_back()
        if request.is_referred_back:
            here.count("false_hits")
            return Decision.forward()
        # The request has missed at the node before, and will come to the next one anyway.
        before, request.tag = request.tag - 1, here.node + 1
        after = here.network.next_hop(here.node, request.object)
        for neighbour, summary in sorted(self.summaries.items()):
            if neighbour not in (before, after) and summary.may_hold(request.object):
                here.count("queries")
                return Decision.ask(neighbour)
        return Decision.forward()

    def on_control(self, here: cachenet.Context, message: object, sender: int) -> None:
        if isinstance(message, Summary):
            self.summaries[sender] = message
            return
        summary = Summary(here.contents(), self.bits)
        for neighbour in here.network.neighbours(here.node):
            here.send(neighbour, summary)
        here.set_timer(self.period)
