"""`refmodel mutate`: plant faults, and count those that the vectors catch."""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from refmodel.cli.block_options import add_seed_options, cores_named, is_chip, whole_number
from refmodel.cli.options import add_config_options, add_json_option, config_from, print_summary
from refmodel.cli.rtl_options import add_rtl_options, rtl_from, stored_config
from refmodel.config.settings import Config
from refmodel.config.text import known_name
from refmodel.errors import InputError
from refmodel.golden.catalog import CHIP, block_named
from refmodel.progress import warn

if TYPE_CHECKING:
    from refmodel.golden.expected import Golden
    from refmodel.golden.files.manifest import Manifest
    from rtl_tb.mutation.campaign import Campaign


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exits 1 if a mutant survives that is not listed as equivalent. It needs Icarus."
    add = parser.add_argument
    add("block", metavar="BLOCK|all|chip", help="the block whose core to mutate, every block, or the top level")
    add("--vectors", type=Path, metavar="DIR", help="a vector set; default: the cases that `refmodel cosim` runs")
    add_seed_options(parser, "faults for each core (default 40)")
    add("--kind", action="append", default=[], metavar="NAME", help="only faults of this kind; may repeat")
    add("--equivalents", type=Path, metavar="FILE", help="reasons why some faults in your core change nothing")
    add("--jobs", type=whole_number, metavar="N", help="simulations at once (default: one for each processor)")
    add_rtl_options(parser)
    add_config_options(parser)
    add_json_option(parser)


def _written(root: Path, cases: "Iterable[Golden]") -> "list[Manifest]":
    from refmodel.golden.files.manifest import read_manifest
    from refmodel.golden.files.stored import write_case

    manifests = []
    for golden in cases:
        write_case(root / golden.case.name, golden)
        manifests.append(read_manifest(root / golden.case.name))
    return manifests


def _cases(
    args: argparse.Namespace, block_name: str, scratch: Path, *, real_size: bool
) -> "tuple[Config, list[Manifest], Callable[[], list[Manifest]]]":
    """The configuration, the usual cases, and a way to make the bulky ones."""
    from refmodel.golden.expected import answer
    from refmodel.golden.files.manifest import read_manifest
    from refmodel.golden.files.sets import all_cases
    from refmodel.golden.files.stored import case_folders
    from refmodel.golden.real_size.suite import real_size_case, real_size_names

    if args.vectors:
        folders = [case.resolve() for case in case_folders(args.vectors, block_name)]
        return stored_config(args, *folders), list(map(read_manifest, folders)), list
    block, config = block_named(block_name), config_from(args)
    made = list(all_cases(block, config))

    def bulky() -> "list[Manifest]":
        names = real_size_names(block, config, slow=not real_size)
        large = (answer(block, config, real_size_case(block, config, name)) for name in names)
        return _written(scratch, (golden for golden in made if golden.case.bulky)) + _written(scratch, large)

    return config, _written(scratch, (golden for golden in made if not golden.case.bulky)), bulky


def _campaign(args: argparse.Namespace, block_name: str, block_names: list[str]) -> "Campaign":
    from refmodel.threads import THREADS
    from rtl_tb.design.loading import load_design
    from rtl_tb.mutation.campaign import Effort, mutate
    from rtl_tb.mutation.faults import RULES, SYNTHESIS
    from rtl_tb.mutation.reasons import read_reasons, shipped_reasons
    from rtl_tb.mutation.subjects import chip_subject, core_subject
    from rtl_tb.simulators.choice import fast_simulator, simulator_named

    rtl, simulator, fast = rtl_from(args, block_names), simulator_named("icarus"), fast_simulator(None)
    shipped = not (rtl.files or rtl.lists)
    if shipped:  # a kill by a shipped core's own assertion would say nothing about the vectors
        rtl = replace(rtl, defines=[*rtl.defines, *SYNTHESIS.items()])
    reasons = read_reasons(args.equivalents) if args.equivalents else shipped_reasons(block_name) if shipped else {}
    kinds = [known_name(kind, RULES, "kind") for kind in args.kind] or list(RULES)
    effort = Effort(args.count or Effort().count, args.seed or 0, args.jobs or THREADS, kinds)
    with tempfile.TemporaryDirectory(prefix="refmodel-") as scratch:
        if block_name == CHIP:
            from refmodel.cli.cosim_chip import system_vectors
            from rtl_tb.chip.system.sources import chip_sources

            vectors = system_vectors(args, Path(scratch))
            subject = chip_subject(chip_sources(rtl).sources, vectors[0].config, has_users=not shipped)
            campaign = mutate(subject, vectors, list, fast, reasons, effort)
        else:
            config, cases, bulky = _cases(args, block_name, Path(scratch), real_size=bool(fast))
            subject = core_subject(load_design(block_named(block_name), config, simulator, rtl))
            campaign = mutate(subject, cases, bulky, fast, reasons, effort)
    if not campaign.mutants:
        raise InputError(f"no fault can be planted in {subject.sources.top}: name the files with its logic after --rtl")
    return campaign


def run(args: argparse.Namespace) -> int:
    from rtl_tb.mutation.campaign import UnsoundCoreError
    from rtl_tb.mutation.scores import summary, text
    from rtl_tb.simulators.choice import fast_simulator

    if 0 in (args.count, args.jobs):
        raise InputError("--count and --jobs must be at least 1")
    block_names = [CHIP] if is_chip(args.block) else cores_named(args.block)
    if not args.vectors and block_names != [CHIP] and not fast_simulator(None):
        warn("Verilator is not installed, so the cases of real size run in their smaller forms")
    try:
        campaigns = [_campaign(args, block_name, block_names) for block_name in block_names]
    except UnsoundCoreError as error:
        print(f"refmodel: {error}", file=sys.stderr)
        return 1
    print_summary(args, summary(campaigns), text(campaigns))
    return int(any(mutant.unexplained for campaign in campaigns for mutant in campaign.mutants))
