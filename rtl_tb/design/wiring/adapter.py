"""The SystemVerilog that joins a core to the declared signals."""

from collections.abc import Iterator, Mapping, Sequence

from refmodel.golden.packing import offsets
from refmodel.golden.streams import Ports
from rtl_tb.design.reading.keywords import escaped
from rtl_tb.design.wiring.links import Link, Wiring
from rtl_tb.design.wiring.signals import channels
from rtl_tb.simulators.base import Port, Sources, overrides


def _drive(links: Sequence[Link], bits: int) -> str:
    """An input port's value. Bits that nothing names are zero."""
    parts, reached = [], 0
    for link in sorted(links, key=lambda link: link.part.start if link.part else 0):
        part = link.part or range(bits)
        if part.start > reached:
            parts.append(f"{part.start - reached}'d0")
        parts.append(link.signal if len(part) == link.bits else f"{link.signal}[{len(part) - 1}:0]")
        reached = part.stop
    if bits > reached:
        parts.append(f"{bits - reached}'d0")
    return parts[0] if len(parts) == 1 else "{" + ", ".join(reversed(parts)) + "}"


def _timed_valid(valid: str, taken: str, name: str, latency: int) -> Iterator[str]:
    if not latency:
        yield f"assign {valid} = {taken};"
        return
    yield f"bit [{latency - 1}:0] {name}_in_flight;"
    yield f"always @(posedge clk) {name}_in_flight <= rst ? '0 : {latency}'({{{name}_in_flight, {taken}}});"
    yield f"assign {valid} = {name}_in_flight[{latency - 1}];"


def _stand_ins(wiring: Wiring, declared: Ports) -> Iterator[str]:
    """Values for the signals that the core should drive and lacks, and wires for any tkeep and tstrb."""
    first = f"s_axis_{declared.inputs[0].name}_"
    for link in (link for link in wiring.links if link.is_enable):
        every_byte = " = '1" if link.into_core and link.stream not in wiring.lanes else ""
        yield f"wire [{link.bits - 1}:0] {link.signal}{every_byte};"
    for channel in channels(declared, wiring.lanes):
        name, signals = channel.stream.name, channel.signals
        bits, used = channel.data_bits, offsets(channel.stream.wire_fields)[-1]
        lacking = [key for key in signals if (name, key) in wiring.absent and not signals[key].into_core]
        for key in lacking:
            if key == "valid":
                taken = f"{first}tvalid && {first}tready"
                yield from _timed_valid(signals[key].name, taken, name, wiring.latencies[name])
            else:
                value = "1'b1" if key == "ready" else f"{name}_due[{bits + (key == 'user')}]"
                yield f"assign {signals[key].name} = {value};"
        packed = any(link.signal == signals["data"].name for link in wiring.links)
        if not channel.into_core and not packed and bits > used:
            yield f"assign {signals['data'].name}[{bits - 1}:{used}] = '0;"


def _value(name: str, port: Port, wiring: Wiring, lines: list[str]) -> str:
    """What a port connects to. Any wires that this takes are added to `lines`."""
    links = [link for link in wiring.links if link.port == name]
    if name in wiring.ties:
        return f"{port.bits}'d{wiring.ties[name]}"
    if not links:
        return ""
    if links[0].into_core:
        return _drive(links, port.bits)
    if len(links) == 1 and not links[0].part and links[0].bits == port.bits:
        return links[0].signal
    wire = f"core_{name.replace('.', '__')}"
    lines.append(f"wire [{port.bits - 1}:0] {wire};")
    lines += [f"assign {link.signal} = {link.bits}'({wire}{link.pin.removeprefix(name)});" for link in links]
    return wire


def _interface(name: str, wiring: Wiring, ports: Mapping[str, Port]) -> list[str]:
    """An instance named core_NAME, with its signals joined to the declared ones."""
    lines: list[str] = []
    pins, joins = [], []
    for member, port in ports.items():
        if not member.startswith(f"{name}.") or not (value := _value(member, port, wiring, lines)):
            continue
        if port.is_pin:
            pins.append(f".{member.partition('.')[2]}({value})")
        elif member in wiring.ties or any(link.into_core for link in wiring.links if link.port == member):
            joins.append(f"assign core_{member} = {value};")
        else:
            joins.append(f"assign {value} = core_{member};")
    return [*lines, f"{ports[name].interface} core_{name} ({', '.join(pins)});", *joins]


def adapter_lines(wiring: Wiring, declared: Ports, sources: Sources, ports: Mapping[str, Port]) -> list[str]:
    """An instance named `core`."""
    lines, connections = list(_stand_ins(wiring, declared)), []
    for name, port in ports.items():
        if port.interface:
            lines += _interface(name, wiring, ports)
            connections.append(f"    .{name}(core_{name}),")
        elif "." not in name:
            connections.append(f"    .{escaped(name)}({_value(name, port, wiring, lines)}),")
    connections[-1] = connections[-1].removesuffix(",")
    return [
        *lines,
        " ".join(filter(None, [escaped(sources.top), overrides(sources.parameters), "core ("])),
        *connections,
        ");",
    ]
