"""The classes that a plugin derives from, and the decorators that give them their names.

They mirror the headers in include/cachenet/plugin. This module needs only the standard library.
"""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar, cast

from ._plugin_views import (Access, Cache, Context, Delivery, Miss, Random, Request, Response,
                            Update)

Value = TypeVar("Value", bool, int, float, str)
Class = TypeVar("Class", bound=type)


class Key(Generic[Value]):
    """A key of the scenario, as a class attribute: `share = Key(0.5, "What it means", most=1)`.

    The default's type is the key's. A number may have bounds, and a text needs `choices`. A key
    that `is_time` is in seconds, and a scenario may give it a unit. An instance has the scenario's
    value under the same name, already in `__init__`.
    """

    def __init__(self, default: Value, help: str = "", *, least: float | None = None,
                 most: float | None = None, choices: Sequence[str] = (),
                 is_time: bool = False) -> None:
        kinds = {bool: "flag", int: "count", float: "real", str: "choice"}
        if type(default) not in kinds:
            raise TypeError(f"a key's default must be a bool, int, float or str, not {default!r}")
        self.kind = "seconds" if is_time else kinds[type(default)]
        self.default: Value = default
        self.help = help
        self.choices = list(choices)
        self.least: float = -sys.float_info.max if least is None else least
        self.most: float = sys.float_info.max if most is None else most
        if self.kind == "count":
            if min(int(default), least or 0) < 0:
                raise ValueError("a key of whole numbers cannot be negative; make it a float")
            self.least, self.most = int(max(self.least, 0)), int(min(self.most, 2**63 - 1))
        if self.kind == "choice" and not choices:
            raise ValueError("a key whose default is a text needs `choices`")

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        return self.default


class Policy:
    """A replacement policy, for `cache.policy`. Each cache has an instance. As it is, it is FIFO.

    Set `gives_order` if the cache's order is the policy's own, with the next victim at the bottom.
    The strategy `big` lays the objects along the path in that order.
    """

    gives_order: ClassVar[bool] = False

    def on_request(self, cache: Cache, access: Access) -> None:
        """Is called for each request, before it is looked up."""

    def on_hit(self, cache: Cache, access: Access) -> None:
        """Is called for each hit."""

    def admits(self, cache: Cache, access: Access) -> bool:
        """Is called for each miss of an object that could fit. False keeps the object out."""
        return True

    def victim(self, cache: Cache, newcomer: Access) -> int:
        """Names a cached object that is to make room. It is asked again until the newcomer fits."""
        return cast(int, cache.bottom())

    def on_insert(self, cache: Cache, access: Access) -> None:
        """Is called when the newcomer is in the cache, on top."""

    def on_remove(self, cache: Cache, object: int) -> None:
        """Is called before an object leaves: as a victim, by a purge, or for any other reason."""


class Admission(ABC):
    """An admission rule, for `cache.admission`. It stands before any policy."""

    def on_hit(self, access: Access) -> None:
        """Is called for each hit."""

    @abstractmethod
    def admits(self, miss: Miss, random: Random) -> bool:
        """Is called for each miss of an object that could fit. False keeps the object out."""


class OnPath(ABC):
    """A strategy in which each cache on a request's path only decides whether to keep a copy.

    The rule has no state, since one instance serves all nodes. Set `needs_server` to False if it
    uses neither `server` nor `caches_below_server`. Then all caches run in parallel.
    """

    needs_server: ClassVar[bool] = True

    @abstractmethod
    def admits(self, delivery: Delivery) -> bool:
        """Whether this cache keeps a copy."""


class Decision(NamedTuple):
    """What becomes of a request at a node. Make one with the functions below."""

    action: int
    peer: int = 0

    @staticmethod
    def serve() -> "Decision":
        """The node answers from its cache."""
        return Decision(0)

    @staticmethod
    def forward() -> "Decision":
        """The request goes to the next node on the way to the origin."""
        return Decision(1)

    @staticmethod
    def fetch() -> "Decision":
        """The request goes to the origin, past all caches."""
        return Decision(2)

    @staticmethod
    def ask(peer: int) -> "Decision":
        """The request goes to any other node, past the nodes between them."""
        return Decision(3, peer)

    @staticmethod
    def refer_back() -> "Decision":
        """The request goes back to the peer that has asked, which then decides again."""
        return Decision(4)


@dataclass(frozen=True)
class Start:
    """The message that each node gets first, at the time 0."""


class Node:
    """Any strategy, as what one node does. Each node has an instance. As it is, it is `lce`.

    Set `asks_peers` if it returns `Decision.ask`, and `sends_messages` if it calls `here.send`.
    `counters` names what it counts with `here.count`.
    """

    asks_peers: ClassVar[bool] = False
    sends_messages: ClassVar[bool] = False
    counters: ClassVar[Sequence[str]] = ()

    def on_request(self, here: Context, request: Request) -> Decision:
        """Decides on a request. A node is not asked about objects whose origin it is."""
        return Decision.serve() if here.look_up() else Decision.forward()

    def on_response(self, here: Context, request: Request, response: Response) -> bool:
        """Sees the answer to a request that it has decided on. Returns whether to keep a copy."""
        return True

    def on_update(self, here: Context, update: Update) -> bool:
        """Hears of a change to an object that it holds. False drops the copy, as a purge does."""
        return True

    def on_control(self, here: Context, message: Any, sender: int) -> None:
        """Gets Start, a timer, or a neighbour's message. The sender of the first two is itself."""


BASES = (Policy, Admission, OnPath, Node)
#: The classes that have been given a name in this process, in their order.
named_classes: list[tuple[str, type]] = []


def _naming(name: str, *bases: type) -> Callable[[Class], Class]:
    if not isinstance(name, str):
        raise TypeError('the decorator needs a name, as in @cachenet.policy("idea")')

    def register(cls: Class) -> Class:
        if not set(bases) & set(cls.__mro__):
            expected = " or ".join(f"cachenet.{base.__name__}" for base in bases)
            raise TypeError(f"{cls.__name__} must derive from {expected}")
        named_classes.append((name, cls))
        return cls
    return register


def policy(name: str) -> Callable[[Class], Class]:
    """Makes a subclass of Policy a value of `cache.policy`."""
    return _naming(name, Policy)


def admission(name: str) -> Callable[[Class], Class]:
    """Makes a subclass of Admission a value of `cache.admission`."""
    return _naming(name, Admission)


def strategy(name: str) -> Callable[[Class], Class]:
    """Makes a subclass of OnPath or Node a value of `strategy.name`."""
    return _naming(name, OnPath, Node)
