"""GHDL, which analyses and runs a VHDL core."""

import json
import re
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path

from refmodel.errors import InputError
from rtl_tb.design.vhdl.core import Vhdl
from rtl_tb.simulators.base import Features, Port, Sources, compile_step
from rtl_tb.simulators.icarus import Icarus

_LANGUAGE = ("--std=08", "-fsynopsys", "-frelaxed", "--mb-comments")
_DIRECTIONS = {"in": "input", "out": "output", "buffer": "output"}


def _ghdl(action: str, words: list[str | Path], folder: Path, top: str) -> str:
    return compile_step(["ghdl", action, *_LANGUAGE, f"--workdir={folder}", *words], folder, top)


def units_of(files: tuple[Path, ...], kind: str, folder: Path) -> list[str]:
    """The names of the entities or the packages that some files declare, in lower case."""
    return re.findall(rf"^{kind} (\w+)(?: \*\*)?$", _ghdl("-f", [*files], folder, files[0].name), re.MULTILINE)


def _elaborated(vhdl: Vhdl, top: str, folder: Path) -> list[str]:
    """The command that runs the entity. GHDL finds the order of the files by itself."""
    _ghdl("-i", [*vhdl.files], folder, top)
    _ghdl("-m", [top], folder, top)
    program = folder / top  # the mcode build of GHDL writes none
    command = [str(program)] if program.exists() else ["ghdl", "-r", *_LANGUAGE, f"--workdir={folder}", top]
    generics = (f"-g{name}={value.strip(chr(34))}" for name, value in vhdl.generics.items())
    # The IEEE packages warn of each undefined bit in arithmetic, such as all before the reset. The bench judges those.
    return [*command, *generics, "--ieee-asserts=disable", "--unbuffered"]


def entity_ports(vhdl: Vhdl, top: str, folder: Path) -> dict[str, Port]:
    """By their names in lower case."""
    waves = folder / "ports.vcd"
    looking = ["--disp-tree=port", f"--vcd={waves}", "--stop-time=0ns", "--assert-level=none"]
    tree = compile_step([*_elaborated(vhdl, top, folder), *looking], folder, top)
    scope = waves.read_text(errors="replace").rpartition("$enddefinitions")[0].partition(f"$scope module {top} ")[2]
    variables = re.findall(r"\$var \w+ (\d+) \S+ (\w+)", scope.partition("$scope")[0])
    widths, ports = {name: int(bits) for bits, name in variables}, {}
    for name, way in re.findall(r"^[+`]-(\w+) \[port (\w+)\]", tree, re.MULTILINE):
        if name not in widths:
            raise InputError(f"port {name} of {top} is a record or an array: wrap the core in an entity with vectors")
        ports[name] = Port(_DIRECTIONS.get(way, "inout"), widths[name])
    return ports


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
        core = [*_elaborated(vhdl, vhdl.entity, folder), "--assert-level=error", f"--vpi={lib_entry('vpi', 'ghdl')}"]
        plan: Mapping[str, object] = {
            "core": core,
            "entity": vhdl.entity,
            "inputs": vhdl.inputs,
            "outputs": vhdl.outputs,
        }
        (folder / "bridge.json").write_text(json.dumps(plan))
        bridge = [sys.executable, "-m", "rtl_tb.design.vhdl.bridge", str(folder / "bridge.json")]
        return [*bridge, *Icarus().build(sources, folder, features)]
