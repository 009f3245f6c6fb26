"""`refmodel compare`."""

import argparse
import json
import sys
from typing import Any

from refmodel.cli.amounts import decibels
from refmodel.cli.options import add_config_options, add_json_option, config_from, print_summary
from refmodel.cli.video_options import VIDEO_HELP, add_video_options, clip_from
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.outputs import output_folder
from refmodel.progress import warn
from refmodel.video.clip import Clip


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "It gives the background PSNR of three runs: in fixed point, in float on the fixed run's decisions (points,"
        " inliers, moving blocks and cuts), and in float on its own decisions."
        " A gap is a float run's PSNR minus the fixed run's. Float keeps your interpolation, motion model and firmware"
        " keys, so a gap is the cost of word lengths and rounding alone. The whole cost of a configuration is its loss"
        " against the default one, which is printed beside the gaps."
    )
    parser.add_argument("video", metavar="VIDEO", help=VIDEO_HELP)
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="folder for the results")
    parser.add_argument("--masks", metavar="DIR", help="a picture for each frame, white on the objects to leave out")
    parser.add_argument(
        "--max-gap", type=decibels, metavar="DB", help="exit 1 if the gap to float, on the same choices, exceeds this"
    )
    parser.add_argument(
        "--max-loss", type=decibels, metavar="DB", help="exit 1 if the loss against the default exceeds this"
    )
    parser.add_argument("--no-budget", action="store_true", help="skip the error budget, which replays each block")
    parser.add_argument("--no-report", action="store_true", help="leave out report.html")
    parser.add_argument("--methods", action="store_true", help="compare the published methods instead")
    parser.add_argument("--only", action="append", default=[], metavar="WORD", help="only methods whose name has WORD")
    add_video_options(parser)
    add_config_options(parser)
    add_json_option(parser)


def _run_methods(args: argparse.Namespace, clip: Clip, config: Config) -> int:
    from refmodel.analysis.compare.methods import compare_methods, methods_named
    from refmodel.analysis.compare.methods_output import methods_table, write_methods
    from refmodel.video.masks import read_masks

    if args.max_gap is not None or args.max_loss is not None:
        raise InputError("--max-gap and --max-loss check one configuration: they cannot go with --methods")
    with output_folder(args.output, owner="methods", inputs=clip.files) as staging:
        comparison = compare_methods(
            clip, config, methods_named(args.only), read_masks(args.masks, clip) if args.masks else None
        )
        summary = write_methods(staging, comparison)
    for warning in clip.warnings:
        warn(warning)
    print_summary(args, summary, f"{methods_table(comparison)}\nfiles: {args.output}")
    return 0


def _check_limits(args: argparse.Namespace, found: dict[str, Any]) -> int:
    from refmodel.analysis.compare.verdict import over_limit
    from refmodel.analysis.gaps import Gap

    failures, loss = [], Gap(found["loss"], found["loss_noise"]).finding
    if args.max_gap is not None and (failure := over_limit(found, args.max_gap)):
        failures.append(f"{failure} exceeds --max-gap {args.max_gap:g}")
    if args.max_loss is not None and loss > args.max_loss:
        failures.append(f"the loss of {loss:.4f} dB against the default exceeds --max-loss {args.max_loss:g}")
    if not failures and args.max_loss is None and args.max_gap is not None and loss > args.max_gap:
        warn(
            f"--max-gap {args.max_gap:g} holds, but it limits only the gap to float on the same choices."
            f" The loss against the default is {loss:.2f} dB: --max-loss limits that"
        )
    for failure in failures:
        print(f"refmodel: {failure}", file=sys.stderr)
    return int(bool(failures))


def run(args: argparse.Namespace) -> int:
    config = config_from(args)
    clip = clip_from(args, config)
    if args.methods or args.only:
        return _run_methods(args, clip, config)
    with output_folder(args.output, owner="compare", inputs=clip.files) as staging:
        from refmodel.analysis.compare.budget import widest
        from refmodel.analysis.compare.fixed_against_float import compare
        from refmodel.analysis.compare.text import describe
        from refmodel.sprites.compiling import compiling_ahead

        budget, pictures = not args.no_budget, not args.no_report
        with compiling_ahead(widest(config) if budget else config):
            comparison = compare(clip, config, masks=args.masks, budget=budget, pictures=pictures)
        (staging / "compare.json").write_text(json.dumps(comparison.summary, indent=2) + "\n")
        if not args.no_report:
            from refmodel.report.compare_page import write_compare_report

            write_compare_report(comparison, staging)
    for warning in comparison.summary["warnings"]:
        warn(warning)
    print_summary(args, comparison.summary, f"{describe(comparison)}\nfiles: {args.output}")
    return _check_limits(args, comparison.summary)
