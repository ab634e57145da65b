"""An on-path rule."""

import cachenet


@cachenet.strategy("one-down")
class OneDown(cachenet.OnPath):
    """Leave copy down (Laoutaris et al. 2004): each hit moves an object one cache down."""

    def admits(self, delivery: cachenet.Delivery) -> bool:
        return delivery.caches_below_server <= 1
