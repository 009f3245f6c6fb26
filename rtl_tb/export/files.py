"""The files that `refmodel hdl` writes, each as its text under its relative path."""

import shlex
from pathlib import Path

from refmodel.config.settings import Config
from refmodel.golden.catalog import BLOCK_NAMES, CHIP, block_named
from refmodel.golden.plugins.declaration import PluggedBlock
from refmodel.golden.streams import Block
from rtl_tb.bench.sources import LIBRARY, bench_texts, library_of
from rtl_tb.chip.bench import PLAIN_BENCH
from rtl_tb.chip.system.sources import SYSTEM_FILES
from rtl_tb.design.cores import core_files
from rtl_tb.design.loading import Design
from rtl_tb.design.wiring.check import implied_ports, require_ports
from rtl_tb.design.wiring.links import Wiring
from rtl_tb.design.wiring.portfile import block_of, read_wiring
from rtl_tb.design.wiring.signals import channels
from rtl_tb.export.c_driver import HEADER_FILE, driver_files
from rtl_tb.export.c_tracker import tracker_files
from rtl_tb.export.package import PACKAGE_FILE, VHDL_PACKAGE_FILE, package_text, vhdl_package_text
from rtl_tb.export.render import render
from rtl_tb.simulators.base import Sources


def _copies(files: list[Path], folder: str = "") -> dict[str, str]:
    return {f"{folder}{file.name}": file.read_text(encoding="utf-8") for file in files}


def _bench(block: Block, config: Config, wiring: Wiring) -> dict[str, str]:
    top, ports = wiring.top or block.name, implied_ports(wiring)
    require_ports(wiring, top, ports)
    texts = bench_texts(Design(block, config, Sources((), top), wiring, ports))
    return {f"benches/{name}": text for name, text in texts.items()}


def file_list(*names: str) -> str:
    return "".join(f"{name}\n" for name in (PACKAGE_FILE, *names))


def shipped_files(config: Config) -> dict[str, str]:
    """The package, the cores, the chip and its C, their plain benches, file lists and a FuseSoC core file."""
    library, cores, benches, lists = _copies(LIBRARY, "benches/"), dict[str, str](), {}, {}
    for block in (block for block in map(block_named, BLOCK_NAMES) if block.has_core):
        core = _copies(core_files(block.name))
        benches[block.name] = _bench(block, config, read_wiring(None, block, config))
        lists[f"{block.name}_tb.f"] = file_list(*core, *library, *benches[block.name])
        cores |= core
    chip, system = _copies(core_files(CHIP)), _copies([*SYSTEM_FILES, PLAIN_BENCH], "benches/")
    lists |= {"chip.f": file_list(*chip), "chip_tb.f": file_list(*chip, *system)}
    cores |= chip
    filesets = {"package": [PACKAGE_FILE], "cores": cores, "harness": library, "chip_bench": system}
    filesets |= {f"{block_name}_bench": bench for block_name, bench in benches.items()}
    return {
        PACKAGE_FILE: package_text(config),
        **cores,
        **driver_files(config),
        **tracker_files(config),
        **library,
        **system,
        **{name: text for bench in benches.values() for name, text in bench.items()},
        **lists,
        "cores.f": file_list(*cores),
        "refmodel.core": render("fusesoc.core", filesets=filesets, block_names=benches, header=HEADER_FILE),
    }


def own_bench_files(port_file: Path, config: Config) -> dict[str, str]:
    """A plain bench for the core that a port file describes. Its list leaves the core's own files to the user."""
    block = block_of(port_file)
    wiring = read_wiring(port_file, block, config)
    files = _copies(library_of(wiring), "benches/") | _bench(block, config, wiring)
    return {PACKAGE_FILE: package_text(config), f"{block.name}_tb.f": file_list(*files), **files}


def vhdl_package_files(config: Config) -> dict[str, str]:
    return {VHDL_PACKAGE_FILE: vhdl_package_text(config)}


def skeleton_files(block: Block, config: Config, *, vhdl: bool = False) -> dict[str, str]:
    """An empty module or entity, its port file, and the package that it uses."""
    top, ports = f"my_{block.name}", block.ports(config)
    origins = (loaded.source for loaded in (block.made_by if isinstance(block, PluggedBlock) else ()))
    plugins = [shlex.quote(ascii(source.shown)[1:-1]) for source in origins if not source.entry_point]
    values = {"plugins": plugins, "block": block, "top": top, "ports": ports, "channels": list(channels(ports))}
    if vhdl:
        sources = vhdl_package_files(config) | {f"{top}.vhd": render("vhdl/skeleton.vhd", **values)}
    else:
        sources = {PACKAGE_FILE: package_text(config), f"{top}.sv": render("skeleton.sv", **values)}
    return sources | {f"{top}.toml": render("ports.toml", **values)}
