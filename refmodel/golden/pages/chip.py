"""The generated tables of docs/chip.md."""

from refmodel.config.settings import Config
from refmodel.config.widths import PARAMS
from refmodel.golden.blocks.common import cell_fields
from refmodel.golden.packing import offsets
from refmodel.golden.pages.markdown import bit_span, table
from refmodel.system.registers import BEAT, JOB_REGISTERS, STATUS_FIELDS, Register, register_map


def _allowed(register: Register) -> str:
    if register.allowed is None:
        return "none is kept"
    if register.allowed.step == BEAT:
        return f"a multiple of {BEAT}, under 2^{register.allowed.stop.bit_length() - 1}"
    return f"{register.allowed[0]} to {register.allowed[-1]}".replace("-", "−")


def _names(names: tuple[str, ...]) -> str:
    matrix = ", ".join(f"`P{n}`" for n in range(PARAMS))
    return ", ".join(f"`{name.upper()}`" for name in names).replace(matrix, f"`P0` to `P{PARAMS - 1}`")


def chip_tables(config: Config) -> dict[str, str]:
    """By the name of the markers that each stands between."""
    registers = [
        (f"{register.offset:#04x}", f"`{name.upper()}`", _allowed(register), register.meaning)
        for name, register in register_map(config).items()
    ]
    fields = [
        (bit_span(item.lsb, item.bits), f"`{name.upper()}`", item.meaning) for name, item in STATUS_FIELDS.items()
    ]
    places = zip(cell_fields(config), offsets(cell_fields(config)), strict=False)
    cell = [(bit_span(lsb, item.format.bits), f"`{item.name}`", item.meaning) for item, lsb in places]
    jobs = [(job.value, f"`{job.name}`", _names(names)) for job, names in JOB_REGISTERS.items()]
    return {
        "registers": table(("Offset", "Register", "Legal values", "Meaning"), registers),
        "status": table(("Bits", "Field", "Meaning"), fields),
        "cell": table(("Bits", "Field", "Meaning"), cell),
        "jobs": table(("Code", "Job", "Registers that it reads"), jobs),
    }
