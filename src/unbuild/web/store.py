"""What the server remembers: the latest problems and solves, under ids that cannot be guessed."""

import secrets
import threading
from collections import OrderedDict
from typing import Generic, TypeVar

from starlette.exceptions import HTTPException

T = TypeVar("T")
MOST_KEPT = 64


class Store(Generic[T]):
    def __init__(self, noun: str, most: int = MOST_KEPT) -> None:
        self._noun, self._most, self._lock = noun, most, threading.Lock()
        self._items: OrderedDict[str, T] = OrderedDict()

    def add(self, item: T) -> str:
        key = secrets.token_urlsafe(16)
        with self._lock:
            self._items[key] = item
            if len(self._items) > self._most:
                self._items.popitem(last=False)
        return key

    def find(self, key: object) -> T | None:
        with self._lock:
            if not isinstance(key, str) or key not in self._items:
                return None
            self._items.move_to_end(key)
            return self._items[key]

    def __getitem__(self, key: str) -> T:
        found = self.find(key)
        if found is None:
            raise HTTPException(404, f"The server no longer has this {self._noun}. Please open the file again.")
        return found
