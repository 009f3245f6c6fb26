"""Registers behind AXI4-Lite: the addresses under [registers], and the table [axi_lite]."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from refmodel.errors import InputError
from refmodel.golden.streams import Field, Ports
from rtl_tb.design.wiring.buses.maps import Access, RegisterMap
from rtl_tb.design.wiring.buses.pins import BUS_KEYS, bus_of, lite_signals
from rtl_tb.design.wiring.links import Link
from rtl_tb.design.wiring.values import flag_of, multiple_of, number_of, table_of

_WORD_BITS, _WORD_BYTES = 32, 4
_READ_SIGNALS = ("arvalid", "arready", "araddr", "rvalid", "rready", "rdata", "rresp")


class _Place(NamedTuple):
    address: int
    lsb: int
    register: Field

    @property
    def end(self) -> int:
        return self.lsb + self.register.format.bits


def has_address(value: object) -> bool:
    """Whether this value of a key in [registers] is a place on the bus, and not a pin."""
    return type(value) is int or isinstance(value, dict)


def _address(value: object, key: str, address_bits: int) -> int:
    address = multiple_of(value, key, _WORD_BYTES, "the bytes in a word")
    if address >> address_bits:
        raise InputError(f"{key} = {address:#x} does not fit in {address_bits} bits: raise axi_lite.address_bits")
    return address


def _place(register: Field, given: object, address_bits: int) -> _Place:
    key = f"registers.{register.name}"
    table = table_of(given, ("address", "lsb"), key) if isinstance(given, dict) else {"address": given}
    if "address" not in table:
        raise InputError(f"{key} lacks its address: write {{ address = 0x10, lsb = 16 }}")
    lsb = number_of(table.get("lsb", 0), f"{key}.lsb", 0, _WORD_BITS - register.format.bits)
    return _Place(_address(table["address"], key, address_bits), lsb, register)


def _word(places: list[_Place]) -> str:
    """A signed register is extended up to the next, or to the word's end. Other spare bits are zero."""
    pieces = [f"{places[0].lsb}'d0"] if places[0].lsb else []
    for place, limit in zip(places, [*(each.lsb for each in places[1:]), _WORD_BITS], strict=True):
        signal, word = f"cfg_{place.register.name}", place.register.format
        pieces.append(signal)
        if spare := limit - place.end:
            pieces.append(f"{{{spare}{{{signal}[{word.bits - 1}]}}}}" if word.signed else f"{spare}'d0")
    return "{" + ", ".join(reversed(pieces)) + "}"


def _register_writes(places: list[_Place]) -> dict[int, Access]:
    writes = {}
    for address in dict.fromkeys(place.address for place in places):
        held = sorted((place for place in places if place.address == address), key=lambda place: place.lsb)
        for low, high in pairwise(held):
            if low.end > high.lsb:
                raise InputError(
                    f"registers.{low.register.name} has bits {low.end - 1}:{low.lsb} at {address:#x},"
                    f" and registers.{high.register.name} starts at bit {high.lsb} there: move one"
                )
        mask = sum((1 << place.end) - (1 << place.lsb) for place in held)
        names = ", ".join(f"`{place.register.name}`" for place in held)
        writes[address] = Access(True, address, _word(held), mask, f"{names} at {address:#x}")
    return writes


def _constant_writes(given: object, registers: Mapping[int, Access], address_bits: int) -> Iterator[Access]:
    """One at the address of some registers writes them again, beside its own bits."""
    form = "axi_lite.writes must be a list such as [{ address = 0x00, value = 1 }]"
    if not isinstance(given, list) or not all(isinstance(each, dict) for each in given):
        raise InputError(form)
    for write in (table_of(each, ("address", "value"), "axi_lite.writes") for each in given):
        if len(write) < 2:
            raise InputError(form)
        address = _address(write["address"], "axi_lite.writes.address", address_bits)
        value = number_of(write["value"], "axi_lite.writes.value", 0, 2**_WORD_BITS - 1)
        word = f"32'h{value:x}"
        if shared := registers.get(address):
            if value & shared.mask:
                raise InputError(f"axi_lite.writes has value = {value:#x}, which would change {shared.name}")
            word += f" | {shared.word}"
        yield Access(True, address, word, 0, f"{address:#x}")


def register_map(given: object, registers: Mapping[str, Any], ports: Ports) -> tuple[RegisterMap | None, list[Link]]:
    """From [axi_lite], which may be None, and [registers]."""
    fields = {item.name: item for item in ports.registers}
    placed = {name: value for name, value in registers.items() if has_address(value)}
    if not placed:
        if given is not None:
            raise InputError("[axi_lite] has no register: give each its address under [registers], with no quotes")
        return None, []
    keys = ("address_bits", "read_back", "writes", *BUS_KEYS, *lite_signals(1))
    table = table_of({} if given is None else given, keys, "axi_lite")
    address_bits = number_of(table.get("address_bits", 8), "axi_lite.address_bits", 2, 64)
    writes = _register_writes([_place(fields[name], value, address_bits) for name, value in placed.items()])
    is_readable = table.get("arvalid") is not False
    read_back = flag_of(table.get("read_back", is_readable), "axi_lite.read_back")
    # Reading comes after all the writing, so that two registers at one place show.
    reads = [write._replace(is_write=False) for write in writes.values()] if read_back else []
    accesses = (*writes.values(), *reads, *_constant_writes(table.get("writes", []), writes, address_bits))
    lacking = () if is_readable or read_back else _READ_SIGNALS
    bus, links = bus_of("s_axil", "axi_lite", table, lite_signals(address_bits), lacking, master=False)
    return RegisterMap(bus, accesses), links
