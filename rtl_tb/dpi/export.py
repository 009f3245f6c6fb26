"""The files that `refmodel hdl --dpi` adds, each as its text under its relative path."""

from pathlib import Path

from refmodel.config.settings import Config
from refmodel.golden.catalog import block_named, known_blocks
from rtl_tb.design.cores import core_files
from rtl_tb.dpi.server import fingerprint, settings_of
from rtl_tb.export.files import file_list
from rtl_tb.export.render import render

_HERE = Path(__file__).parent
_C_NAMES = "refmodel_pipe_"


def dpi_files(config: Config, prefix: str = "") -> dict[str, str]:
    """The package and the C file. The prefix goes on the C functions, so that two exports can be linked together."""
    blocks = [(block, block.ports(config), fingerprint(block, config)) for block in map(block_named, known_blocks())]
    files = {
        "refmodel_dpi_pkg.sv": render("dpi_package.sv", blocks=blocks, settings=settings_of(config)),
        "refmodel_dpi.c": (_HERE / "refmodel_dpi.c").read_text(encoding="utf-8"),
    }
    return {name: text.replace(_C_NAMES, prefix + _C_NAMES) for name, text in files.items()}


def example_files() -> dict[str, str]:
    """Benches for shipped cores, each with a list of its SystemVerilog files."""
    files = {}
    for bench in sorted(_HERE.glob("examples/*_dpi_tb.sv")):
        cores = (file.name for file in core_files(bench.stem.removesuffix("_dpi_tb")))
        path = f"benches/{bench.name}"
        files[path] = bench.read_text(encoding="utf-8")
        files[f"{bench.stem}.f"] = file_list("refmodel_dpi_pkg.sv", *cores, path)
    return files
