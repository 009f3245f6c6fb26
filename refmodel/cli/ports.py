"""`refmodel ports`: a block's ports and registers, as tables in Markdown."""

import argparse
from collections.abc import Sequence

from refmodel.cli.options import add_config_options, add_json_option, config_from, print_summary
from refmodel.golden.catalog import block_named
from refmodel.golden.streams import Field


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("block", metavar="BLOCK", help="the block to describe")
    add_config_options(parser)
    add_json_option(parser)


def _described(fields: Sequence[Field]) -> dict[str, dict[str, object]]:
    from refmodel.golden.packing import limits, offsets

    return {
        item.name: {"format": str(item.format), "lsb": lsb, "range": limits(item), "meaning": item.meaning}
        for item, lsb in zip(fields, offsets(fields), strict=False)
    }


def run(args: argparse.Namespace) -> int:
    from refmodel.golden.pages.blocks import ports_text, registers_text

    block = block_named(args.block)
    ports = block.ports(config_from(args))
    inputs = [*ports.inputs, *(memory.response for memory in ports.memories)]
    outputs = [*ports.outputs, *(memory.request for memory in ports.memories)]
    summary: dict[str, object] = {"block": block.name, "registers": _described(ports.registers)}
    for side, streams in (("inputs", inputs), ("outputs", outputs)):
        summary[side] = {s.name: {"bits": s.data_bits, "fields": _described(s.wire_fields)} for s in streams}
    tables = ports_text(ports, block.has_core, "this configuration's"), registers_text(ports)
    print_summary(args, summary, "# {}: {}\n\n{}\n\n{}".format(block.name, block.summary, *tables))
    return 0
