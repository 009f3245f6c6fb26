"""Gathers a user's VHDL core, and makes the Verilog module that stands in for it in the bench."""

import io
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import redirect_stderr, suppress
from dataclasses import replace
from pathlib import Path

from refmodel.config.settings import Config
from refmodel.errors import InputError
from rtl_tb.design.reading.copies import copy_of, unmarked
from rtl_tb.design.reading.file_lists import FileList
from rtl_tb.design.vhdl.core import Vhdl
from rtl_tb.design.vhdl.ghdl import entity_ports, units_of
from rtl_tb.export.package import VHDL_PACKAGE_FILE, vhdl_package_text
from rtl_tb.export.render import render
from rtl_tb.simulators.base import Port, Sources

_SUFFIXES = (".vhd", ".vhdl")


def has_vhdl(file: Path) -> bool:
    """Whether a file is VHDL, or is a list that names some."""
    listed = FileList()
    if file.suffix.lower() not in (*_SUFFIXES, ".v", ".sv"):
        with suppress(InputError, OSError), redirect_stderr(io.StringIO()):  # loading the design reports on the list
            listed.read(file)
    return any(each.suffix.lower() in _SUFFIXES for each in (file, *listed.files))


def is_vhdl(files: Sequence[Path]) -> bool:
    """Whether these are VHDL files. A mixture is refused."""
    vhdl = [file for file in files if file.suffix.lower() in _SUFFIXES]
    if vhdl and (others := [file for file in files if file not in vhdl]):
        raise InputError(f"{vhdl[0]} is VHDL and {others[0]} is not, and GHDL runs no Verilog: give one language")
    return bool(vhdl)


def _entity(entities: list[str], named: str | None, block: str) -> str:
    entity = (named or (entities[0] if len(entities) == 1 else block)).lower()
    if entity not in entities:
        found = f"they hold {', '.join(entities)}" if entities else "they hold no entity"
        raise InputError(f"the files after --rtl have no entity {entity} ({found}): name the core with --top")
    return entity


def vhdl_sources(
    files: Sequence[Path],
    top: str | None,
    generics: Mapping[str, str],
    block: str,
    config: Config,
    spellings: Iterable[str],
) -> tuple[Sources, dict[str, Port]]:
    """What the bench builds, and the core's ports. VHDL ignores letter case, so a port takes any of `spellings`."""
    own = tuple(dict.fromkeys(unmarked(file.resolve()) for file in files))
    with tempfile.TemporaryDirectory(prefix="refmodel-") as scratch:
        folder = Path(scratch)
        entity = _entity(units_of(own, "entity", folder), top, block)
        if Path(VHDL_PACKAGE_FILE).stem not in units_of(own, "package", folder):
            own = (copy_of(VHDL_PACKAGE_FILE, vhdl_package_text(config)), *own)
        vhdl = Vhdl(own, entity, generics)
        found = entity_ports(vhdl, entity, folder)
    spelt = {name.lower(): name for name in spellings}
    ports = {spelt.get(name, name): port for name, port in found.items()}
    inputs = [name for name, port in ports.items() if port.direction == "input"]
    outputs = [name for name in ports if name not in inputs]
    stand_in = copy_of(
        f"{entity}.sv", render("vhdl/stand_in.sv", top=entity, ports=ports, inputs=inputs, outputs=outputs)
    )
    vhdl = replace(vhdl, inputs=[*map(str.lower, inputs)], outputs=[*map(str.lower, outputs)])
    return Sources((stand_in,), entity, vhdl=vhdl), ports
