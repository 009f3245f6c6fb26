"""A port file's tables [streams.NAME]."""

from collections.abc import Iterator
from typing import Any

from refmodel.errors import InputError
from refmodel.golden.packing import offsets
from refmodel.golden.streams import Ports
from rtl_tb.design.wiring.links import Link, Wiring
from rtl_tb.design.wiring.signals import Channel, Signal, channels
from rtl_tb.design.wiring.values import link_of, number_of, prefix_of, table_of

_ENABLES, _MOST_LANES = ("keep", "strb"), 8


def _data_links(channel: Channel, table: dict[str, Any], packed_name: str) -> Iterator[Link]:
    data, fields, where = channel.signals["data"], channel.stream.wire_fields, f"streams.{channel.stream.name}"
    if "fields" not in table:
        what = f"`{channel.stream.name}` ({', '.join(f'{item.name} {item.format.bits}' for item in fields)})"
        what += f" in {channel.lanes} lanes" if channel.lanes > 1 else ""
        unpadded = channel.data_bits - channel.stream.data_bits + offsets(fields)[-1]
        yield link_of(table.get("data", packed_name), f"{where}.data", data, what, unpadded)
        return
    if channel.lanes > 1:
        raise InputError(f"{where} has lanes, so its beats are packed in one bus: give data, not fields")
    if "data" in table:
        raise InputError(f"{where} has both data and fields; keep one")
    given = table_of(table["fields"], (item.name for item in fields), f"{where}.fields")
    for item, lsb in zip(fields, offsets(fields), strict=False):
        if item.name not in given:
            raise InputError(f"{where}.fields lacks {item.name}: name its port")
        if given[item.name] is not False or not channel.into_core:
            signal = Signal(f"{data.name}[{lsb + item.format.bits - 1}:{lsb}]", data.into_core, item.format.bits)
            what = f"field `{item.name}` ({item.format}) of `{channel.stream.name}`"
            yield link_of(given[item.name], f"{where}.fields.{item.name}", signal, what)


def _enable_links(channel: Channel, table: dict[str, Any], prefix: str) -> Iterator[tuple[Link, bool]]:
    """With whether the file names each."""
    for key in (key for key in _ENABLES if table.get(key) is not False):
        signal = Signal(f"{channel.prefix}t{key}", channel.into_core, channel.data_bits // 8)
        yield link_of(table.get(key, f"{prefix}t{key}"), f"streams.{channel.stream.name}.{key}", signal), key in table


def stream_wiring(given: object, ports: Ports) -> Wiring:
    """The streams' part of a wiring."""
    tables = table_of(given, (channel.stream.name for channel in channels(ports)), "streams")
    links: list[Link] = []
    optional: list[Link] = []
    absent, latencies, lanes = set(), {}, {}
    for channel in channels(ports):
        name, is_output = channel.stream.name, channel.framed and not channel.into_core
        keys = [*channel.signals, *_ENABLES, "prefix", "fields", *(["lanes"] if channel.framed else [])]
        table = table_of(tables.get(name, {}), [*keys, "latency"] if is_output else keys, where := f"streams.{name}")
        prefix = prefix_of(table.get("prefix", channel.prefix), where)
        if (count := number_of(table.get("lanes", 1), f"{where}.lanes", 1, _MOST_LANES)) > 1:
            lanes[name], channel = count, channel._replace(lanes=count)
        for link, named in _enable_links(channel, table, prefix):
            (links if named else optional).append(link)
        if "latency" in table:
            latencies[name] = number_of(table["latency"], f"{where}.latency", 0)
            if table.setdefault("valid", False) or table.setdefault("ready", False):
                raise InputError(f"{where}.latency is for an output with no valid and no ready; drop one or the other")
        elif is_output and table.get("valid") is False:
            raise InputError(
                f"{where} has no valid, so it needs a latency: the clocks from an input beat to its output"
            )
        links += _data_links(channel, table, f"{prefix}tdata")
        for key, signal in list(channel.signals.items())[1:]:
            value = table.get(key, f"{prefix}t{key}")
            if value is False and (channel.framed or key == "ready"):
                absent.add((name, key))
            else:
                links.append(link_of(value, f"{where}.{key}", signal))
    return Wiring(tuple(links), absent=frozenset(absent), latencies=latencies, lanes=lanes, optional=tuple(optional))
