"""Synthesises a core for an FPGA, and places and routes it on an ECP5-85."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.catalog import CHIP
from rtl_tb.design.cores import HDL_FOLDER
from rtl_tb.synthesis.netlist import Area, area_of, register_ports, signal_driven_by
from rtl_tb.synthesis.runs import Core, core_texts, kept, map_core
from rtl_tb.yosys.launcher import DesignError, nextpnr, yosys

TARGET_MHZ, CHIP_MHZ = 50, 40  # for a core by itself, and for all of them together
# The last stage of each only names cells and prints, and is slow on a large core.
_SCRIPTS = {
    "ecp5": "synth_ecp5 -top {top} -latches warn -run :check; blackbox =A:whitebox",
    "xilinx": "synth_xilinx -family xc7 -top {top} -flatten -noiopad -noclkbuf -run :check; blackbox =A:whitebox",
}
_PLACE = "--85k --package CABGA381 --freq {mhz} --seed 1 --timing-allow-fail --ignore-loops"


@dataclass(frozen=True)
class Timing:
    mhz: float
    start: str  # of the longest path
    end: str
    logic_ns: float
    routing_ns: float


@dataclass(frozen=True)
class Synthesis:
    block: str
    area: Area
    latches: list[str]
    timing: Timing | None  # None if only the area was asked for


def target_mhz(block: str) -> int:
    return CHIP_MHZ if block == CHIP else TARGET_MHZ


def _place_options(block: str) -> str:
    return _PLACE.format(mhz=target_mhz(block))


def _place(block: str, core: Core, module: dict[str, Any], folder: Path) -> dict[str, Any]:
    register_ports(module, core.clock)
    (folder / "n.json").write_text(json.dumps({"modules": {core.top: module}}))
    try:
        nextpnr().run([*_place_options(block).split(), "--json", "n.json", "--report", "report.json"], folder)
    except DesignError as error:
        raise InputError(f"nextpnr cannot place {core.top}. Fix this, or add --area-only:{error}") from None
    report = json.loads((folder / "report.json").read_bytes())
    name, clock = min(report["fmax"].items(), key=lambda item: item[1]["achieved"])  # a gated clock counts as another
    paths = (each for each in report["critical_paths"] if each["from"].endswith(name) and each["to"].endswith(name))
    path = next(paths)["path"]
    routing = sum(step["delay"] for step in path if step["type"] == "routing")
    return {
        "mhz": round(clock["achieved"], 1),
        "start": signal_driven_by(module, path[0]["to"]["cell"]),
        "end": signal_driven_by(module, path[-1]["to"]["cell"]),
        "logic_ns": round(sum(step["delay"] for step in path) - routing, 1),
        "routing_ns": round(routing, 1),
    }


def synthesise(
    block: str,
    config: Config,
    *,
    timed: bool = True,
    folder: Path = HDL_FOLDER,
    target: str = "ecp5",
    core: Core | None = None,
) -> Synthesis:
    """The area of `core`, or else of the shipped one. If `timed`, also its clock rate on the ECP5, which is slow."""
    own, script = core or Core(block, core_texts(block, config, folder)), _SCRIPTS[target]
    mapping, timed = (yosys().version, script, own.texts), timed and target == "ecp5"
    placing = (*mapping, nextpnr().version, _place_options(block)) if timed else None
    mapped = kept(mapping, lambda scratch: map_core(own, script, scratch))
    area = area_of(mapped["module"])
    timing = Timing(**kept(placing, lambda scratch: _place(block, own, mapped["module"], scratch))) if timed else None
    return Synthesis(block, area, mapped["latches"], timing)
