"""A policy with a key."""

import cachenet


@cachenet.policy("lazy-lru")
class LazyLru(cachenet.Policy):
    """LRU that saves work by moving only some of the objects that are hit."""

    gives_order = True
    probability = cachenet.Key(0.1, "The chance that a hit moves its object", least=0, most=1)

    def on_hit(self, cache: cachenet.Cache, access: cachenet.Access) -> None:
        if cache.random() < self.probability:
            cache.move_to_top(access.object)
