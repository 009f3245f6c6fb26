"""A VHDL core, for which a module of its name stands in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

_VPI_BITS = 32


class IntegerPort(NamedTuple):
    """A port of an integer type, which the bench sees as `bits` wires."""

    low: int
    high: int
    bits: int
    signed: bool

    def from_wires(self, wires: str) -> str:
        """A value that the type lacks, as the bench drives while none is valid, becomes the nearest that it has."""
        value = _number(wires, self.signed) if set(wires) <= {"0", "1"} else 0
        return _binary(min(max(value, self.low), self.high), _VPI_BITS)

    def to_wires(self, word: str) -> str:
        """A value that the wires cannot carry is X, and so never passes for another."""
        value = _number(word, signed=True)
        return wires if _number(wires := _binary(value, self.bits), self.signed) == value else "X" * self.bits


def _number(binary: str, signed: bool) -> int:
    return int(binary, 2) - (int(binary[0]) * signed << len(binary))


def _binary(value: int, bits: int) -> str:
    return f"{value % (1 << bits):0{bits}b}"


@dataclass(frozen=True)
class Vhdl:
    files: tuple[Path, ...]
    entity: str
    unit: tuple[str, ...]  # what is elaborated: the entity and an architecture, or a configuration
    standard: str
    inputs: Sequence[str] = ()  # in the order that the stand-in sends them
    outputs: Sequence[str] = ()
    integers: Mapping[str, IntegerPort] = field(default_factory=dict)
