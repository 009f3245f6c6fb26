"""A core to be tested: the shipped one or the user's, with its ports checked."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path

from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.streams import Block
from refmodel.progress import warn
from rtl_tb.design.cores import core_files
from rtl_tb.design.project import PACKAGE, Project
from rtl_tb.design.reading.copies import copy_of
from rtl_tb.design.reading.elaboration import Elaborated
from rtl_tb.design.reading.file_lists import FileList, Libraries
from rtl_tb.design.reading.syntax import renamed, spare_names
from rtl_tb.design.remarks import pass_on
from rtl_tb.design.vhdl.project import is_vhdl, vhdl_sources
from rtl_tb.design.wiring.check import require_ports
from rtl_tb.design.wiring.enables import with_enables
from rtl_tb.design.wiring.links import Wiring
from rtl_tb.design.wiring.portfile import read_wiring
from rtl_tb.export.package import PACKAGE_FILE, block_constants, package_text, shared_constants
from rtl_tb.simulators.base import BuildError, Port, Simulator, Sources


@dataclass(frozen=True)
class Rtl:
    """What a user says of their core. With no files, it is the shipped one."""

    files: Sequence[Path] = ()
    top: str | None = None
    port_file: Path | None = None
    includes: Sequence[Path] = ()
    defines: Sequence[tuple[str, str]] = ()
    parameters: Sequence[tuple[str, str]] = ()
    lists: Sequence[Path] = ()  # whose files come first
    libraries: Libraries = field(default_factory=Libraries)

    def unlisted(self) -> "Rtl":
        """With what the lists say, and what any .f among the files does. The other options have the last word."""
        listed = FileList(libraries=deepcopy(self.libraries))
        for file in (*self.lists, *self.files):
            if file in self.lists or file.suffix.lower() == ".f":
                listed.read(file)
            else:
                listed.add(file)
        files = listed.files or listed.libraries.files
        if (self.lists or self.files) and not files:
            raise InputError(f"{(*self.lists, *self.files)[0]} lists no source: name the core's files in it")
        includes, defines = [*self.includes, *listed.includes], [*listed.defines, *self.defines]
        top, parameters = self.top or listed.top, [*listed.parameters, *self.parameters]
        return Rtl(files, top, self.port_file, includes, defines, parameters, libraries=listed.libraries)

    def project(self, top: str | None = None) -> Project:
        return Project(self.files, self.includes, dict(self.defines), self.libraries, top)


@dataclass(frozen=True)
class Design:
    block: Block
    config: Config
    sources: Sources  # without the package, unless it is the user's own
    wiring: Wiring
    ports: Mapping[str, Port]
    borrowed: frozenset[Path] = frozenset()  # the shipped files among a user's
    names: frozenset[str] = frozenset()  # of the user's modules and packages, which a bench must not take


def with_package(sources: Sources, config: Config, folder: Path) -> Sources:
    """`sources`, after a package for `config` that is written in the build's folder, unless they have their own."""
    if sources.has_package:
        return sources
    (folder / PACKAGE_FILE).write_text(package_text(config))
    return replace(sources, files=(Path(PACKAGE_FILE), *sources.files))


def _borrowed_files(project: Project, top: str, config: Config) -> list[Path]:
    """A shipped module or package whose name the user has taken is renamed, for the shipped modules alone."""
    modules = project.borrow(top).files
    if not modules:
        return []
    warn(f"{top} uses modules that are not among its files, and gets the shipped ones: {', '.join(modules)}")
    if not (spares := spare_names([PACKAGE, *modules], project.defined)):
        return list(modules.values())
    if shared := [name for name in spares if name != PACKAGE]:
        warn(f"the shipped modules keep their own {', '.join(shared)}; yours of that name serve your modules only")
    texts = {PACKAGE_FILE: package_text(config)} if PACKAGE in spares else {}
    texts |= {file.name: file.read_text(encoding="utf-8") for file in modules.values()}
    return [copy_of(f"shipped_{name}", renamed(text, spares)) for name, text in texts.items()]


