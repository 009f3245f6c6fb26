"""Runs Yosys on a core. Results are kept by content, since a run takes up to minutes."""

import gzip
import hashlib
import json
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from refmodel.cache import cache_folder
from refmodel.config.settings import Config
from refmodel.outputs import output_file
from rtl_tb.design.cores import core_files
from rtl_tb.yosys.launcher import DesignError, scratch_folder, yosys

_CONSTANT = re.compile(r"(localparam int (\w+) = .*\n)")
_FUNCTION = re.compile(r"(function [^(]* (\w+)\(.*?endfunction\n)", re.DOTALL)
_LATCH = re.compile(r"(?<!No )[Ll]atch inferred for signal `([^' ]*)")


class Core(NamedTuple):
    top: str
    texts: Mapping[str, str]  # by file name: SystemVerilog, or one file of Yosys's own RTLIL
    clock: str = "clk"
    latches: tuple[str, ...] = ()  # those that were found in making the texts


def core_texts(block: str, config: Config, folder: Path) -> dict[str, str]:
    """By file name. The package keeps only what this core uses, so that no other width costs a new run."""
    from rtl_tb.export.package import PACKAGE_FILE, package_text  # it loads the models, which --help need not

    texts = {file.name: file.read_text(encoding="utf-8") for file in core_files(block, folder)}
    used = set(re.findall(r"\w+", "\n".join(texts.values())))
    declared = package_text(config)
    functions = "".join(text for text, name in _FUNCTION.findall(declared) if name in used)
    used.update(re.findall(r"\w+", functions))
    package = "".join(line for line, name in _CONSTANT.findall(declared) if name in used) + functions
    return {PACKAGE_FILE: f"package refmodel_pkg;\n{package}endpackage\n", **texts}


def kept(key: object, work: Callable[[Path], Any]) -> Any:
    """What `work` makes in a scratch folder, or made earlier for the same key."""
    path = cache_folder("synthesis") / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}.json.gz"
    try:
        return json.loads(gzip.decompress(path.read_bytes()))
    except (OSError, EOFError, ValueError):
        pass
    with scratch_folder() as scratch:
        result = work(scratch)
    with output_file(path) as temporary:
        temporary.write_bytes(gzip.compress(json.dumps(result).encode(), 1))
    return result


def map_core(core: Core, script: str, folder: Path) -> dict[str, Any]:
    """The netlist that `script` makes of the core, and the signals that became latches."""
    for name, text in core.texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    reader = "read_rtlil" if name.endswith(".il") else "read_verilog -sv"
    steps = f"{reader} {' '.join(core.texts)}; {script.format(top=core.top)}; write_json n.json"
    try:
        log = yosys().run(["-p", steps], folder)
    except DesignError as error:
        raise error.blaming(core.top) from None
    latches = sorted({*core.latches, *(name.replace("\\", "") for name in _LATCH.findall(log))})
    return {"module": json.loads((folder / "n.json").read_bytes())["modules"][core.top], "latches": latches}
