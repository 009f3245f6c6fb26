"""Options of the commands that can run their firmware on the simulated chip."""

import argparse
from pathlib import Path

from refmodel.cli.block_options import whole_number
from refmodel.cli.rtl_options import macro_definition
from refmodel.errors import InputError

LATENCY = 40
_RANGES = {"latency": range(2, 100_001), "reads": range(1, 257)}


def add_chip_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--on", choices=("model", "rtl"), type=str.lower, help="rtl simulates the chip on Verilator")
    group = parser.add_argument_group("with --on rtl")
    add = group.add_argument
    add(
        "--rtl",
        nargs="+",
        action="extend",
        default=[],
        type=Path,
        metavar="FILE",
        help="modules that replace shipped ones",
    )
    add("-I", "--include", action="append", default=[], type=Path, metavar="DIR", help="a folder of included files")
    add("-D", "--define", action="append", default=[], type=macro_definition, metavar="NAME[=VALUE]", help="a macro")
    add("--latency", type=whole_number, metavar="CLOCKS", help=f"memory latency (default {LATENCY})")
    add("--reads", type=whole_number, metavar="COUNT", help="most read bursts outstanding (default: no limit)")
    add("--burst", type=int, choices=(1, 2, 4, 8), metavar="BEATS", help="of a read at feature points (default 8)")


def refuse_chip_conflicts(args: argparse.Namespace) -> None:
    given = args.rtl or args.include or args.define or {args.latency, args.reads, args.burst} != {None}
    if args.on != "rtl" and given:
        raise InputError("--rtl, --include, --define, --latency, --reads and --burst describe the chip: add --on rtl")
    if args.on == "rtl" and args.float:
        raise InputError("the float model has no RTL: leave out one of --float and --on rtl")
    for name, allowed in _RANGES.items():
        if (value := getattr(args, name)) is not None and value not in allowed:
            raise InputError(f"--{name} {value} must be from {allowed[0]} to {allowed[-1]}")
