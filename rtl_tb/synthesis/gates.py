"""A core's area in a standard-cell library: its logic in NAND2 equivalents, and its RAMs in bits."""

import gzip
import json
import re
import zlib
from pathlib import Path
from typing import Any, NamedTuple

from refmodel.config.settings import Config
from refmodel.errors import InputError
from rtl_tb.design.cores import HDL_FOLDER
from rtl_tb.synthesis.runs import Core, core_texts, kept, map_core
from rtl_tb.yosys.launcher import yosys

# RAMs stay whole, since a chip would take them from a memory compiler. ROMs become logic.
_SCRIPT = (
    "synth -flatten -top {top} -run :fine; memory_map -rom-only; opt -full; techmap; opt -fast; "
    "dfflibmap -liberty cells.lib; abc -liberty cells.lib -script +strash;dch;amap; opt_clean; "
    "tee -o stat.json stat -json -liberty cells.lib"
)
# Mapped for area alone, this becomes the library's smallest two-input NAND, whatever it is called.
_UNIT = Core("unit", {"unit.sv": "module unit (input a, b, output y); assign y = !(a && b); endmodule\n"})


class Gates(NamedTuple):
    nand2_gates: int  # flip-flops included
    memory_bits: int


def _read_library(liberty: Path) -> bytes:
    text = liberty.read_bytes()
    if text.startswith(b"\x1f\x8b"):
        try:
            text = gzip.decompress(text)
        except (OSError, EOFError, zlib.error):
            raise InputError(f"{liberty} is a damaged gzip file: fetch it again") from None
    if not re.search(rb"\blibrary\s*\(", text):
        raise InputError(f"{liberty} is not a Liberty file: name a library's .lib text, not its compiled .db")
    return text.removeprefix(b"\xef\xbb\xbf")


def _mapped(core: Core, library: bytes) -> dict[str, Any]:
    def work(folder: Path) -> dict[str, Any]:
        (folder / "cells.lib").write_bytes(library)
        mapped = map_core(core, _SCRIPT, folder)
        rams = [cell["parameters"] for cell in mapped["module"]["cells"].values() if cell["type"] == "$mem_v2"]
        return {
            "area": json.loads((folder / "stat.json").read_bytes())["design"].get("area", 0),
            "memory_bits": sum(int(ram["SIZE"], 2) * int(ram["WIDTH"], 2) for ram in rams),
            "latches": mapped["latches"],
        }

    found: dict[str, Any] = kept((yosys().version, _SCRIPT, core.texts, library), work)
    return found


def count_gates(
    block: str, config: Config, liberty: Path, folder: Path = HDL_FOLDER, *, core: Core | None = None
) -> tuple[Gates, list[str]]:
    """The area of `core`, or else of the shipped one, and the signals that became latches."""
    library = _read_library(liberty)
    if not (unit := _mapped(_UNIT, library)["area"]):
        raise InputError(f"{liberty} gives its NAND2 cell no area: name a library with `area` attributes")
    found = _mapped(core or Core(block, core_texts(block, config, folder)), library)
    return Gates(round(found["area"] / unit), found["memory_bits"]), found["latches"]
