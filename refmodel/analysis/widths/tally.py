"""The extremes that signals reach."""

import threading
from collections.abc import Iterable
from typing import NamedTuple

from refmodel.arrays import Array, Ints


class Reached(NamedTuple):
    least: int = 0
    most: int = 0
    saturations: int = 0


class Tally:
    """What each signal has reached so far. Any thread may add to it."""

    def __init__(self) -> None:
        self.reached: dict[str, Reached] = {}
        self._lock = threading.Lock()

    def add(self, name: str, least: int, most: int, saturations: int = 0) -> None:
        with self._lock:
            old = self.reached.get(name, Reached())
            self.reached[name] = Reached(min(old.least, least), max(old.most, most), old.saturations + saturations)

    def add_values(self, name: str, values: Array, saturations: int = 0) -> None:
        self.add(name, int(values.min(initial=0)), int(values.max(initial=0)), saturations)

    def add_rows(self, block: str, names: Iterable[str], rows: Ints) -> None:
        for name, row in zip(names, rows.tolist(), strict=True):
            self.add(f"{block}.{name}", *row)
