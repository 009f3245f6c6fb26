"""Memories behind AXI4 masters: the tables [memories.NAME] and [axi.BUS]."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from refmodel.errors import InputError
from refmodel.golden.packing import offsets
from refmodel.golden.streams import Memory, Ports
from refmodel.golden.tables import planes_of
from refmodel.system.layout import SAMPLE
from refmodel.system.registers import BEAT
from rtl_tb.design.wiring.buses.maps import Bus, Placement
from rtl_tb.design.wiring.buses.pins import BUS_KEYS, bus_of, full_signals
from rtl_tb.design.wiring.links import Link
from rtl_tb.design.wiring.values import flag_of, multiple_of, name_of, number_of, table_of

_USUAL_BUS = "m_axi"
_DATA_BITS = (32, 64, 128, 256, 512, 1024)
_REACH_BITS = 32  # of the addresses that the bench's slave serves
_MOST_ID_BITS, _MOST_WORD_BYTES = 8, 128


def _master(name: str, given: object, *, is_written: bool) -> tuple[Bus, list[Link]]:
    where, sizes = f"axi.{name}", ("address_bits", "data_bits", "id_bits")
    table = table_of(given, (*sizes, "write_channels", *BUS_KEYS, *full_signals(1, 8, 1)), where)
    if type(data_bits := table.get("data_bits", 8 * BEAT)) is not int or data_bits not in _DATA_BITS:
        raise InputError(f"{where}.data_bits = {data_bits!r} must be one of {', '.join(map(str, _DATA_BITS))}")
    address_bits = number_of(table.get("address_bits", _REACH_BITS), f"{where}.address_bits", 12, 64)
    id_bits = number_of(table.get("id_bits", 1), f"{where}.id_bits", 0, _MOST_ID_BITS)
    writes = flag_of(table.get("write_channels", is_written), f"{where}.write_channels")
    if is_written and not writes:
        raise InputError(f"{where}.write_channels cannot be false, as a writable memory is on this bus")
    signals = full_signals(address_bits, data_bits, max(id_bits, 1))
    lacking = [] if id_bits else ["arid", "rid", "awid", "bid"]
    if not writes:
        lacking += [key for key in signals if key.startswith(("aw", "w", "b"))]
    return bus_of(name, where, table, signals, lacking, master=True)


def _placement(memory: Memory, table: Mapping[str, Any], bus: Bus) -> Placement:
    where, planes, beat = f"memories.{memory.name}", planes_of(memory), bus.bits("rdata") // 8
    if lacking := [key for key in ("base", "stride") if key not in table]:
        raise InputError(f"{where} lacks its {lacking[0]}: give it in bytes")
    given = table["base"] if isinstance(table["base"], list) else [table["base"]]
    may_split = planes == 1 and not memory.writable and len({item.format.bits for item in memory.word}) == 1
    if len(given) != planes and not (may_split and len(given) == len(memory.word)):
        wanted = "one address" if planes == 1 else f"a list of {planes} addresses, one for each plane"
        if may_split and len(memory.word) > 1:
            wanted += f", or a list with one for each of {', '.join(item.name for item in memory.word)}"
        raise InputError(f"{where}.base must be {wanted}")
    why = f"the bytes in a beat of `{bus.name}`"
    bases = tuple(multiple_of(base, f"{where}.base", beat, why) for base in given)
    if not (stride := multiple_of(table["stride"], f"{where}.stride", beat, why)):
        raise InputError(f"{where}.stride cannot be 0: give the bytes from one line to the next")
    least = -(-offsets(memory.word)[-1] * planes // len(bases) // 8)
    usual = max(SAMPLE.size, 1 << (least - 1).bit_length())
    word_bytes = number_of(table.get("word_bytes", usual), f"{where}.word_bytes", least, _MOST_WORD_BYTES)
    return Placement(bus.name, bases, stride, word_bytes)


def _with_room(name: str, placed: Mapping[str, Placement], bus: Bus) -> Placement:
    own, end = placed[name], 1 << min(bus.bits("araddr"), _REACH_BITS)
    rasters = [(base, other) for other, each in placed.items() if each.bus == own.bus for base in each.bases]
    rooms = []
    for base in own.bases:
        later = sorted(raster for raster in rasters if raster[0] >= base)
        later.remove((base, name))
        limit, what = (later[0][0], f"a base of `{later[0][1]}`") if later else (end, "the end of the addresses")
        if base + own.stride > min(limit, end):
            raise InputError(
                f"memories.{name}.base = {base:#x} leaves no room for a line before {what}, at {limit:#x}: move it"
            )
        rooms.append(min(limit, end) - base)
    return replace(own, most_lines=min(rooms) // own.stride)


def memory_map(
    memories: object, buses: object, ports: Ports
) -> tuple[dict[str, Bus], dict[str, Placement], list[Link]]:
    """From [memories] and [axi]."""
    declared = {memory.name: memory for memory in ports.memories}
    if memories and not declared:
        raise InputError("this block has no memory: remove [memories]")
    tables = {
        name: table_of(table, ("bus", "base", "stride", "word_bytes"), f"memories.{name}")
        for name, table in table_of(memories, declared, "memories").items()
    }
    on = {name: name_of(table.get("bus", _USUAL_BUS), f"memories.{name}.bus") for name, table in tables.items()}
    if not isinstance(buses, dict) or not all(isinstance(each, dict) for each in buses.values()):
        raise InputError(f"axi must hold a table for each bus, as in [axi.{_USUAL_BUS}]")
    if unused := [name for name in buses if name not in on.values()]:
        raise InputError(f'no memory is on [axi.{unused[0]}]: put bus = "{unused[0]}" under [memories.NAME]')
    masters, links = {}, []
    for name in dict.fromkeys(on.values()):
        is_written = any(declared[memory].writable for memory in on if on[memory] == name)
        masters[name], own = _master(name, buses.get(name, {}), is_written=is_written)
        links += own
    placed = {name: _placement(declared[name], table, masters[on[name]]) for name, table in tables.items()}
    return masters, {name: _with_room(name, placed, masters[on[name]]) for name in placed}, links
