"""All that a driver has of a chip: its registers, its interrupt, and a memory that the two share."""

from typing import NamedTuple, Protocol

from refmodel.system.layout import Bytes


class ChipFault(Exception):
    """The chip did not end a job, ended it with an error, or broke a rule of its buses."""


class Traffic(NamedTuple):
    """On the memory bus, in bytes of whole beats."""

    read: int = 0
    written: int = 0


class Port(Protocol):
    memory: Bytes  # from address 0

    def grow(self, size: int) -> None:
        """Make `memory` at least this long, keeping what it holds."""

    def write(self, offset: int, word: int) -> bool:
        """Whether the chip answered OKAY."""

    def read(self, offset: int) -> int | None:
        """None unless the chip answered OKAY."""

    def wait(self) -> Traffic:
        """Until the interrupt. Returns the traffic since the last wait."""
