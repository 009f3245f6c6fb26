"""The SystemVerilog of a block's benches, from its declared ports."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from refmodel.golden.packing import offsets
from refmodel.golden.streams import Memory, Ports
from refmodel.golden.tables import Table, tables_of
from rtl_tb.bench.buses import BUS_MODELS
from rtl_tb.design.loading import Design
from rtl_tb.design.reading.syntax import renamed, spare_names
from rtl_tb.design.wiring.adapter import adapter_lines
from rtl_tb.design.wiring.links import Link, Wiring
from rtl_tb.design.wiring.signals import declared_signals
from rtl_tb.export.render import render

LIBRARY = sorted(Path(__file__).with_name("hdl").glob("*.sv"))
_BUS_LIBRARY = [*BUS_MODELS, *sorted(Path(__file__).with_name("hdl").glob("buses/*.sv"))]
DEPTH = 1 << 28  # words in one frame of a memory; a bench takes only as much as its case needs
SETTLE_CLOCKS = 8  # for which held registers are steady before a frame's first beat


def library_of(wiring: Wiring) -> list[Path]:
    """The modules that a harness is made of."""
    return list(dict.fromkeys([*LIBRARY, *_BUS_LIBRARY])) if wiring.buses else LIBRARY


def _file(table: Table) -> dict[str, Any]:
    fields = "".join(f"{item.name} {item.format} " for item in table.stream.wire_fields)
    return {"name": table.stream.name, "file": table.file, "bits": table.bits, "fields": fields}


def _stream(table: Table, wiring: Wiring, side: str) -> dict[str, Any]:
    name = table.stream.name
    lanes = wiring.lanes.get(name, 1)
    wide = {"lanes": lanes, "wide_bits": lanes * table.stream.data_bits + 2}
    return _file(table) | wide | {"port": f"{side}_axis_{name}", "may_stall": wiring.may_stall(name)}


def _enables(link: Link, wiring: Wiring, tables: Mapping[str, Table]) -> dict[str, Any]:
    """A tkeep or tstrb, with the value that it should have: a bit of the stream's mask for each of its own."""
    wanted = f"{{{link.bits}{{1'b1}}}}"
    if lanes := wiring.lanes.get(link.stream):
        step = lanes * tables[link.stream].stream.data_bits // link.bits
        wanted = "{" + ", ".join(f"{link.stream}_mask[{bit * step}]" for bit in reversed(range(link.bits))) + "}"
    valid = f"{link.signal.rpartition('_')[0]}_tvalid"
    return {"name": link.signal, "bits": link.bits, "wanted": wanted, "valid": valid}


def _memory(design: Design, memory: Memory, tables: Sequence[Table]) -> dict[str, Any]:
    stored, *final = (table for table in tables if table.planes and table.stream.name == memory.name)
    request, response = f"m_axis_{memory.request.name}", f"s_axis_{memory.response.name}"
    parameters: dict[str, object] = {
        "PLANES": stored.planes,
        "WORD_BITS": offsets(memory.word)[-1],
        "WRITABLE": int(memory.writable),
    }
    if placement := design.wiring.buses.memories.get(memory.name):
        parameters |= {
            "RASTERS": len(placement.bases),
            "BASES": "{" + ", ".join(f"32'h{base:x}" for base in reversed(placement.bases)) + "}",
            "STRIDE": f"32'h{placement.stride:x}",
            "MOST_LINES": f"64'd{placement.most_lines}",
            "WORD_BYTES": placement.word_bytes,
        }
    else:
        parameters |= {
            "REQUEST_BITS": memory.request.data_bits,
            "RESPONSE_BITS": memory.response.data_bits,
            "COORD_BITS": memory.request.fields[0].format.bits,
            "SPAN": memory.span,
            "MAY_STALL": int(design.wiring.may_stall(memory.request.name)),
        }
    return _file(stored) | {
        "bus": placement and placement.bus,
        "request": request,
        "response": response,
        "final_file": final[0].file if final else stored.file,
        "parameters": ", ".join(f".{name}({value})" for name, value in parameters.items()),
    }


def _channels(ports: Ports, wiring: Wiring) -> dict[str, str]:
    """All that the bench can hold back, each with its name in a report."""
    found = {stream.name: f"`{stream.name}`" for stream in ports.outputs if wiring.may_stall(stream.name)}
    parts = []
    for memory in ports.memories:
        if placement := wiring.buses.memories.get(memory.name):
            kinds = ("requests", "read data", *["write responses"] * memory.writable)
            parts += [(placement.bus, kind) for kind in kinds]
        else:
            kinds = (*["requests"] * wiring.may_stall(memory.request.name), "responses")
            parts += [(memory.name, kind) for kind in kinds]
    return found | {f"{name} {kind}": f"the {kind} of `{name}`" for name, kind in parts}


def bench_texts(design: Design) -> dict[str, str]:
    """The harness and the plain bench, by file name."""
    block, ports, wiring = design.block.name, design.block.ports(design.config), design.wiring
    tables, streamed = tables_of(ports), wiring.buses.streamed(ports)
    register_ports = ", ".join(f"cfg_{item.name}" for item in reversed(ports.registers))
    enables = [link for link in wiring.links if link.is_enable]
    values = {
        "block": block,
        "depth": DEPTH,
        "wiring": wiring,
        "signals": [signal for signal in declared_signals(streamed, wiring.lanes) if signal.name not in ("clk", "rst")],
        "registers": ports.registers and _file(tables["cfg"]) | {"ports": f"{{{register_ports}}}"},
        "inputs": [_stream(tables[stream.name], wiring, "s") for stream in ports.inputs],
        "outputs": [_stream(tables[stream.name], wiring, "m") for stream in ports.outputs],
        "driven_enables": [_enables(e, wiring, tables) for e in enables if e.into_core and e.stream in wiring.lanes],
        "checked_enables": [_enables(link, wiring, tables) for link in enables if not link.into_core],
        "memories": [_memory(design, memory, list(tables.values())) for memory in ports.memories],
        "channels": _channels(ports, wiring),
        "writes": any(memory.writable for memory in ports.memories),
        "one_at_a_time": bool(ports.memories) or wiring.hold_registers,
        "settle_clocks": SETTLE_CLOCKS * wiring.hold_registers,
        "adapter": adapter_lines(wiring, streamed, design.sources, design.ports),
    }
    return {f"{block}_{part}.sv": render(f"{part}.sv", **values) for part in ("harness", "tb")}


def write_bench(design: Design, folder: Path, *, plain: bool) -> tuple[list[Path], str]:
    """A bench's files, as a build in `folder` names them, and its top. A module gives way to a user's of its name."""
    generated = list(bench_texts(design).items())[: 2 if plain else 1]
    texts = {file.name: file.read_text(encoding="utf-8") for file in library_of(design.wiring)} | dict(generated)
    spares = spare_names((Path(name).stem for name in texts), design.names)
    for name, text in texts.items():
        (folder / name).write_text(renamed(text, spares) if spares else text, encoding="utf-8")
    top = Path(generated[-1][0]).stem
    return [Path(name) for name in texts], spares.get(top, top)
