"""The circuits that proofs work on: a core under its declared ports, and that core inside the rules."""

from typing import Any

from refmodel.errors import InputError
from refmodel.golden.packing import offsets
from rtl_tb.bench.sources import SETTLE_CLOCKS
from rtl_tb.design.loading import Design
from rtl_tb.design.wiring.adapter import adapter_lines
from rtl_tb.design.wiring.signals import Channel, channels, declared_signals
from rtl_tb.export.render import render
from rtl_tb.formal.circuit.btor import Circuit
from rtl_tb.formal.circuit.elaboration import elaborate
from rtl_tb.formal.circuit.terms import FALSE, TRUE
from rtl_tb.formal.framing import framing_of


def _stream(channel: Channel) -> dict[str, Any]:
    stream, starts = channel.stream, offsets(channel.stream.wire_fields)
    placed = zip(stream.wire_fields, starts, strict=False)
    return {
        "name": stream.name,
        "port": f"{channel.prefix}t",
        "framed": channel.framed,
        "bits": stream.data_bits,
        "used": starts[-1],
        "may_be_empty": stream.may_be_empty,
        "write_bit": next((low for item, low in placed if item.name == "write"), None),
    }


def _texts(design: Design) -> dict[str, str]:
    ports, wiring = design.block.ports(design.config), design.wiring

    def streams(*, into_core: bool, framed: bool) -> list[dict[str, Any]]:
        return [_stream(each) for each in channels(ports) if (each.into_core, each.framed) == (into_core, framed)]

    inputs, framing = streams(into_core=True, framed=True), framing_of(ports)
    for number, source in enumerate(inputs):
        source |= {"own": f"in{number}_", "any": f"any_in{number}_" if number else "any_"}
    uncounted = [stream.name for stream in ports.outputs if stream.name not in framing.lines_out]
    if uncounted and (wiring.hold_registers or ports.memories):
        raise InputError(f"a proof must know when this core's job is over: declare the shape of {uncounted[0]}")
    chosen = (*ports.registers, *framing.shared)
    values = {
        "wiring": wiring,
        "framing": framing,
        "settle_clocks": SETTLE_CLOCKS if wiring.hold_registers else 0,
        "signals": declared_signals(ports),
        "registers": [{"name": r.name, "bits": r.format.bits, "is_port": r in ports.registers} for r in chosen],
        "inputs": inputs,
        "outputs": streams(into_core=False, framed=True),
        "requests": streams(into_core=False, framed=False),
        "responses": streams(into_core=True, framed=False),
        "adapter": adapter_lines(wiring, ports, design.sources, design.ports),
    }
    return {f"refmodel_{part}.sv": render(f"formal/{part}.sv", **values) for part in ("declared", "rules")}


def declared_core(design: Design) -> Circuit:
    return elaborate(design, _texts(design), "refmodel_declared", all_memories=True)


def core_in_rules(design: Design, *, all_memories: bool = False) -> Circuit:
    """Its `start` is a register here, so every input that remains is free."""
    circuit = elaborate(design, _texts(design), "refmodel_rules", all_memories=all_memories)
    start = circuit.inputs.pop("start")
    circuit.next[start], circuit.initial[start] = FALSE, TRUE
    return circuit