def _require_widths(elaborated: Elaborated, package: str, block: Block, config: Config) -> None:
    wanted = block_constants(block, config) | shared_constants(config)
    theirs = {name: elaborated.constant(package, name) for name in wanted}
    if differing := [name for name, value in wanted.items() if theirs[name] not in (None, value)]:
        name = next((name for name in differing if not name.endswith("_LSB")), differing[0])
        raise InputError(
            f"your {package} has {name} = {theirs[name]}, but the vectors need {wanted[name]}: "
            "write both with one configuration, or leave the package out"
        )


def _users_design(block: Block, config: Config, wiring: Wiring, rtl: Rtl) -> tuple[Design, list[str]]:
    """The design without its ports, and its generated packages."""
    project = rtl.project(rtl.top or wiring.top)
    top = project.top(rtl.top or wiring.top, block.name)
    borrowed = _borrowed_files(project, top, config)
    files, includes = (*project.compiled, *borrowed), tuple(project.includes)
    sources = Sources(files, top, includes, dict(rtl.defines), dict(rtl.parameters), PACKAGE in project.defined)
    design = Design(block, config, sources, wiring, {}, frozenset(borrowed), frozenset(project.defined))
    return design, project.generated_packages


def _vhdl_design(block: Block, config: Config, wiring: Wiring, rtl: Rtl, simulator: Simulator) -> Design:
    if simulator.name != "ghdl":
        raise InputError(f"{rtl.files[0]} is VHDL, which only `refmodel cosim` runs, on GHDL: leave out any --sim")
    if rtl.libraries.files and rtl.libraries.files != rtl.files:
        raise InputError(
            f"{rtl.libraries.files[0]} is named as a library, which VHDL has no use for: list it as a file"
        )
    if rtl.defines:
        raise InputError("VHDL has no macros: set a generic with -P, not -D")
    sources, ports, wiring = vhdl_sources(rtl.files, rtl.top or wiring.top, dict(rtl.parameters), block, config, wiring)
    return Design(block, config, sources, wiring, ports, names=frozenset([sources.top]))


def _require_verilog_values(parameters: Sequence[tuple[str, str]]) -> None:
    for name, value in parameters:
        if not re.fullmatch(r"""-?[0-9][0-9._]*|[0-9]*'\w+|"[^"\\\n]*\"""", value):
            raise InputError(f"parameter {name} = {value} must be a number, or a string in double quotes")


def load_design(block: Block, config: Config, simulator: Simulator, rtl: Rtl | None = None) -> Design:
    """A missing port or a wrong width is an InputError, and so are sources that do not compile."""
    rtl = (rtl or Rtl()).unlisted()
    for include in rtl.includes:
        if not include.is_dir():
            raise InputError(f"{include} is not a folder: name the folder that holds the included files")
    wiring = read_wiring(rtl.port_file, block, config)
    if not is_vhdl(rtl.files):
        _require_verilog_values(rtl.parameters)
    if is_vhdl(rtl.files):
        design, packages = _vhdl_design(block, config, wiring, rtl, simulator), list[str]()
    elif rtl.files:
        design, packages = _users_design(block, config, wiring, rtl)
    elif rtl.top or rtl.port_file:
        raise InputError("--top and --ports describe your own core: name its files with --rtl")
    else:
        sources = Sources(tuple(core_files(block.name)), block.name, (), dict(rtl.defines), dict(rtl.parameters))
        design, packages = Design(block, config, sources, wiring, {}), []
    with tempfile.TemporaryDirectory(prefix="refmodel-") as folder:
        sources = with_package(design.sources, config, Path(folder))
        elaborated = Elaborated(sources, Path(folder), simulator.macro)
        for package in packages:
            _require_widths(elaborated, package, block, config)
        # Where slang finds fault, the simulator has the last word, and its own message.
        ports = elaborated.ports(wiring.interfaces) or simulator.ports(sources, Path(folder))
        if rtl.files and not sources.vhdl:
            with suppress(BuildError):  # which the build itself reports, unless another simulator stands in
                own = {file.name for file in design.sources.files if file not in design.borrowed}
                pass_on(simulator.name, simulator.remarks(sources, Path(folder)), own)
    wiring = with_enables(design.wiring, ports)
    require_ports(wiring, design.sources.top, ports)
    return replace(design, wiring=wiring, ports=ports)
