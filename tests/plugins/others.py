"""A plugin with the components that the examples lack. others.cpp has the same."""

from collections import Counter, OrderedDict

import cachenet


@cachenet.policy("list-lru")
class ListLru(cachenet.Policy):
    def __init__(self):
        self.objects = OrderedDict()

    def on_hit(self, cache, access):
        self.objects.move_to_end(access.object)

    def victim(self, cache, newcomer):
        return next(iter(self.objects))

    def on_insert(self, cache, access):
        self.objects[access.object] = None

    def on_remove(self, cache, object):
        del self.objects[object]


@cachenet.strategy("lcd-node")
class LcdNode(cachenet.Node):
    def on_response(self, here, request, response):
        return response.caches_below_server == 1


@cachenet.admission("second-miss")
class SecondMiss(cachenet.Admission):
    def __init__(self):
        self.misses = Counter()

    def admits(self, miss, random):
        self.misses[miss.object] += 1
        return self.misses[miss.object] > 1
