"""`refmodel synth`: area and clock rate on an ECP5-85."""

import argparse
from dataclasses import asdict

from refmodel.cli.block_options import DATAPATH_CORES, cores_named
from refmodel.cli.options import add_config_options, add_json_option, config_from, print_summary
from refmodel.progress import progress
from rtl_tb.synthesis.measure import TARGET_MHZ, Synthesis, synthesise
from rtl_tb.synthesis.netlist import DEVICE, Area


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"Exits 1 if a core has a latch, misses {TARGET_MHZ} MHz, or the datapath does not fit."
    parser.add_argument("stem", metavar="STEM|all", help="the core to measure")
    parser.add_argument("--area-only", action="store_true", help="skip place and route, and so the clock rate")
    add_config_options(parser)
    add_json_option(parser)


def _total(results: list[Synthesis]) -> Area:
    return Area(*map(sum, zip(*(result.area for result in results), strict=True)))


def _row(label: str, area: Area) -> str:
    return f"{label:<12}{area.luts:>8,}{area.flip_flops:>12,}{area.multipliers:>13}{area.rams:>6}"


def _core_row(result: Synthesis) -> str:
    row = f"{_row(result.stem, result.area)}{len(result.latches):>9}"
    if timing := result.timing:
        delays = f"{timing.logic_ns} ns logic, {timing.routing_ns} ns routing"
        row += f"{timing.mhz:>7.1f}   {timing.start} -> {timing.end} ({delays})"
    return row


def _problems(results: list[Synthesis], needed: Area) -> list[str]:
    problems = [f"{result.stem} has a latch on {name}." for result in results for name in result.latches]
    problems += [f"{r.stem} misses {TARGET_MHZ} MHz." for r in results if r.timing and r.timing.mhz < TARGET_MHZ]
    over = [name for name, used, most in zip(Area._fields, needed, DEVICE, strict=True) if used > most]
    return problems + [f"The device has too few {name.replace('_', '-')}." for name in over]


def run(args: argparse.Namespace) -> int:
    config, stems = config_from(args), cores_named(args.stem)
    results = [
        synthesise(stem, config, timed=not args.area_only) for stem in progress(stems, "synthesis", len(stems), "core")
    ]
    totals = {"ECP5-85": DEVICE}
    if len(results) > 1:
        datapath = _total([result for result in results if result.stem in DATAPATH_CORES])
        totals = {"datapath": datapath, "all cores": _total(results), **totals}
    problems = _problems(results, totals.get("datapath", results[0].area))

    heading = f"{'core':<12}{'LUTs':>8}{'flip-flops':>12}{'multipliers':>13}{'RAMs':>6}{'latches':>9}"
    heading += "" if args.area_only else f"{'MHz':>7}   longest path"
    lines = [heading, *map(_core_row, results), *(_row(label, area) for label, area in totals.items()), *problems]
    cores = {
        r.stem: r.area._asdict() | {"latches": r.latches} | (asdict(r.timing) if r.timing else {}) for r in results
    }
    summary = {
        "cores": cores,
        "totals": {label: area._asdict() for label, area in totals.items()},
        "problems": problems,
    }
    print_summary(args, summary, "\n".join(lines))
    return int(bool(problems))
