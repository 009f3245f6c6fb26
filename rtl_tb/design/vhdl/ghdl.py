"""GHDL, which analyses and runs a VHDL core."""

import json
import re
import shutil
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from refmodel.errors import InputError
from rtl_tb.design.vhdl.core import Vhdl
from rtl_tb.simulators.base import BuildError, Features, Port, Sources, compile_step
from rtl_tb.simulators.icarus import Icarus

STANDARDS = ("08", "93c", "02")  # in the order to try them
_LENIENT = ("-fsynopsys", "-frelaxed", "--mb-comments", "-Wno-hide")


class Unit(NamedTuple):
    """Names are in lower case."""

    file: Path
    kind: str  # such as entity or package body
    name: str
    entity: str  # an architecture's
    has_ports: bool


class Elaboration(NamedTuple):
    printed: str  # warnings, then the tree of instances and every declaration
    waves: str  # a VCD file's header
    in_order: bool  # the files were analysed in the order given


def _ghdl(action: str, standard: str, folder: Path) -> list[str]:
    return ["ghdl", action, f"--std={standard}", *_LENIENT, f"--workdir={folder}"]


def units_of(file: Path, standard: str, folder: Path) -> list[Unit]:
    """A syntax error is a BuildError."""
    printed = compile_step([*_ghdl("-f", standard, folder), file], folder, file.name)
    found = re.findall(
        r"^(entity|architecture|package(?: body| instance)?|configuration|context) (\w+)(?: of (\w+))?( \*\*)?$",
        printed,
        re.M,
    )
    return [Unit(file, kind, name, entity, not portless) for kind, name, entity, portless in found]


def _analysed(vhdl: Vhdl, folder: Path) -> tuple[list[str], str, bool]:
    """The command that runs the core, GHDL's warnings, and whether the files' own order would do."""

    def step(action: str, words: Sequence[str | Path]) -> str:
        return compile_step([*_ghdl(action, vhdl.standard, folder), *words], folder, vhdl.entity)

    try:
        printed, in_order = step("-a", vhdl.files), True
    except BuildError:  # GHDL finds an order by itself, and the first real fault
        step("--remove", [])
        printed, in_order = step("-i", vhdl.files), False
    printed += step("-m", vhdl.unit)
    program = folder / "-".join(vhdl.unit)  # the mcode build of GHDL writes none
    command = [str(program)] if program.exists() else [*_ghdl("-r", vhdl.standard, folder), *vhdl.unit]
    # The IEEE packages warn of each undefined bit in arithmetic, such as all before the reset. The bench judges those.
    return [*command, "--ieee-asserts=disable", "--unbuffered"], printed, in_order


def elaborated(vhdl: Vhdl, folder: Path) -> Elaboration:
    """It runs in the current folder, as the simulation will, since a core may read a table from a file."""
    (command, printed, in_order), waves = _analysed(vhdl, folder), folder / "ports.vcd"
    looking = ["--disp-tree=port", "--dump-rti", f"--vcd={waves}", "--stop-time=0ns", "--assert-level=none"]
    try:
        printed += compile_step([*command, *looking], Path.cwd(), vhdl.entity)
    except BuildError:
        compile_step([*command, *looking[2:]], Path.cwd(), vhdl.entity)  # for its message, without the descriptions
        raise
    return Elaboration(printed, waves.read_text(errors="replace"), in_order)


class Ghdl:
    name = "ghdl"
    macro = Icarus.macro
    sweep_clocks = 20_000

    def missing(self) -> str | None:
        if not shutil.which("ghdl"):
            return "GHDL is not installed: run `apt-get install ghdl` or `brew install ghdl`"
        if missing := Icarus().missing():
            return f"a VHDL core's bench runs on Icarus, beside GHDL. {missing}"
        return None

    def ports(self, sources: Sources, folder: Path) -> dict[str, Port]:
        return Icarus().ports(sources, folder)

    def remarks(self, sources: Sources, folder: Path) -> str:
        return ""  # GHDL's were passed on as the entity was analysed

    def build(self, sources: Sources, folder: Path, features: Features) -> list[str]:
        from cocotb_tools.config import lib_entry

        if features.coverage or not (vhdl := sources.vhdl):
            raise InputError("GHDL runs VHDL cores only, and measures no coverage: leave out --sim ghdl or --coverage")
        core = [*_analysed(vhdl, folder)[0], "--assert-level=failure", f"--vpi={lib_entry('vpi', 'ghdl')}"]
        plan: Mapping[str, object] = {
            "core": core,
            "entity": vhdl.entity,
            "inputs": vhdl.inputs,
            "outputs": vhdl.outputs,
            "integers": vhdl.integers,
        }
        (folder / "bridge.json").write_text(json.dumps(plan))
        bridge = [sys.executable, "-m", "rtl_tb.design.vhdl.bridge", str(folder / "bridge.json")]
        return [*bridge, *Icarus().build(sources, folder, features)]
