"""An elaborated entity's ports, from GHDL's own descriptions of it."""

import re
from collections.abc import Collection
from typing import NamedTuple

from refmodel.errors import InputError
from refmodel.golden.streams import Ports
from refmodel.progress import warn
from rtl_tb.design.vhdl.core import IntegerPort
from rtl_tb.design.vhdl.ghdl import Elaboration
from rtl_tb.design.wiring.links import Link, Wiring
from rtl_tb.design.wiring.signals import channels
from rtl_tb.simulators.base import Port

_DIRECTIONS = {"in": "input", "out": "output", "buffer": "output"}
_RANGE = re.compile(r"(-?\d+) (to|downto) (-?\d+)")


class EntityPorts(NamedTuple):
    """By their names in lower case."""

    wires: dict[str, Port]
    integers: dict[str, IntegerPort]
    empty: list[str]  # those of no bits


def entity_ports(found: Elaboration, entity: str, wiring: Wiring, declared: Ports) -> EntityPorts:
    scope = found.waves.rpartition("$enddefinitions")[0]
    scope = re.split(rf"^\$scope module {entity} \$end\n(?!\$upscope)", scope, maxsplit=1, flags=re.MULTILINE)[-1]
    variables = re.findall(r"\$var (\w+) (\d+) \S+ (\w+)", scope.partition("$scope")[0])
    dumped, ports = {name: (kind, int(bits)) for kind, bits, name in variables}, EntityPorts({}, {}, [])
    links = {link.port.lower(): link for link in wiring.links}
    for name, way in re.findall(r"^[+`]-(\w+) \[port (\w+)\]", found.printed, re.MULTILINE):
        direction, (kind, bits) = _DIRECTIONS.get(way, "inout"), dumped.get(name, ("", 0))
        typed = re.search(rf"^  ghdl_rtik_port.*?; {name}: (.*?) :=", found.printed, re.MULTILINE)
        low, high = _bounds(typed[1], found.printed) if typed else (0, 0)
        if kind == "integer":
            ports.integers[name] = _integer_port(low, high, links.get(name), _signed_keys(declared))
            ports.wires[name] = Port(direction, ports.integers[name].bits)
        elif kind == "reg":
            ports.wires[name] = Port(direction, bits)
        elif low > high:
            ports.empty.append(name)
        elif direction == "output" and name not in links:
            warn(f"output {name} of {entity} is neither a vector nor an integer, and is left open")
        else:
            raise InputError(
                f"port {name} of {entity} is a record, an array or another type that no bench can drive or read"
                f"{f' ({typed[1]})' if typed else ''}: wrap the core in an entity with vectors"
            )
    return ports


def _bounds(kind: str, printed: str) -> tuple[int, int]:
    """Of an integer type's values or an array's indices; (0, 0) for any other."""
    if not _RANGE.search(kind):
        named = re.findall(rf"ghdl_rtik_(?:sub)?type.*?: {re.escape(kind)} is (.*)", printed.partition("rtik_port")[0])
        kind = named[-1] if named else ""
    if not (found := _RANGE.search(kind)):
        return 0, 0
    left, right = int(found[1]), int(found[3])
    return (left, right) if found[2] == "to" else (right, left)


def _signed_keys(declared: Ports) -> set[str]:
    """The keys of a port file that stand for a signed number."""
    keys = {f"registers.{item.name}" for item in declared.registers if item.format.signed}
    for stream in (channel.stream for channel in channels(declared)):
        signed = [item.name for item in stream.wire_fields if item.format.signed]
        keys |= {f"streams.{stream.name}.fields.{name}" for name in signed}
        keys |= {f"streams.{stream.name}.data"} if signed and len(stream.wire_fields) == 1 else set()
    return keys


def _integer_port(low: int, high: int, link: Link | None, signed_keys: Collection[str]) -> IntegerPort:
    """It is as wide as its signal, if its range reaches that far."""
    signed = low < 0 and (link is None or link.key in signed_keys)
    bits = max(max(high, ~low if signed else 0).bit_length() + signed, 1)
    return IntegerPort(low, high, min(bits, link.least_bits) if link and not link.part else bits, signed)
