"""`refmodel synth`: area and clock rate on an FPGA, or area in a standard-cell library."""

import argparse
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from refmodel.cli.block_options import DATAPATH_CORES, cores_named, is_chip
from refmodel.cli.options import add_config_options, add_json_option, config_from, print_summary
from refmodel.cli.rtl_options import add_rtl_options, rtl_from
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.catalog import CHIP
from refmodel.progress import progress
from rtl_tb.synthesis.gates import count_gates
from rtl_tb.synthesis.measure import CHIP_MHZ, TARGET_MHZ, Timing, synthesise, target_mhz
from rtl_tb.synthesis.netlist import DEVICE
from rtl_tb.synthesis.runs import Core
from rtl_tb.yosys.launcher import yosys

_YOURS = "yours"
_HEADINGS = {"luts": "LUTs", "flip_flops": "flip-flops", "rams": "RAMs", "nand2_gates": "NAND2 gates"}


class _Core(NamedTuple):
    area: dict[str, int]
    latches: list[str]
    timing: Timing | None = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        f"Exits 1 if a core has a latch or, on the ECP5, if it misses {TARGET_MHZ} MHz or the datapath does not fit."
        f" The chip must reach {CHIP_MHZ} MHz; it is slow to place, so `all` leaves it out."
    )
    parser.add_argument("block", metavar="BLOCK|all|chip", help="the core to measure")
    parser.add_argument("--area-only", action="store_true", help="skip place and route, and so the clock rate")
    technology = parser.add_mutually_exclusive_group()
    technology.add_argument(
        "--target", choices=("ecp5", "xilinx"), type=str.lower, help="a Lattice ECP5-85 (default), or Xilinx 7 series"
    )
    technology.add_argument(
        "--liberty", type=Path, metavar="FILE", help="count NAND2 equivalents in this standard-cell library"
    )
    add_rtl_options(parser)
    add_config_options(parser)
    add_json_option(parser)


def _measure(block_name: str, config: Config, args: argparse.Namespace, core: Core | None = None) -> _Core:
    if args.liberty:
        gates, latches = count_gates(block_name, config, args.liberty, core=core)
        return _Core(gates._asdict(), latches)
    found = synthesise(block_name, config, timed=not args.area_only, target=args.target or "ecp5", core=core)
    return _Core(found.area._asdict(), found.latches, found.timing)


def _total(cores: list[_Core]) -> dict[str, int]:
    return {name: sum(core.area[name] for core in cores) for name in cores[0].area}


def _row(label: str, cells: Iterable[object]) -> str:
    return f"{label:<12}" + "".join(f"{cell:>13{',' if isinstance(cell, int) else ''}}" for cell in cells)


def _table(cores: dict[str, _Core], totals: dict[str, dict[str, int]]) -> Iterator[str]:
    first = next(iter(cores.values()))
    heading = _row("core", [*(_HEADINGS.get(name, name.replace("_", " ")) for name in first.area), "latches"])
    yield f"{heading}{'MHz':>7}   longest path" if first.timing else heading
    for block_name, (area, latches, timing) in cores.items():
        row = _row(block_name, [*area.values(), len(latches)])
        if timing:
            delays = f"{timing.logic_ns} ns logic, {timing.routing_ns} ns routing"
            row += f"{timing.mhz:>7.1f}   {timing.start} -> {timing.end} ({delays})"
        yield row
    yield from (_row(label, area.values()) for label, area in totals.items())


def _problems(cores: dict[str, _Core]) -> Iterator[str]:
    for block_name, (_, latches, timing) in cores.items():
        yield from (f"{block_name} has a latch on {name}." for name in latches)
        if timing and timing.mhz < target_mhz(block_name):
            yield f"{block_name} misses {target_mhz(block_name)} MHz."


def _users_core(args: argparse.Namespace, block_names: list[str], config: Config) -> Core | None:
    if not (args.rtl or args.lists):
        if args.top or args.ports or args.include or args.define or args.parameter:
            raise InputError("--top, --ports, -I, -D and -P describe your own core: name its files with --rtl")
        return None
    if block_names == [CHIP]:
        raise InputError("--rtl or -f is the core of one block: name the block, not `chip`")
    from rtl_tb.synthesis.users_core import users_core

    timed = not (args.area_only or args.liberty or args.target == "xilinx")
    return users_core(block_names[0], config, rtl_from(args, block_names), timed=timed)


def run(args: argparse.Namespace) -> int:
    config, block_names = config_from(args), [CHIP] if is_chip(args.block) else cores_named(args.block)
    own = _users_core(args, block_names, config)
    cores = {
        block_name: _measure(block_name, config, args)
        for block_name in progress(block_names, "synthesis", len(block_names), "core")
    }
    if own:
        cores[_YOURS] = _measure(block_names[0], config, args, own)
    totals, problems = {}, list(_problems(cores))
    if len(block_names) > 1:
        totals["datapath"] = _total([cores[block_name] for block_name in DATAPATH_CORES])
        totals["all cores"] = _total(list(cores.values()))
    if not args.liberty and args.target != "xilinx":
        needed, totals["ECP5-85"] = (
            totals.get("datapath", cores[_YOURS if own else block_names[0]].area),
            DEVICE._asdict(),
        )
        over = [name for name, most in DEVICE._asdict().items() if needed[name] > most]
        problems += [f"The device has too few {name.replace('_', '-')}." for name in over]
    figures = {
        block_name: {**core.area, "latches": core.latches, **(asdict(core.timing) if core.timing else {})}
        for block_name, core in cores.items()
    }
    summary = {"cores": figures, "totals": totals, "problems": problems, "yosys": yosys().version}
    print_summary(args, summary, "\n".join([*_table(cores, totals), *problems]))
    return int(bool(problems))
