"""refmodel_pkg.sv: every width of a configuration, for the cores and for users' own RTL."""

from dataclasses import asdict

from refmodel.config import widths
from refmodel.config.settings import SETTINGS, Config
from refmodel.golden.catalog import STEMS, block_named
from refmodel.golden.streams import Block

PACKAGE_FILE = "refmodel_pkg.sv"


def shared_constants(config: Config) -> dict[str, int]:
    built_in = {key: value for key, value in asdict(config).items() if SETTINGS[key].kind in ("width", "size")}
    fixed = {name: value for name, value in vars(widths).items() if name.isupper() and isinstance(value, int)}
    return {name.upper(): value for name, value in (built_in | widths.widths_of(config)._asdict() | fixed).items()}


def block_constants(block: Block, config: Config) -> dict[str, int]:
    ports = block.ports(config)
    constants = {f"cfg_{register.name}_bits": register.format.bits for register in ports.registers}
    for register in ports.registers:
        if allowed := register.allowed:
            constants |= {f"cfg_{register.name}_min": allowed[0], f"cfg_{register.name}_max": allowed[-1]}
    memory_streams = (stream for memory in ports.memories for stream in (memory.request, memory.response))
    for stream in (*ports.inputs, *ports.outputs, *memory_streams):
        constants[f"{stream.name}_bits"], lsb = stream.data_bits, 0
        for field in stream.wire_fields:
            constants[f"{stream.name}_{field.name}_lsb"] = lsb
            constants[f"{stream.name}_{field.name}_bits"] = field.format.bits
            lsb += field.format.bits
    return {f"{block.stem}_{name}".upper(): value for name, value in constants.items()}


def package_text(config: Config) -> str:
    sections = {"Widths, sizes and constants": shared_constants(config)}
    for block in map(block_named, STEMS):
        if block.has_core:
            sections[f"{block.stem}: {block.summary}"] = block_constants(block, config)
    lines = [
        "// Written by `refmodel hdl` for one configuration. Change the configuration, not this file.",
        "package refmodel_pkg;",
        "  // No design uses every constant.",
        "  /* verilator lint_off UNUSEDPARAM */",
    ]
    for title, constants in sections.items():
        lines += ["", f"  // {title}", *(f"  localparam int {name} = {value};" for name, value in constants.items())]
    return "\n".join([*lines, "  /* verilator lint_on UNUSEDPARAM */", "endpackage", ""])
