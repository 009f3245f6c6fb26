"""Where a core's registers and memories lie on its buses."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from refmodel.golden.streams import Ports


class Wire(NamedTuple):
    name: str  # AXI's, such as araddr
    bits: int
    stand_in: str | None  # its value, if the core should drive it and lacks it


@dataclass(frozen=True)
class Bus:
    name: str
    prefix: str  # of its wires in the harness
    wires: tuple[Wire, ...]
    combinational: bool = False  # the core may have a path from the bus's inputs to its outputs

    def bits(self, name: str) -> int:
        return next(wire.bits for wire in self.wires if wire.name == name)


class Access(NamedTuple):
    is_write: bool
    address: int
    word: str  # what is written, or must be read, in SystemVerilog
    mask: int  # the bits of it that are registers
    name: str  # for messages


@dataclass(frozen=True)
class RegisterMap:
    bus: Bus
    accesses: tuple[Access, ...]  # that come before each job


@dataclass(frozen=True)
class Placement:
    bus: str
    bases: tuple[int, ...]  # of each plane, or of each field's raster
    stride: int
    word_bytes: int
    most_lines: int = 0  # before a raster meets the next, or the last address


@dataclass(frozen=True)
class Buses:
    registers: RegisterMap | None = None
    masters: Mapping[str, Bus] = field(default_factory=dict)
    memories: Mapping[str, Placement] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.registers or self.masters)

    def streamed(self, ports: Ports) -> Ports:
        """Without the memories that are on a bus, and so have no request and response streams."""
        return replace(ports, memories=tuple(each for each in ports.memories if each.name not in self.memories))

    def unchecked(self) -> Iterator[str]:
        if self.registers and all(access.is_write for access in self.registers.accesses):
            yield "reading the registers"
        if self.registers:
            yield "register accesses to two addresses at once, or that lack a strobe or come during a job"
        buses = [*([self.registers.bus] if self.registers else []), *self.masters.values()]
        yield from (f"combinational paths on `{bus.name}`" for bus in buses if bus.combinational)
        yield from (f"error responses on `{name}`" for name in self.masters)
