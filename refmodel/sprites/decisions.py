"""Every choice that building makes goes through one function, so that a run can be recorded and replayed.

A replay does the same arithmetic on another datapath and takes the recorded choices, in their order.
"""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from refmodel.sprites.spool import Spool

T = TypeVar("T")


class Decide(Protocol):
    def __call__(self, choose: Callable[[], T], /) -> T: ...


def freely(choose: Callable[[], T]) -> T:
    return choose()


class Tape:
    def __init__(self) -> None:
        self._choices: Spool[Any] = Spool()

    def record(self, choose: Callable[[], T]) -> T:
        self._choices.append(choice := choose())
        return choice

    def replay(self) -> Decide:
        choices = iter(self._choices)

        def recorded(_: Callable[[], T]) -> T:
            choice: T = next(choices)
            return choice

        return recorded
