"""The generated tables of a block's page."""

from collections.abc import Iterator, Sequence

from refmodel.golden.packing import limits, offsets
from refmodel.golden.pages.markdown import bit_span, table
from refmodel.golden.streams import Field, Memory, Ports, Stream


def _placed(fields: Sequence[Field]) -> Iterator[tuple[Field, str]]:
    return ((item, bit_span(lsb, item.format.bits)) for item, lsb in zip(fields, offsets(fields), strict=False))


def _range(item: Field) -> str:
    return "{} to {}".format(*limits(item))


def _stream_table(label: str, stream: Stream) -> str:
    rows = [
        (
            span,
            f"`{item.name}`",
            f"`{item.format}`",
            f"{item.meaning}; {_range(item)}" if item.allowed else item.meaning,
        )
        for item, span in _placed(stream.wire_fields)
    ]
    return f"{label}, {stream.data_bits} bits: {stream.meaning}.\n\n" + table(
        ("Bits", "Field", "Format", "Meaning"), rows
    )


def _memory_tables(memory: Memory) -> list[str]:
    ways = (("m", memory.request), ("s", memory.response))
    return [_stream_table(f"Memory port `{way}_axis_{stream.name}`", stream) for way, stream in ways]


def ports_text(ports: Ports, has_core: bool, whose: str = "the default configuration's") -> str:
    taken, given = ("s_axis_", "m_axis_") if has_core else ("", "")
    tables = [
        *(_stream_table(f"Input `{taken}{stream.name}`", stream) for stream in ports.inputs),
        *(_stream_table(f"Output `{given}{stream.name}`", stream) for stream in ports.outputs),
        *(table for memory in ports.memories for table in _memory_tables(memory)),
        *(_stream_table(f"Trace `{stream.name}` (in the vectors only)", stream) for stream in ports.traces),
    ]
    return "\n\n".join([f"Widths are {whose}; bits above the last field are zero.", *tables])


def registers_text(ports: Ports) -> str:
    if not ports.registers:
        return "This block has no registers."
    rows = [
        (f"`cfg_{item.name}`", f"`{item.format}`", _range(item) if item.allowed else "any", span, item.meaning)
        for item, span in _placed(ports.registers)
    ]
    return table(("Port", "Format", "Range", "Bits in `cfg.hex`", "Meaning"), rows)
