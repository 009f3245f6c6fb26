"""Icarus Verilog. It compiles in a moment, so every run compiles afresh."""

import re
import shutil
from pathlib import Path

from refmodel.errors import InputError
from rtl_tb.simulators.base import TIMESCALE, BuildError, Features, Port, Sources, compile_step
from rtl_tb.simulators.scratch import require_room

_TEMPORARY = ("TMP", "TMPDIR", "TEMP")


def _mend_quotes(program: Path) -> None:
    """Icarus lists its sources' names in quotes, and does not escape a quote inside one."""
    code, heading, names = program.read_bytes().rpartition(b"\n:file_names")
    mended = re.sub(rb'(?m)^( *")(.*)(";)$', lambda name: name[1] + re.sub(rb'["\\]', b"'", name[2]) + name[3], names)
    if mended != names:
        program.write_bytes(code + heading + mended)


def _compile(sources: Sources, folder: Path) -> tuple[Path, str]:
    program, commands = folder / f"{sources.top}.vvp", folder / "timescale.f"
    commands.write_text(f"+timescale+{TIMESCALE}\n")
    options = [
        *(f"-I{include}" for include in sources.includes),
        *(f"-D{name}={value}" for name, value in sources.defines.items()),
        *(f"-P{sources.top}.{name}={value}" for name, value in sources.parameters.items()),
    ]
    command: list[str | Path] = ["iverilog", "-g2012", "-f", commands.name, "-s", sources.top, "-o", program.name]
    try:
        # It puts its temporary files' names into a shell command.
        printed = compile_step(
            [*command, *options, *sources.files], folder, sources.top, dict.fromkeys(_TEMPORARY, ".")
        )
    except BuildError as error:
        require_room(folder)
        raise BuildError(
            f"{error}\nIcarus lacks parts of SystemVerilog. If this is legal, use --sim verilator."
        ) from None
    require_room(folder)
    _mend_quotes(program)
    if unknown := re.search(rf"parameter (\w+) not found in {re.escape(sources.top)}\.$", printed, re.MULTILINE):
        raise InputError(f"{sources.top} has no parameter {unknown[1]}: check its spelling")
    return program, printed


class Icarus:
    name = "icarus"
    macro = "__ICARUS__"
    sweep_clocks = 200_000

    def missing(self) -> str | None:
        if shutil.which("iverilog") and shutil.which("vvp"):
            return None
        return "Icarus Verilog is not installed: run `apt-get install iverilog` or `brew install icarus-verilog`"

    def ports(self, sources: Sources, folder: Path) -> dict[str, Port]:
        program = _compile(sources, folder)[0].read_text(encoding="utf-8", errors="replace")
        top = re.escape(sources.top)
        scope = re.search(rf'\.scope module, "{top}" "{top}" \d+ \d+;\n((?: .*\n)*)', program)
        found = re.findall(r'\.port_info \d+ /(\w+) (\d+) "(.*)"', scope[1] if scope else "")
        return {name: Port(direction.lower(), int(bits)) for direction, bits, name in found}

    def remarks(self, sources: Sources, folder: Path) -> str:
        return _compile(sources, folder)[1]

    def build(self, sources: Sources, folder: Path, features: Features) -> list[str]:
        if features.coverage:
            raise InputError("Icarus measures no coverage: use --sim verilator")
        command = ["vvp", "-n"]
        if features.cocotb:
            from cocotb_tools.config import lib_entry

            command += ["-m", lib_entry("vpi", "icarus")]
        return [*command, str(_compile(sources, folder)[0])]
