"""Gathers a user's VHDL core, and makes the Verilog module that stands in for it in the bench."""

import io
import re
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import redirect_stderr, suppress
from dataclasses import replace
from pathlib import Path

from refmodel.config.settings import Config
from refmodel.config.text import read_text
from refmodel.errors import InputError
from refmodel.golden.streams import Block
from refmodel.progress import warn
from rtl_tb.design.reading.copies import copy_of, unmarked
from rtl_tb.design.reading.file_lists import FileList
from rtl_tb.design.reading.keywords import escaped
from rtl_tb.design.remarks import pass_on
from rtl_tb.design.vhdl import text
from rtl_tb.design.vhdl.core import Vhdl
from rtl_tb.design.vhdl.ghdl import STANDARDS, Elaboration, Unit, elaborated, units_of
from rtl_tb.design.vhdl.ports import entity_ports
from rtl_tb.design.wiring.links import Wiring
from rtl_tb.export.package import VHDL_PACKAGE_FILE, vhdl_package_text
from rtl_tb.export.render import render
from rtl_tb.simulators.base import BuildError, Port, Sources

_SUFFIXES = (".vhd", ".vhdl")
_BINDING = re.compile(r"(\w+) \[entity\]\n(?:.*\[port \w+\]\n)*.*?(\w+) \[arch\]")  # in GHDL's tree of instances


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


def _top(units: list[Unit], code: str, named: str | None, block: str) -> tuple[str, tuple[str, ...]]:
    """The entity, and what to elaborate. Its last architecture is the default, as it is for every tool."""
    entities = [unit for unit in units if unit.kind == "entity"]
    names = [unit.name for unit in entities]
    roots = [unit.name for unit in entities if unit.has_ports and not text.is_instantiated(unit.name, code)]
    only = names if len(names) == 1 or block in names else roots
    entity, _, chosen = re.sub(r"[\s)]", "", named or (only[0] if len(only) == 1 else block)).lower().partition("(")
    if any(unit.kind == "configuration" and unit.name == entity for unit in units):
        return text.configured_entity(entity, code), (entity,)
    if entity not in names:
        found = f"they hold {', '.join(names)}" if names else "they hold no entity"
        raise InputError(f"the files after --rtl have no entity {entity} ({found}): name the core with --top")
    architectures = _architectures(units, entity)
    if chosen not in ("", *architectures) or not architectures:
        found = f"only {', '.join(architectures)}" if architectures else "name its file"
        raise InputError(f"the files after --rtl have no architecture {chosen or 'at all'} of {entity}: {found}")
    return entity, (entity, chosen or architectures[-1])


def _architectures(units: list[Unit], entity: str) -> list[str]:
    return [unit.name for unit in units if unit.kind == "architecture" and unit.entity == entity]


def _refuse_twins(units: list[Unit]) -> None:
    first: dict[tuple[str, ...], Unit] = {}
    for unit in units:
        if (other := first.setdefault((unit.kind, unit.name, unit.entity), unit)) is not unit:
            what = f"{unit.kind} {unit.name}" + (f" of {unit.entity}" if unit.entity else "")
            raise InputError(f"{what} is defined twice, in {other.file} and in {unit.file}: leave one out")


def _name_choices(units: list[Unit], code: str, vhdl: Vhdl, found: Elaboration) -> None:
    """Says which of several architectures runs, and refuses a choice that nothing settles."""
    running: dict[str, dict[str, None]] = {}
    for entity, architecture in _BINDING.findall(found.printed):
        running.setdefault(entity, {})[architecture] = None
    for entity, chosen in running.items():
        if len(every := _architectures(units, entity)) < 2:
            continue
        what = f"{entity} has the architectures {', '.join(every)}"
        if entity != vhdl.entity and not found.in_order and text.is_bound_by_default(entity, code):
            raise InputError(
                f"{what}, and the files cannot be analysed in the order given, which would choose the last:"
                " put them in order, name the architecture in the instance, or leave the others out"
            )
        warn(f"{what}; {' and '.join(chosen)} {'runs' if len(chosen) == 1 else 'run'}")


