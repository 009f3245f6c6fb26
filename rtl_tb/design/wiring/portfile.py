"""Reads a port file. Whatever it leaves out keeps its declared name."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from refmodel.config.settings import Config
from refmodel.config.text import known_name, read_toml
from refmodel.errors import InputError
from refmodel.golden.catalog import block_named
from refmodel.golden.streams import Block, Ports
from rtl_tb.bench.plan import PERIOD_NS
from rtl_tb.design.wiring.buses.maps import Buses
from rtl_tb.design.wiring.buses.memories import memory_map
from rtl_tb.design.wiring.buses.registers import has_address, register_map
from rtl_tb.design.wiring.links import Link, Wiring
from rtl_tb.design.wiring.signals import Signal, channels, register_signals
from rtl_tb.design.wiring.streams import stream_wiring
from rtl_tb.design.wiring.values import PORT, flag_of, link_of, name_of, number_of, table_of

_KEYS = ("block", "top", "clock", "reset", "reset_active", "reset_clocks", "hold_registers")
_TABLES = ("registers", "streams", "tie", "clocks", "resets", "interfaces", "axi_lite", "axi", "memories")
_DRAIN_CLOCKS = 64  # with no input, in place of the reset that a core lacks


def _by_port(given: object, title: str) -> dict[str, object]:
    """A table whose keys are ports. TOML reads `bus.clk = 1` as a table within it."""
    if not isinstance(given, dict):
        raise InputError(f"{title} must be a table, as in [{title}]")
    flat: dict[str, object] = {}
    for port, value in given.items():
        flat |= {f"{port}.{name}": each for name, each in value.items()} if isinstance(value, dict) else {port: value}
    return {name_of(port, f"a key of [{title}]", PORT): value for port, value in flat.items()}


def _ties(given: object) -> dict[str, int]:
    ties = {}
    for port, value in _by_port(given, "tie").items():
        if not isinstance(value, int) or value < 0:
            raise InputError(f"tie.{port} = {value!r} must be a whole number, 0 or more, with no quotes")
        ties[port] = int(value)
    return ties


def _reset(level: object, key: str) -> Signal:
    return Signal("!rst" if known_name(str(level), ("high", "low"), key) == "low" else "rst", True)


def _clocks(given: object) -> tuple[list[Link], dict[str, float]]:
    """Ports of one period share a clock."""
    links, periods = [], {}
    for port, period in _by_port(given, "clocks").items():
        if isinstance(period, bool) or not isinstance(period, int | float) or not 0.1 <= period <= 1000:
            raise InputError(
                f"clocks.{port} = {period!r} must be a period from 0.1 to 1000 ns; `clock` has {PERIOD_NS}"
            )
        signal = "clk" if period == PERIOD_NS else f"clock_{round(period * 1000)}ps"
        links.append(link_of(port, f"clocks.{port}", Signal(signal, True), "a clock"))
        periods[signal] = float(period)
    return links, {signal: period for signal, period in periods.items() if signal != "clk"}


def _interfaces(given: object) -> dict[str, dict[str, str]]:
    interfaces: dict[str, dict[str, str]] = {}
    for key, value in _by_port(given, "interfaces").items():
        port, _, parameter = key.partition(".")
        if not parameter or not isinstance(value, int):
            raise InputError(f"interfaces.{key} = {value!r}: under [interfaces.PORT], give each parameter a number")
        interfaces.setdefault(port, {})[parameter] = str(int(value))
    return interfaces


def _buses(table: dict[str, Any], registers: dict[str, Any], ports: Ports) -> tuple[Buses, list[Link]]:
    lite, lite_links = register_map(table.get("axi_lite"), registers, ports)
    masters, memories, links = memory_map(table.get("memories", {}), table.get("axi", {}), ports)
    for stream in table_of(table.get("streams", {}), (each.stream.name for each in channels(ports)), "streams"):
        if (memory := stream.rpartition("_")[0]) in memories:
            raise InputError(f"memory `{memory}` has both [memories.{memory}] and [streams.{stream}]; keep one")
    return Buses(lite, masters, memories), [*lite_links, *links]


def parse_wiring(document: dict[str, Any], block: Block, config: Config, origin: str | None = None) -> Wiring:
    ports, table = block.ports(config), table_of(document, (*_KEYS, *_TABLES), "")
    if (named := block_named(str(table.get("block", block.name))).name) != block.name:
        raise InputError(f"it is for the {named}, not the {block.name}: name another port file")
    reset = _reset(table.get("reset_active", "high"), "reset_active")
    links = [link_of(table.get("clock", "clk"), "clock", Signal("clk", True), "the clock")]
    if table.get("reset") is not False:
        links.append(link_of(table.get("reset", "rst"), "reset", reset, "the reset"))
    for port, level in _by_port(table.get("resets", {}), "resets").items():
        links.append(link_of(port, f"resets.{port}", _reset(level, f"level for resets.{port}"), "a reset"))
    clock_links, clocks = _clocks(table.get("clocks", {}))
    registers = table_of(table.get("registers", {}), register_signals(ports), "registers")
    for name, signal in register_signals(ports).items():
        if (value := registers.get(name, signal.name)) is not False and not has_address(value):
            links.append(link_of(value, f"registers.{name}", signal, f"register `{name}`"))
    buses, bus_links = _buses(table, registers, ports)
    streams = stream_wiring(table.get("streams", {}), buses.streamed(ports))
    # A core that cannot see a frame start cannot latch its registers there.
    blind = bool(streams.absent & {(ports.inputs[0].name, "user"), (ports.inputs[0].name, "valid")})
    hold = flag_of(table.get("hold_registers", blind or bool(buses.registers)), "hold_registers")
    if buses.registers and not hold:
        raise InputError("hold_registers cannot be false, as registers behind AXI4-Lite are written between jobs")
    drain = _DRAIN_CLOCKS if table.get("reset") is False else 1
    return replace(
        streams,
        links=(*links, *clock_links, *bus_links, *streams.links),
        origin=origin,
        top=name_of(table["top"], "top") if "top" in table else None,
        ties=_ties(table.get("tie", {})),
        reset_clocks=number_of(table.get("reset_clocks", drain), "reset_clocks", 1),
        hold_registers=hold,
        clocks=clocks,
        buses=buses,
        interfaces=_interfaces(table.get("interfaces", {})),
    )


def read_wiring(path: Path | None, block: Block, config: Config) -> Wiring:
    """With no file, the declared ports under their own names."""
    document = read_toml(path) if path else {}
    try:
        return parse_wiring(document, block, config, str(path) if path else None)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def block_of(path: Path) -> Block:
    """The block that a port file says it is for."""
    named = [value for key, value in read_toml(path).items() if key.strip().lower() == "block"]
    if not named:
        raise InputError(f'{path} does not name its block: add a first line such as block = "blender"')
    try:
        return block_named(str(named[0]))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
