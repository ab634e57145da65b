"""What a plugin is given. These classes are only type hints, for objects that the program makes.

A node is its number, from 0, and None stands for the origin. An object is its id.
"""

from typing import Protocol


class Random(Protocol):
    """Random numbers that follow from the scenario's seed, and are saved in checkpoints."""

    def random(self) -> float:
        """Returns a number in [0, 1)."""

    def random_below(self, count: int, /) -> int:
        """Returns a whole number from 0 to `count` - 1."""


class Access(Protocol):
    """A request as one cache sees it. `seconds` count from the start of the run."""

    object: int
    bytes: int
    seconds: float


class Miss(Access, Protocol):
    """A request that has missed. `victim` is the object at the bottom, if one must make room."""

    victim: int | None


class Cache(Random, Protocol):
    """The cache that a policy manages. It is valid only during the call that passes it.

    It holds `size` objects in an order, and puts each newcomer on top. Its `capacity` is in bytes
    if `counts_bytes`, and else in objects.
    """

    capacity: int
    counts_bytes: bool
    size: int

    def holds(self, object: int, /) -> bool:
        """Whether the object is cached."""

    def top(self) -> int | None:
        """Returns the object on top, or None if the cache is empty."""

    def bottom(self) -> int | None:
        """Returns the object at the bottom, or None if the cache is empty."""

    def above(self, object: int, /) -> int | None:
        """Returns the next object toward the top, if any."""

    def below(self, object: int, /) -> int | None:
        """Returns the next object toward the bottom, if any."""

    def move_to_top(self, object: int, /) -> None:
        """Puts a cached object on top."""

    def move_to_bottom(self, object: int, /) -> None:
        """Puts a cached object at the bottom."""

    def move_above(self, object: int, other: int, /) -> None:
        """Puts a cached object right above another."""


class Network(Protocol):
    """The network, which has `size` nodes. It is valid only during the call that passes it."""

    size: int

    def name(self, node: int, /) -> str:
        """Returns the node's name in the scenario and the results."""

    def neighbours(self, node: int, /) -> list[int]:
        """Lists the nodes that it has a link to. The origin of a tree is no node."""

    def delay(self, node: int, neighbour: int, /) -> float:
        """Returns the seconds that a link takes, one way."""

    def level(self, node: int, /) -> int:
        """Returns its level in a tree, from 1 at the edge. In a graph it is 1."""

    def has_users(self, node: int, /) -> bool:
        """Whether requests enter the network there."""

    def capacity(self, node: int, /) -> int:
        """Returns its capacity, which is in bytes if `counts_bytes`, and else in objects."""

    def counts_bytes(self, node: int, /) -> bool:
        """Whether its capacity is in bytes."""

    def next_hop(self, node: int, object: int, /) -> int | None:
        """Returns the next node on the usual route to the object's origin, or None for that."""

    def hops_to_origin(self, node: int, object: int, /) -> int:
        """Returns the length of that route."""


class Delivery(Protocol):
    """An object on its way down to the user, at a cache that could keep a copy.

    `caches_below_server` counts the caches that it has come to since its `server`, this `node`
    included. `chance` is a random number in [0, 1).
    """

    object: int
    bytes: int
    node: int
    server: int | None
    caches_below_server: int
    chance: float
    network: Network


class Request(Protocol):
    """A request at one node.

    It `is_local` if it comes from the node's own users, and `is_from_peer` if a peer has sent it by
    `Decision.ask`. It `is_referred_back` if this node has asked a peer, which has declined. Its
    `tag` is a number that travels with it, begins as 0, and can be set in `on_request`.
    """

    object: int
    bytes: int
    is_local: bool
    is_from_peer: bool
    is_referred_back: bool
    tag: int


class Response(Protocol):
    """The answer to a request. `caches_below_server` is as in a Delivery, and 0 at the server."""

    server: int | None
    caches_below_server: int


class Update(Protocol):
    """The origin has changed an object, or with `is_purge` has ordered its copies to be dropped."""

    object: int
    is_purge: bool


class Context(Random, Protocol):
    """What a `node` can see and do `now`. It is valid only during the call that passes it."""

    node: int
    now: float
    network: Network

    def look_up(self) -> bool:
        """Looks the present request up in the node's cache, in `on_request`.

        After a hit the node must serve the request, and only after a miss can it keep a copy.
        """

    def holds(self, object: int, /) -> bool:
        """Whether the cache has a copy, which may have expired. The policy does not notice this."""

    def contents(self) -> list[int]:
        """Lists the cached objects, by rising id."""

    def discard(self, object: int, /) -> None:
        """Drops the copy of an object, if there is one. It is not allowed in `on_control`."""

    def set_timer(self, seconds: float, message: object = None) -> None:
        """Gives the node a copy of the message after a time above 0."""

    def send(self, neighbour: int, message: object, /) -> None:
        """Gives a neighbour a copy of the message after the link's delay."""

    def count(self, counter: str, amount: int = 1) -> None:
        """Adds to one of the node's `counters`, unless the run is warming up."""
