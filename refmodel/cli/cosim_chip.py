"""`refmodel cosim chip`: the whole chip against system vectors."""

import argparse
from dataclasses import replace
from pathlib import Path

from refmodel.cli.options import config_from
from refmodel.cli.rtl_options import rtl_from
from refmodel.config.files import split_assignment, with_settings
from refmodel.errors import InputError
from refmodel.golden.catalog import CHIP
from refmodel.golden.files.contents import Contents
from refmodel.golden.files.stored import case_folders
from refmodel.progress import progress
from refmodel.system.files import read_case, verify_case
from refmodel.system.sets import all_cases, survey, write_set
from rtl_tb.bench.runner import Options
from rtl_tb.chip.bench.runner import simulate
from rtl_tb.chip.bench.verdict import ChipCosimulation
from rtl_tb.chip.system.sources import chip_sources
from rtl_tb.simulators.choice import fast_simulator, simulator_named


def system_vectors(args: argparse.Namespace, made: Path, name: str | None = None) -> list[Contents]:
    """The verified cases, or the one of that `name`. With no --vectors, a set is written in `made`."""
    if given := [key for key in ("top", "ports", "parameter", "coverage") if getattr(args, key, None)]:
        raise InputError(f"--{given[0]} is for one block's core, not for the chip: leave it out")
    if not args.vectors:
        write_set(made, all_cases(config_from(args)))
    folders = case_folders(args.vectors or made, CHIP, name)
    stored = verify_case(folders[0]).config
    asked = config_from(args) if args.config else with_settings(stored, map(split_assignment, args.set))
    return [verify_case(folder, asked) for folder in folders]


def cosimulate_chip(args: argparse.Namespace, options: Options, made: Path) -> ChipCosimulation:
    if args.video is not None:
        raise InputError("a clip runs on the whole chip through its firmware: use refmodel sprite CLIP --on rtl")
    simulator = fast_simulator(args.sim) or simulator_named(args.sim)
    options = replace(options, plain=args.bench != "cocotb")  # its bus models are the stricter, and the faster
    sources, replaced = chip_sources(rtl_from(args, [CHIP]))
    folders = [case.folder for case in system_vectors(args, made, args.case)]
    outcomes = progress(
        simulate(sources, simulator, folders, options), f"simulating on {simulator.name}", len(folders), "case"
    )
    not_reached = {"coverage_bins": survey(map(read_case, folders)).missed}
    return ChipCosimulation(replaced, not_reached, steady=options.steady, outcomes=list(outcomes))
