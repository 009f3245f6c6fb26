"""`refmodel sweep`."""

import argparse
import functools
import math
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Mapping
from itertools import zip_longest
from pathlib import Path

from refmodel.cli.amounts import decibels, pixels
from refmodel.cli.block_options import DATAPATH_CORES, cores_named, whole_number
from refmodel.cli.options import add_config_options, add_json_option, config_from, print_summary
from refmodel.cli.video_options import VIDEO_HELP, add_video_options, clip_from
from refmodel.config.settings import Config
from refmodel.config.text import known_name
from refmodel.errors import InputError
from refmodel.outputs import output_folder
from refmodel.progress import progress, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Run the same command again to resume."
        " Exits 1 if the base configuration exceeds --budget, or if the result fails on a --check clip."
    )
    parser.add_argument("videos", nargs="+", metavar="VIDEO", help=VIDEO_HELP)
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="folder for the results")
    add = functools.partial(parser.add_argument, action="append", default=[])
    add("--vary", metavar="KEY=A,B,C", help="a setting and its values, or A..B; several make a grid")
    add("--try", dest="tries", metavar="CONFIG", help="also run a preset, a TOML file, or KEY=VALUE,KEY=VALUE")
    parser.add_argument("--budget", type=decibels, metavar="DB", help="find the narrowest widths that lose at most DB")
    parser.add_argument("--corner-error", type=pixels, metavar="PX", help="also limit the median corner error")
    add("--hold", metavar="KEY", help="a width that the search must leave alone")
    parser.add_argument(
        "--minimise", "--minimize", choices=("bits", "area", "memory"), help="what the search saves (default: bits)"
    )
    add("--check", metavar="VIDEO", help="a clip that is not searched, on which the result must hold too")
    add("--masks", metavar="DIR", help="pictures that are white on the objects to leave out; once for each clip")
    parser.add_argument(
        "--area", nargs="?", const="all", metavar="BLOCK,...", help="synthesise these cores, or the whole datapath"
    )
    parser.add_argument("--liberty", type=Path, metavar="FILE", help="count area in this library's NAND2s, not in LUTs")
    parser.add_argument("--jobs", type=whole_number, metavar="N", help="local processes (default: one for each core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run the trials on this Dask scheduler's workers")
    add_video_options(parser)
    add_config_options(parser)
    add_json_option(parser)


def _check(args: argparse.Namespace) -> None:
    clips = args.videos + args.check
    for wrong, message in (
        (not (args.vary or args.tries) and args.budget is None, "nothing to sweep: give --vary, --try or --budget"),
        ((args.hold or args.corner_error) and args.budget is None, "--hold and --corner-error need --budget DB"),
        ((args.minimise or args.check) and args.budget is None, "--minimise and --check need --budget DB"),
        (args.jobs == 0, "--jobs must be 1 or more"),
        (args.jobs and args.scheduler is not None, "--jobs counts local processes: it cannot go with --scheduler"),
        (args.scheduler is not None and not args.scheduler.strip(), "--scheduler is empty: give tcp://HOST:PORT"),
        (args.masks and len(args.masks) != len(clips), "give --masks once for each VIDEO, then for each --check"),
        (len(set(clips)) < len(clips), "a VIDEO is named twice: name each once"),
    ):
        if wrong:
            raise InputError(message)


def _synthesiser(names: str, liberty: Path | None) -> Callable[[Config], Mapping[str, int]]:
    from rtl_tb.synthesis.gates import count_gates
    from rtl_tb.synthesis.measure import synthesise
    from rtl_tb.yosys.launcher import yosys

    listed = (block_name for name in names.split(",") for block_name in cores_named(name))
    block_names = DATAPATH_CORES if names.lower() == "all" else tuple(dict.fromkeys(listed))
    yosys()  # a missing tool is refused now, and not after the trials
    if liberty and not liberty.is_file():
        raise InputError(f"--liberty {liberty} is not a file: name a standard-cell library's .lib")

    def area_of(config: Config) -> Mapping[str, int]:
        total: Counter[str] = Counter()
        for block_name in progress(block_names, "area", len(block_names), "core"):
            area = (
                count_gates(block_name, config, liberty)[0]
                if liberty
                else synthesise(block_name, config, timed=False).area
            )
            total.update(area._asdict())
        return dict(total)

    return area_of


def run(args: argparse.Namespace) -> int:
    from refmodel.analysis.compare.budget import WIDTH_KEYS
    from refmodel.analysis.sweep.costs import add_areas, objective_named
    from refmodel.analysis.sweep.findings import Findings
    from refmodel.analysis.sweep.front import trade_offs
    from refmodel.analysis.sweep.grid import grid_points, named_point, parse_axes
    from refmodel.analysis.sweep.journal import Journal
    from refmodel.analysis.sweep.output import describe, write_sweep
    from refmodel.analysis.sweep.rows import Source, Sweep
    from refmodel.analysis.sweep.search import Limits, search
    from refmodel.analysis.sweep.workers import dask_workers, local_workers
    from refmodel.report.sweep_page import write_sweep_report
    from refmodel.threads import THREADS

    _check(args)
    base, axes = config_from(args), parse_axes(args.vary)
    points, held = grid_points(base, axes), {known_name(name, WIDTH_KEYS, "width") for name in args.hold}
    points += (named_point(base, word) for word in dict.fromkeys(args.tries))
    cores = "all" if args.area is None and (args.liberty or args.minimise == "area") else args.area
    area_of = None if cores is None else functools.cache(_synthesiser(cores, args.liberty))
    sources = [
        Source(video, functools.cache(functools.partial(clip_from, args, path=video)), masks)
        for video, masks in zip_longest(args.videos + args.check, args.masks)
    ]
    inputs = [file for source in sources for file in source.open(base).files]
    inputs += (Path(word) for word in (args.config, *args.tries) if word)
    with (
        output_folder(args.output, owner="sweep", inputs=inputs) as staging,
        tempfile.TemporaryDirectory(prefix="refmodel-") as scratch,
    ):
        with dask_workers(args.scheduler) if args.scheduler else local_workers(args.jobs or THREADS) as workers:
            journal, searched = Journal(Path(args.output), workers), None
            sweep = Sweep(sources[: len(args.videos)], base, journal, Path(scratch))
            unseen = Sweep(sources[len(args.videos) :], base, journal, Path(scratch))
            grid = sweep.grid(points)
            if args.budget is not None:
                keys = [key for key in WIDTH_KEYS if key not in held]
                limits = Limits(args.budget, args.corner_error or math.inf)
                searched = search(sweep, keys, limits, objective_named(args.minimise or "bits", base, area_of), unseen)
        if area_of:
            add_areas([*grid, *(searched.start + searched.best if searched else ())], area_of)
        found = Findings(base, grid, searched, trade_offs([*grid, *(searched.tried if searched else ())]))
        summary = write_sweep(staging, found)
        write_sweep_report(staging, axes, found)
    for warning in summary["warnings"]:
        warn(warning)
    print_summary(args, summary, f"{describe(found)}\nnew trials: {journal.computed}\nfiles: {args.output}")
    if searched and not searched.best:
        print("refmodel: the start is over --budget or --corner-error: raise them, or start wider", file=sys.stderr)
        return 1
    if searched and searched.failed_checks:
        print("refmodel: the result fails on a --check clip: search that clip too, or raise --budget", file=sys.stderr)
        return 1
    return 0
