"""Keeps the things that were used last, in memory."""

import threading
from collections import OrderedDict
from collections.abc import Hashable


class Shelf[T]:
    """At most `room` things, shared by the threads of all requests."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._things: OrderedDict[Hashable, T] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> T | None:
        with self._lock:
            if key in self._things:
                self._things.move_to_end(key)
            return self._things.get(key)

    def put(self, key: Hashable, thing: T) -> T:
        with self._lock:
            self._things[key] = thing
            while len(self._things) > self._room:
                self._things.popitem(last=False)
        return thing

    def all(self) -> list[T]:
        with self._lock:
            return list(self._things.values())