def _package(config: Config, standard: str) -> Path:
    package = vhdl_package_text(config)
    if standard != "08":  # which brought bit strings of a stated length
        package = re.sub(r'(\d+)x"(\w+)"', lambda found: f'"{int(found[2], 16):0{found[1]}b}"', package)
    return copy_of(VHDL_PACKAGE_FILE, package)


def _under(
    standard: str, units: list[Unit], top: str | None, generics: Mapping[str, str], block: str, config: Config
) -> tuple[Vhdl, Elaboration]:
    texts = {unit.file: read_text(unit.file) for unit in units}
    code = "\n".join(map(text.code_of, texts.values()))
    _refuse_twins(units)
    entity, elaborate = _top(units, code, top, block)
    home = next(unit.file for unit in units if (unit.kind, unit.name) == ("entity", entity))
    edited = copy_of(home.name, text.with_generics(texts[home], entity, generics)) if generics else home
    files = tuple(edited if file == home else file for file in texts)
    if all((unit.kind, unit.name) != ("package", Path(VHDL_PACKAGE_FILE).stem) for unit in units):
        files = (_package(config, standard), *files)
    vhdl = Vhdl(files, entity, elaborate, standard)
    with tempfile.TemporaryDirectory(prefix="refmodel-") as folder:
        found = elaborated(vhdl, Path(folder))
    _name_choices(units, code, vhdl, found)
    pass_on("ghdl", found.printed, {file.name for file in texts})
    return vhdl, found


def _elaborated(
    files: Sequence[Path], top: str | None, generics: Mapping[str, str], block: str, config: Config
) -> tuple[Vhdl, Elaboration]:
    """Under the first standard that takes the files. If none does, the fault is from the first that parses them."""
    syntax_errors, errors = list[BuildError](), list[BuildError]()
    for standard in STANDARDS:
        try:
            with tempfile.TemporaryDirectory(prefix="refmodel-") as folder:
                units = [unit for file in files for unit in units_of(file, standard, Path(folder))]
        except BuildError as error:
            syntax_errors.append(error)
            continue
        try:
            return _under(standard, units, top, generics, block, config)
        except BuildError as error:
            errors.append(error)
    raise (errors or syntax_errors)[0]


def vhdl_sources(
    files: Sequence[Path], top: str | None, generics: Mapping[str, str], block: Block, config: Config, wiring: Wiring
) -> tuple[Sources, dict[str, Port], Wiring]:
    """What the bench builds, the core's ports, and the wiring without ties to ports of no bits."""
    by_text: dict[str, Path] = {}
    for file in files:  # a second copy of a file changes nothing
        by_text.setdefault(read_text(file), file)
    own = [unmarked(file.resolve()) for file in by_text.values()]
    vhdl, found = _elaborated(own, top, generics, block.name, config)
    wires, integers, empty = entity_ports(found, vhdl.entity, wiring, block.ports(config))
    # VHDL ignores letter case, so a port takes the port file's spelling.
    spelt = {name.lower(): name for name in (*wiring.ties, *(link.port for link in wiring.links))}
    ports = {spelt.get(name, name): port for name, port in wires.items()}
    inputs = [name for name, port in ports.items() if port.direction == "input"]
    outputs = [name for name in ports if name not in inputs]
    stand_in = render(
        "vhdl/stand_in.sv",
        top=escaped(vhdl.entity),
        ports={escaped(name): port for name, port in ports.items()},
        inputs=[*map(escaped, inputs)],
        outputs=[*map(escaped, outputs)],
    )
    vhdl = replace(vhdl, inputs=[*map(str.lower, inputs)], outputs=[*map(str.lower, outputs)], integers=integers)
    ties = {name: value for name, value in wiring.ties.items() if name.lower() not in empty}
    return Sources((copy_of(f"{vhdl.entity}.sv", stand_in),), vhdl.entity, vhdl=vhdl), ports, replace(wiring, ties=ties)
