"""refmodel_pkg.sv: every width, design choice and table of a configuration, for the cores and for users' own RTL."""

from collections import Counter
from dataclasses import asdict
from typing import NamedTuple

from refmodel.chip.blender import weight_table
from refmodel.chip.sampler import TAPS, tap_table
from refmodel.config import widths
from refmodel.config.extension import STOCK_KEYS
from refmodel.config.settings import SETTINGS, Config
from refmodel.errors import InputError
from refmodel.fixed.formats import ROUNDINGS
from refmodel.golden.catalog import block_named, known_blocks
from refmodel.golden.streams import Block
from refmodel.system.registers import (
    CHECKED_SIDE,
    FIRST_REGISTERS,
    JOB_REGISTERS,
    REVISION,
    SLOTS,
    STATUS_FIELDS,
    WORD,
    Format,
    JobCode,
    chip_id,
    register_map,
)
from rtl_tb.export.render import render

PACKAGE_FILE, VHDL_PACKAGE_FILE = "refmodel_pkg.sv", "refmodel_pkg.vhd"


def shared_constants(config: Config) -> dict[str, int]:
    built_in = {key: value for key, value in asdict(config).items() if SETTINGS[key].kind in ("width", "size")}
    structure = {key: setting for key, setting in SETTINGS.items() if setting.kind == "structure"}
    built_in |= {key: [*setting.allowed].index(getattr(config, key)) for key, setting in structure.items()}
    fixed = {name: value for name, value in vars(widths).items() if name.isupper() and isinstance(value, int)}
    fixed |= {mode: number for number, mode in enumerate(ROUNDINGS)}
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
    return {f"{block.name}_{name}".upper(): value for name, value in constants.items() if abs(value) < 1 << 31}


def plugin_constants(config: Config) -> dict[str, int]:
    """The settings of plug-ins. A word is its place among those allowed, each of which has a constant too."""
    constants: dict[str, int] = {}
    for key in (key for key in SETTINGS if key not in STOCK_KEYS):
        value, allowed = getattr(config, key), SETTINGS[key].allowed
        words = {f"{key}_{word}": number for number, word in enumerate(allowed)} if isinstance(value, str) else {}
        constants |= words | {key: words[f"{key}_{value}"] if words else int(value)}
    return {name.upper(): value for name, value in constants.items() if abs(value) < 1 << 31}


class _Table(NamedTuple):
    name: str
    meaning: str
    index_bits: int
    bits: int
    words: list[int]


def _tables(config: Config) -> tuple[_Table, _Table]:
    w = widths.widths_of(config)
    bits = w.tap_frac + 2
    taps = [sum(tap % (1 << bits) << n * bits for n, tap in enumerate(row)) for row in tap_table(w).tolist()]
    weights = weight_table(w).tolist()
    return (
        _Table("sampler_taps", "The four signed taps of a phase, tap 0 lowest.", w.phase_bits, TAPS * bits, taps),
        _Table("blender_weight", "1/count, with WEIGHT_FRAC fraction bits.", w.count_bits, w.weight_frac + 1, weights),
    )


def _chip_constants(config: Config) -> dict[str, int]:
    registers = register_map(config)
    constants = {"id": chip_id(config), "registers": len(registers), "first_registers": FIRST_REGISTERS}
    constants |= {"revision": REVISION, "checked_side": CHECKED_SIDE}
    constants |= {f"format_{each.name}": each.value for each in Format}
    constants |= {f"reg_{name}": register.offset // 4 for name, register in registers.items()}
    constants |= {f"job_{job.name}": job.value for job in JobCode}
    constants |= {f"status_{name}_lsb": item.lsb for name, item in STATUS_FIELDS.items()}
    return {f"chip_{name}".upper(): value for name, value in constants.items()}


def _chip_tables(config: Config) -> list[_Table]:
    registers, index_bits = register_map(config), (SLOTS - 1).bit_length()
    ranges = [register.allowed or range(1) for register in registers.values()]
    columns = {
        "mask": ("The bits that a register keeps.", [register.mask for register in registers.values()]),
        "least": ("A register's least value.", [allowed[0] & WORD for allowed in ranges]),
        "span": ("Its greatest value, less its least.", [allowed[-1] - allowed[0] for allowed in ranges]),
    }
    tables = [
        _Table(f"chip_register_{name}", meaning, index_bits, 32, words + [0] * (SLOTS - len(words)))
        for name, (meaning, words) in columns.items()
    ]
    code_bits, checked = max(JobCode).bit_length(), {job.value: names for job, names in JOB_REGISTERS.items()}
    masks = [
        sum(1 << registers[name].offset // 4 for name in ("job", *checked.get(code, ())))
        for code in range(1 << code_bits)
    ]
    return [*tables, _Table("chip_job_registers", "A bit for each register that a job reads.", code_bits, SLOTS, masks)]


def _block_sections(config: Config) -> dict[str, dict[str, int]]:
    sections = {"Widths, sizes and constants": shared_constants(config)}
    for block in map(block_named, known_blocks()):
        if block.has_core:
            sections[f"{block.name}: {block.summary}"] = block_constants(block, config)
    if settings := plugin_constants(config):
        sections["Settings of plug-ins"] = settings
    names = Counter(name for constants in sections.values() for name in constants)
    if twice := [name for name, count in names.items() if count > 1]:
        raise InputError(f"the package would have two constants named {twice[0]}: rename one in the plug-in")
    return sections


def vhdl_package_text(config: Config) -> str:
    return render("vhdl/package.vhd", sections=_block_sections(config), tables=_tables(config))


def package_text(config: Config) -> str:
    sections = _block_sections(config)
    sections["chip: registers by number, jobs' codes, and the fields of STATUS"] = _chip_constants(config)
    return render("package.sv", sections=sections, tables=(*_tables(config), *_chip_tables(config)))
